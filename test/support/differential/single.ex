defmodule Litmus.Differential.Single do
  @moduledoc false
  # Generates a program of one module: an expression, and helpers that call each other.

  import Litmus.Differential.Terms, only: [pick: 1, one_in?: 1, several: 2]

  alias Litmus.Differential.{Grammar, Programs}

  @spec program(integer) :: Programs.program()
  def program(seed) do
    helpers = for index <- 1..pick([0, 1, 1, 2, 3])//1, do: "step_#{seed}_#{index}"
    calls = Enum.map(helpers, &"#{&1}(#{pick(["1", "2"])}, ")
    body = Grammar.expression(%{data: ["a", "b"], funs: [], calls: calls, depth: pick([2, 3, 4])})
    [Main: ["def run_#{seed}(a, b), do: #{body}" | Enum.map(helpers, &helper(&1, helpers))]]
  end

  @spec modules() :: [Programs.outline()]
  def modules, do: [{:Main, :project, ""}]

  @doc "The arguments after the two that are data."
  @spec more_arguments(module) :: [term]
  def more_arguments(_root), do: []

  # Helpers call each other while their first argument counts down.
  defp helper(name, helpers) do
    scope = %{data: ["f"], funs: ["f"], calls: [], depth: 2}
    deeper = %{scope | calls: Enum.map(helpers, &"#{&1}(n - 1, "), depth: 3}

    clauses =
      several(0, fn ->
        {pattern, guard, inner} = Grammar.head(%{deeper | data: []}, 1)
        body = Grammar.expression(%{inner | data: ["f" | inner.data]})
        "def #{name}(n, #{pattern}, f)#{guard}, do: if(n > 0, do: #{body})"
      end)

    last = "def #{name}(_n, x, f), do: #{Grammar.expression(%{scope | data: ["x", "x", "f"]})}"
    Enum.join(if(clauses != [] and one_in?(4), do: clauses, else: clauses ++ [last]), "\n")
  end
end
