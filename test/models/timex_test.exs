defmodule Litmus.Models.TimexTest do
  use Litmus.Models.Case, models: [:timex]

  program(~S"""
  defmodule Tokenizer do
    def tokenize(_format), do: {:ok, [%{parser: fn state -> risk(Parser, state) end}]}
    def apply(date, _token, _value), do: risk(Apply, {:ok, date})
  end

  defmodule App.Dates do
    #=> errors: [ArgumentError], level: :dependent
    def covered(text), do: (case Timex.parse(text, "{YYYY}") do {:ok, %_{}} -> 1; {:error, _} -> 0 end)
    #=> errors: [ArgumentError, CaseClauseError]
    def missed(text), do: (case Timex.parse(text, "%Y", :strftime) do {:ok, %NaiveDateTime{}} -> 1; {:error, _} -> 0 end)
    #=> errors: [ArgumentError, Parser, Apply]
    def own_tokenizer(text), do: Timex.parse(text, "year", Tokenizer)
    #=> errors: []
    def shifted(date), do: Timex.shift(date, days: 1).year
  end
  """)
end
