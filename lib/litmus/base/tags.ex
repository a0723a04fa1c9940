defmodule Litmus.Base.Tags do
  @moduledoc false
  # Any atom can be a tag, so a misspelt one can be told only by its likeness to another.

  @built_in ~w(io file network database process state time random system nif)a

  @spec built_in() :: [atom]
  def built_in, do: @built_in

  @doc "The built-in tag that this one is all but identical to."
  @spec near_built_in(atom) :: atom | nil
  def near_built_in(tag) when tag in @built_in, do: nil

  def near_built_in(tag),
    do: Enum.find(@built_in, &(String.jaro_distance("#{tag}", "#{&1}") > 0.92))

  @doc """
  Whether one tag could be a slip for the other: it differs by case, by one letter that is added,
  dropped or changed, or by two that are swapped. Tags that differ by a number are a series.
  """
  @spec slip?(atom, atom) :: boolean
  def slip?(left, right) do
    [left, right] = for tag <- [left, right], do: String.to_charlist(String.downcase("#{tag}"))
    one_edit?(left, right)
  end

  defp one_edit?([same | left], [same | right]), do: one_edit?(left, right)
  defp one_edit?([a | _left], [b | _right]) when a in ?0..?9 and b in ?0..?9, do: false
  defp one_edit?([a, b | rest], [b, a | rest]), do: true
  defp one_edit?([_a | rest], [_b | rest]), do: true
  defp one_edit?(left, right), do: Enum.drop(left, 1) == right or Enum.drop(right, 1) == left
end
