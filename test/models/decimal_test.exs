defmodule Litmus.Models.DecimalTest do
  use Litmus.Models.Case, models: [:decimal]

  program(~S"""
  defmodule App.Prices do
    #=> errors: [Decimal.Error], tags: []
    def from_text(text) when is_binary(text), do: Decimal.new(text)
    #=> level: :pure, never: [Decimal.Error, FunctionClauseError]
    def from_integer, do: Decimal.new(1)
    #=> level: :pure, never: [FunctionClauseError]
    def from_float, do: Decimal.from_float(1.5)
    #=> errors: [], defects: [FunctionClauseError]
    def from_anything(value), do: Decimal.from_float(value)
    #=> errors: [Decimal.Error], tags: [:state], defects: [ArgumentError]
    def divide(a, b), do: Decimal.div(a, b)
    #=> errors: [Decimal.Error]
    def total(a, b), do: %Decimal{} = a |> Decimal.add(b) |> Decimal.round(2)
    #=> errors: [Decimal.Error]
    def split(a, b), do: {%Decimal{}, %Decimal{}} = Decimal.div_rem(a, b)
    #=> errors: [Decimal.Error], defects: [ArgumentError]
    def compare(a, b), do: Decimal.compare(a, b)
    #=> errors: []
    def cast(value), do: (case Decimal.cast(value) do {:ok, %Decimal{}} -> 1; :error -> 0 end)
    #=> errors: []
    def parse(text), do: (case Decimal.parse(text) do {%Decimal{}, _rest} -> 1; :error -> 0 end)
    #=> errors: [CaseClauseError]
    def parse_whole(text), do: (case Decimal.parse(text) do {%Decimal{}, ""} -> 1; :error -> 0 end)
    #=> level: :pure
    def text(a), do: "$" <> Decimal.to_string(a, :normal)
    #=> errors: [ArgumentError]
    def integer(a), do: Decimal.to_integer(a)
    #=> errors: [ArgumentError, Decimal.Error]
    def float(a), do: Decimal.to_float(a)
    #=> errors: [], level: :dependent
    def context, do: %Decimal.Context{} = Decimal.Context.get()
  end
  """)
end
