defmodule Litmus.Check.Contracts do
  @moduledoc false
  # The findings of `@raises`, `@param_raises`, `@callback_raises`, `@effects` and `@forbids`.

  alias Litmus.Check
  alias Litmus.Base.{Bound, Finding}
  alias Litmus.Engine.Answer
  alias Litmus.Query.Explanation

  @doc "No bound has to declare the failures in `unchecked`."
  @spec findings(module, Answer.t(), Check.records(), [module | :throw | :exit]) :: [Finding.t()]
  def findings(module, answer, records, unchecked) do
    own = for {kind, {_, _} = function, value} <- answer.contracts, do: {function, {kind, value}}

    inherited =
      for behaviour <- Enum.uniq(answer.behaviours),
          {:callback_raises, function, bound} <- Map.get(records, behaviour, []),
          do: {function, {:callback_raises, {behaviour, bound}}}

    promises = Enum.group_by(own ++ inherited, &elem(&1, 0), &elem(&1, 1))

    Enum.flat_map(answer.functions, fn function ->
      key = {function.name, function.arity}
      place = %{module: module, function: key, file: answer.file, line: function.line}
      promised = Map.get(promises, key, [])
      promised = promised ++ implicit(function, promised, answer.contracts)

      Enum.flat_map(promised, &check(&1, function, answer, place, unchecked)) ++
        Enum.flat_map(function.passed, &check_argument(&1, records, place, unchecked))
    end)
  end

  # A function whose `@raises` is faulty has its finding already.
  defp implicit(%{kind: :def, name: name, arity: arity}, promised, contracts) do
    for {:require_raises, functions} <- contracts,
        {name, arity} in functions and not Keyword.has_key?(promised, :raises),
        not Enum.any?(contracts, &match?({:invalid, _line, {^name, ^arity}, _message}, &1)),
        do: {:require_raises, []}
  end

  defp implicit(_private_or_macro, _promised, _contracts), do: []

  defp check({rule, bound}, function, _answer, place, unchecked)
       when rule in [:raises, :require_raises],
       do:
         Finding.caused(rule, outside(function.causes, bound, unchecked), place, %{bound: bound})

  defp check(
         {:callback_raises, {behaviour, bound}},
         %{kind: :def} = function,
         answer,
         place,
         unchecked
       ) do
    # A NIF has no body to read, so its declaration stands for one.
    nif? = Enum.any?(function.causes, &match?(%{effect: {:tag, :nif, _}, path: [_stub]}, &1))

    declared =
      if nif?,
        do: Explanation.declared(answer, function, {place.module, function.name, function.arity}),
        else: []

    causes = outside(function.causes ++ declared, bound, unchecked)
    Finding.caused(:callback_raises, causes, place, %{bound: bound, behaviour: behaviour})
  end

  defp check({rule, tags}, function, _answer, place, _unchecked)
       when rule in [:effects, :forbids] do
    causes =
      Enum.filter(function.causes, fn
        %{effect: {:tag, tag, _level}} -> tag in tags == (rule == :forbids)
        %{effect: effect} -> effect == :unknown
      end)

    Finding.caused(rule, causes, place, %{tags: tags})
  end

  defp check(_no_promise, _function, _answer, _place, _unchecked), do: []

  defp check_argument(
         %{callee: {module, name, arity}, position: position} = passed,
         records,
         place,
         unchecked
       ) do
    names =
      for {:param_name, {^name, ^arity}, ^position, param} <- Map.get(records, module, []),
          do: param

    details = %{
      bound: passed.bound,
      callee: passed.callee,
      parameter: List.first(names, :"argument #{position}")
    }

    case outside(passed.causes, passed.bound, unchecked) do
      [] -> []
      causes -> [Finding.new(:param_raises, %{place | line: passed.line}, details, causes)]
    end
  end

  defp outside(causes, bound, unchecked),
    do:
      Enum.filter(
        causes,
        &(Bound.broken_by?(bound, &1.effect) and Bound.broken_by?(unchecked, &1.effect))
      )
end
