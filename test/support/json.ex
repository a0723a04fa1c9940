defmodule Litmus.Test.JSON do
  @moduledoc "A strict reader of the JSON that the tasks write, since Elixir 1.14 has none."

  @doc "Raises unless the text is one value and a line end."
  @spec decode!(String.t()) :: term
  def decode!(text) do
    {value, "\n"} = value(text)
    value
  end

  defp value("null" <> rest), do: {nil, rest}
  defp value("true" <> rest), do: {true, rest}
  defp value("false" <> rest), do: {false, rest}
  defp value("\"" <> rest), do: string(rest, "")
  defp value("[]" <> rest), do: {[], rest}
  defp value("{}" <> rest), do: {%{}, rest}
  defp value("[" <> rest), do: series(rest, ?], &value/1, [])

  defp value("{" <> rest) do
    {members, rest} = series(rest, ?}, &member/1, [])
    {Map.new(members), rest}
  end

  defp value(text) do
    with {_whole, "." <> _fraction} <- {_integer, _rest} = Integer.parse(text),
         do: Float.parse(text)
  end

  defp member("\"" <> text) do
    {key, ":" <> rest} = string(text, "")
    {value, rest} = value(rest)
    {{key, value}, rest}
  end

  defp series(text, close, item, done) do
    case item.(text) do
      {value, "," <> rest} -> series(rest, close, item, [value | done])
      {value, <<^close, rest::binary>>} -> {Enum.reverse([value | done]), rest}
    end
  end

  defp string("\"" <> rest, done), do: {done, rest}
  defp string("\\n" <> rest, done), do: string(rest, done <> "\n")

  defp string(<<"\\u", hex::binary-4, rest::binary>>, done),
    do: string(rest, <<done::binary, String.to_integer(hex, 16)::utf8>>)

  defp string(<<?\\, char, rest::binary>>, done) when char in [?", ?\\],
    do: string(rest, <<done::binary, char>>)

  defp string(<<char::utf8, rest::binary>>, done) when char >= 0x20 and char != ?\\,
    do: string(rest, <<done::binary, char::utf8>>)
end
