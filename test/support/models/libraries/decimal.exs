library(version: "3.1.1")

exception_module(Decimal.Error, [:signal, :reason])
stub(Decimal.Context, "get/0", fields: [:precision, :rounding, :flags, :traps])

defmodule Decimal do
  defstruct sign: 1, coef: 0, exp: 0

  stubs("""
  new/1 from_float/1 cast/1 parse/1 add/2 sub/2 mult/2 div/2 div_rem/2 round/1,2,3 to_string/1,2
  to_integer/1 to_float/1
  """)

  def compare(%__MODULE__{coef: :NaN}, _right), do: raise(Decimal.Error)
  def compare(left, _right) when is_float(left), do: raise(ArgumentError)
  def compare(left, right), do: if(left < right, do: :lt, else: :gt)
end
