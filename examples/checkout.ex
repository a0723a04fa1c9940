defmodule Checkout do
  @moduledoc "Ordinary code with no annotations, for `script/example` to analyse."

  def total(lines), do: lines |> Enum.map(&amount/1) |> Enum.sum()

  def total_or_zero(lines) do
    total(lines)
  rescue
    ArgumentError -> 0
  end

  def share(lines, people), do: div(total(lines), people)

  def halve(cents), do: div(cents, 2)

  def save(lines, path), do: File.write!(path, Integer.to_string(total(lines)))

  defp amount(line), do: line |> Map.fetch!("cents") |> String.to_integer()
end
