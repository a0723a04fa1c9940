defmodule Litmus.Base.JSON do
  @moduledoc false
  # Writes JSON, which Elixir cannot do before 1.18. Keys are sorted, so output is stable.

  @type value ::
          atom
          | number
          | String.t()
          | {:encoded, binary}
          | [value]
          | %{optional(atom | String.t()) => value}

  @doc "The value as one line of text. Bytes that are not UTF-8 become U+FFFD."
  @spec document(value) :: String.t()
  def document(value), do: IO.iodata_to_binary([encode(value), ?\n])

  @doc "A part of a large document, encoded ahead of the rest."
  @spec encoded(value) :: value
  def encoded(value), do: {:encoded, IO.iodata_to_binary(encode(value))}

  defp encode({:encoded, text}), do: text
  defp encode(nil), do: "null"
  defp encode(value) when is_boolean(value) or is_number(value), do: to_string(value)
  defp encode(atom) when is_atom(atom), do: encode(Atom.to_string(atom))

  defp encode(text) when is_binary(text),
    do: [?", if(plain?(text), do: text, else: escape(text, "")), ?"]

  defp encode(items) when is_list(items), do: [?[, Enum.map_intersperse(items, ?,, &encode/1), ?]]

  defp encode(%{} = map) do
    members =
      map
      |> Enum.sort_by(fn {key, _value} -> to_string(key) end)
      |> Enum.map_intersperse(?,, fn {key, value} ->
        [encode(to_string(key)), ?:, encode(value)]
      end)

    [?{, members, ?}]
  end

  defp plain?(<<char, rest::binary>>) when char in 0x20..0x7E and char not in [?", ?\\],
    do: plain?(rest)

  defp plain?(rest), do: rest == ""

  defp escape("", done), do: done
  defp escape(<<?\n, rest::binary>>, done), do: escape(rest, done <> "\\n")

  defp escape(<<char, rest::binary>>, done) when char in [?", ?\\],
    do: escape(rest, <<done::binary, ?\\, char>>)

  defp escape(<<char, rest::binary>>, done) when char < 0x20,
    do: escape(rest, done <> "\\u00" <> Base.encode16(<<char>>))

  defp escape(<<char::utf8, rest::binary>>, done), do: escape(rest, <<done::binary, char::utf8>>)
  defp escape(<<_byte, rest::binary>>, done), do: escape(rest, done <> "\uFFFD")
end
