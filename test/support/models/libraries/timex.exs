library(version: "3.7.13")

behaviour(Timex.Parse.DateTime.Tokenizer, "tokenize/1 apply/3")

for tokenizer <- [
      Timex.Parse.DateTime.Tokenizers.Default,
      Timex.Parse.DateTime.Tokenizers.Strftime
    ] do
  defmodule tokenizer do
    @behaviour Timex.Parse.DateTime.Tokenizer
    stubs("tokenize/1")
    def apply(_date, _token, _value), do: {:error, "no such token"}
  end
end

defmodule Timex.Parse.DateTime.Parser do
  stubs("do_parse/3")

  def parse(text, format, tokenizer) do
    with {:ok, directives} <- tokenizer.tokenize(format),
         do: do_parse(text, directives, tokenizer)
  end
end

defmodule Timex do
  alias Timex.Parse.DateTime.{Parser, Tokenizers}

  def parse(text, format, tokenizer \\ Tokenizers.Default)
  def parse(text, format, :strftime), do: parse(text, format, Tokenizers.Strftime)
  def parse(text, format, tokenizer), do: Parser.parse(text, format, tokenizer)

  def shift(%Date{} = date, _opts), do: date
  def shift(_other, _opts), do: {:error, :invalid_date}
end
