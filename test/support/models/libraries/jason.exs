library(version: "1.4.5")

exception_module(Jason.DecodeError, [:position, :token, :data])
exception_module(Jason.EncodeError)

stub(Jason, """
decode/1,2 decode!/1,2 encode/1,2 encode!/1,2 encode_to_iodata/1,2 encode_to_iodata!/1,2
""")

stub(Jason.Encode, "value/2 list/2 map/2 struct/2 keyword/2 key/2 string/2 atom/2")
stub(Jason.Formatter, "pretty_print/1,2 minimize/1,2 pretty_print_to_iodata/1,2")

defmodule Jason.Fragment do
  defstruct [:encode]
  def new(encode) when is_function(encode, 1), do: %__MODULE__{encode: encode}
end

defprotocol Jason.Encoder do
  @fallback_to_any true
  def encode(value, opts)
end

defimpl(Jason.Encoder, for: [Any, BitString, Jason.Fragment], do: stubs("encode/2"))

defimpl Jason.Encoder, for: Map do
  def encode(map, opts), do: Jason.Encode.map(map, opts)
end

defimpl Jason.Encoder, for: Date do
  def encode(_date, _opts), do: "\"2000-01-01\""
end
