defmodule Litmus.Models.Expectation do
  @moduledoc """
  Holds a function's answer to its `#=>` line.

  | key | says |
  | --- | --- |
  | `errors` | exactly these are errors |
  | `raises` | at least these are errors |
  | `not_errors` | these are at most defects |
  | `defects` | these are defects, and not errors |
  | `never` | these are in neither tier |
  | `throws`, `exits` | whether it can |
  | `tags` | exactly these tags |
  | `performs` | at least these tags |
  | `callbacks`, `level` | exactly these |
  | `findings` | exactly these kinds of lint, such as `:missing_variants` |
  | `unknown` | whether it runs unknown code. It is `false` when left out |

  A call of a function that a stand-in lacks gives `UndefinedFunctionError`, which is therefore
  a fault as an error unless the line lists it.
  """

  @doc "A sentence for each way in which the answer differs."
  @spec faults(map, keyword) :: [String.t()]
  def faults(_function, []), do: ["expects nothing"]

  def faults(function, expected) do
    answer = answer(function)
    expected = for {key, value} <- expected, do: {key, normalise(value)}
    listed = List.flatten([expected[:errors], expected[:raises]])
    usual = [not_errors: [UndefinedFunctionError] -- listed]

    if answer.unknown and expected[:unknown] != true,
      do: ["is unknown"],
      else: Enum.flat_map(expected ++ usual, fn {key, wanted} -> check(key, wanted, answer) end)
  end

  defp answer(%{info: info} = function) do
    %{
      errors: Enum.sort(info.errors),
      defects: Enum.sort(info.defects),
      throws: info.throws == :any,
      exits: info.exits == :any,
      callbacks: info.callbacks,
      tags: Enum.sort(function.tags),
      level: function.level,
      findings: function.findings,
      unknown: function.level == :unknown
    }
  end

  defp normalise(list) when is_list(list),
    do: list |> List.flatten() |> Enum.uniq() |> Enum.sort()

  defp normalise(value), do: value

  defp check(:errors, wanted, answer),
    do: check(:raises, wanted, answer) ++ report("has the errors", answer.errors -- wanted)

  defp check(:raises, wanted, answer), do: report("lacks the errors", wanted -- answer.errors)
  defp check(:performs, wanted, answer), do: report("lacks the tags", wanted -- answer.tags)

  defp check(:not_errors, wanted, answer),
    do: report("has the errors", Enum.filter(wanted, &(&1 in answer.errors)))

  defp check(:defects, wanted, answer),
    do:
      report("lacks the defects", wanted -- answer.defects) ++ check(:not_errors, wanted, answer)

  defp check(:never, wanted, answer),
    do: report("can raise", Enum.filter(wanted, &(&1 in answer.errors or &1 in answer.defects)))

  defp check(key, wanted, answer) do
    found = Map.fetch!(answer, key)
    if found == wanted, do: [], else: ["#{key} is #{inspect(found)}"]
  end

  defp report(_words, []), do: []
  defp report(words, names), do: ["#{words} #{inspect(names)}"]
end
