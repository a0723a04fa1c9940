library(version: "4.3.0")

defprotocol Phoenix.HTML.Safe do
  def to_iodata(value)
end

defimpl(Phoenix.HTML.Safe, for: [List, Date], do: stubs("to_iodata/1"))

defimpl Phoenix.HTML.Safe, for: BitString do
  def to_iodata(text), do: Phoenix.HTML.Engine.html_escape(text)
end

defimpl Phoenix.HTML.Safe, for: Integer do
  def to_iodata(number), do: Integer.to_string(number)
end

defimpl Phoenix.HTML.Safe, for: Tuple do
  def to_iodata({:safe, data}), do: data
  def to_iodata(_other), do: raise(Protocol.UndefinedError, protocol: @protocol, value: nil)
end

defmodule Phoenix.HTML do
  stubs("attributes_escape/1")
  def html_escape(value), do: {:safe, Phoenix.HTML.Engine.encode_to_iodata!(value)}
  def css_escape(text), do: risk(ArgumentError, text)
end

defmodule Phoenix.HTML.Engine do
  stubs("html_escape/1")
  def encode_to_iodata!(value), do: Phoenix.HTML.Safe.to_iodata(value)
  def fetch_assign!(assigns, key), do: assigns[key] || raise(ArgumentError)
end

defmodule Phoenix.HTML.Form do
  defstruct [:source, :impl, :id, :name, :data, :action, :params, :errors, :hidden, :options]

  def input_name(%__MODULE__{name: name}, _field), do: risk(ArgumentError, name)
  def options_for_select(options, _selected), do: risk(ArgumentError, {:safe, options})
end

defprotocol Phoenix.HTML.FormData do
  def to_form(data, opts)
  def to_form(data, form, field, opts)
end

defimpl Phoenix.HTML.FormData, for: Map do
  def to_form(params, _opts) do
    if is_map_key(params, :atom), do: IO.warn("expected string keys")
    risk(ArgumentError, %Phoenix.HTML.Form{source: params, params: params})
  end

  def to_form(_params, form, _field, _opts), do: risk(ArgumentError, [form])
end
