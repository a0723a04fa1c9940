defmodule Litmus.Models.JasonTest do
  use Litmus.Models.Case, models: [:jason]

  program(~S"""
  defmodule App.Money do
    defstruct [:cents]

    defimpl Jason.Encoder do
      def encode(money, opts), do: risk(Encoder, Jason.Encode.map(%{cents: money.cents}, opts))
    end

    defimpl String.Chars do
      def to_string(_money), do: risk(ToString, "money")
    end
  end

  defmodule App.Secret do
    defstruct [:text]
  end

  defmodule App.Decoding do
    #=> errors: [], defects: [ArgumentError], level: :pure
    def decode(text), do: Jason.decode(text)
    #=> errors: [Jason.DecodeError], never: [ArgumentError], tags: [], throws: false
    def decode!(text) when is_binary(text), do: Jason.decode!(text)
    #=> errors: []
    def covered(text), do: (case Jason.decode(text) do {:ok, v} -> v; {:error, %Jason.DecodeError{}} -> nil end)
    #=> errors: [CaseClauseError]
    def missed(text), do: (case Jason.decode(text) do {:ok, v} -> v end)
    #=> errors: []
    def string_keys(text), do: Jason.decode(text, keys: :strings)
    #=> errors: [ArgumentError]
    def existing_atoms(text), do: Jason.decode(text, keys: :atoms!)
    #=> errors: [Jason.DecodeError, SystemLimitError]
    def new_atoms(text), do: Jason.decode!(text, keys: :atoms)
    #=> errors: [Key]
    def key_fun(text), do: Jason.decode(text, keys: &risk(Key, &1))
  end

  defmodule App.Encoding do
    #=> errors: [], level: :pure
    def numbers, do: Jason.encode!([1, 2.0, nil])
    #=> errors: [Jason.EncodeError], throws: false, tags: []
    def text(name) when is_binary(name), do: Jason.encode!(%{name: name})
    #=> errors: [Jason.EncodeError, Protocol.UndefinedError]
    def tuple, do: Jason.encode!(%{pair: {1, 2}})
    #=> errors: [Jason.EncodeError, Protocol.UndefinedError]
    def no_encoder, do: Jason.encode_to_iodata!([%App.Secret{}])
    #=> errors: [], throws: false
    def returned, do: Jason.encode(%{pair: {1, 2}, secret: %App.Secret{}})
    #=> errors: []
    def covered(n) when is_number(n) do
      case Jason.encode(n) do
        {:ok, text} when is_binary(text) -> text
        {:error, %Jason.EncodeError{}} -> nil
        {:error, %Protocol.UndefinedError{}} -> nil
      end
    end
    #=> errors: [CaseClauseError]
    def missed(n) when is_number(n), do: (case Jason.encode_to_iodata(n) do {:ok, data} -> data end)
    #=> errors: [], level: :pure
    def pretty(text), do: {Jason.Formatter.pretty_print(text), Jason.Formatter.pretty_print_to_iodata(text)}
  end

  defmodule App.Encoders do
    #=> errors: [Encoder, Jason.EncodeError], throws: false
    def struct, do: Jason.encode!(%App.Money{cents: 1})
    #=> errors: [Encoder]
    def not_returned, do: Jason.encode(%App.Money{cents: 1}, pretty: true)
    #=> errors: [Encoder]
    def as_iodata, do: Jason.encode_to_iodata([%App.Money{cents: 1}], [])
    #=> raises: [Encoder]
    def deep, do: Jason.encode!(%{a: [%{b: [%{c: [%App.Money{cents: 1}]}]}]}, pretty: true)
    #=> raises: [ToString]
    def key, do: Jason.encode_to_iodata!(%{%App.Money{cents: 1} => 1}, [])
    #=> raises: [Fragment]
    def fragment, do: Jason.encode!(Jason.Fragment.new(fn _opts -> risk(Fragment, "1") end))
    #=> errors: [Encoder], throws: true
    def inside(opts), do: Jason.Encode.list([%App.Money{cents: 1}], opts)
    #=> errors: [Encoder], throws: true
    def keyword(opts), do: Jason.Encode.keyword([price: %App.Money{cents: 1}], opts)
    #=> errors: [], throws: true
    def string(text, opts), do: Jason.Encode.string(text, opts)
    #=> errors: [], throws: false
    def atom(opts), do: Jason.Encode.atom(:ok, opts)
  end
  """)
end
