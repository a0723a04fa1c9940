defmodule Litmus.Wording.Remedies do
  @moduledoc false
  # What a user can do to make an unknown call known.

  alias Litmus.Base.Finding
  alias Litmus.Engine.Answer
  alias Litmus.Wording.{AnalysisError, Calls, Effects, Fix}

  @doc "The remedies for the unknown causes of a finding, and the entry of `assume:` for them."
  @spec of(Finding.t()) :: [Fix.t()]
  def of(%{causes: causes, details: details}) do
    known = Map.get(details, :known, %{})

    unknown =
      causes |> Enum.filter(&Effects.unknown?(&1.effect)) |> Enum.sort_by(& &1.effect, :desc)

    unknown = Enum.uniq_by(unknown, &List.last(&1.path))

    hints =
      for cause <- unknown, hint = hint(List.last(cause.path), cause.effect), uniq: true, do: hint

    subjects = Enum.filter(subjects(unknown), &is_map_key(known, &1))
    hints = Enum.take(hints, 2)

    case subjects do
      [] when hints == [] ->
        []

      [] ->
        [{Enum.join(hints, "\n"), nil}]

      subjects ->
        entries = for each <- subjects, do: {each, known[each] ++ at_call(causes, each)}
        model = if Enum.any?(unknown, &in_dependency?(&1.path)), do: "in a model or "
        advice = "If you know all that the unknown code can do, list it #{model}in .litmus.exs:"
        [{Enum.join(hints ++ [advice], "\n"), assume(entries)}]
    end
  end

  @doc "The functions and modules whose assumption would make these causes known."
  @spec subjects([Answer.cause()]) :: [mfa | module]
  def subjects(causes) do
    for cause <- causes,
        Effects.unknown?(cause.effect),
        subject = subject(cause.path),
        uniq: true,
        do: subject
  end

  @doc "A sentence on what would make this origin of an unknown effect known, if there is one."
  @spec hint(Answer.step(), Answer.effect()) :: String.t() | nil
  def hint(%{action: {:unknown, {:module, {module, _name, _arity}, error}}}, _effect),
    do: "#{inspect(module)}: #{AnalysisError.remedy(error)}."

  def hint(%{owner: owner}, _effect) when owner != :project, do: nil

  def hint(%{action: {:unknown, {:dynamic_call, name, arity}}}, effect)
      when name != nil and arity != nil do
    rule =
      "In the closed world, a behaviour that declares #{name}/#{arity} has its implementations read."

    # A bound says nothing of tags, so it is no remedy for `:unknown` itself.
    if effect == :unknown,
      do: "#{rule} A @callback_raises replaces that, and leaves the tags unknown.",
      else: "#{rule} Its @callback_raises is trusted in any case."
  end

  def hint(%{action: {:unknown, :nif}}, _effect), do: "A @raises on the NIF would be trusted."
  def hint(_step, _effect), do: nil

  @doc """
  The text for `.litmus.exs`. An assumption replaces all that is known of its subject, so each
  entry lists the effects that `Litmus.Query.Known` gives.
  """
  @spec assume([{mfa | module, [Answer.effect()]}]) :: String.t()
  def assume(entries), do: "assume: [#{Enum.map_join(entries, ", ", &entry/1)}]"

  defp entry({subject, effects}) do
    tags =
      case for({:tag, tag, _level} <- effects, uniq: true, do: tag) do
        [] -> ""
        tags -> ", tags: #{Fix.literal(Enum.sort(tags))}"
      end

    "{#{written(subject)}, raises: #{Fix.widened([], effects)}#{tags}}"
  end

  defp written({module, name, arity} = mfa) do
    if Macro.classify_atom(name) == :identifier,
      do: "&#{Exception.format_mfa(module, name, arity)}",
      else: inspect(mfa)
  end

  defp written(module), do: inspect(module)

  # A function is held to its own promises even when it is assumed, so it is no subject for them.
  # In a library, the subject is the function that the project calls.
  defp subject([first | _deeper] = path) do
    {inside, own} = path |> Enum.reverse() |> Enum.split_while(&library?/1)

    case {List.last(inside), own} do
      {nil, [%{action: {:unknown, {:module, _callee, :not_found}}} | _]} -> nil
      {nil, [%{action: {:unknown, {:module, {module, _, _}, _why}}} | _]} -> module
      {nil, [%{action: {:call, callee}} = step | _]} -> Calls.as_written(callee, step, [])
      {nil, [%{action: :declared} | _]} -> nil
      {nil, [origin | _]} -> if origin.in != first.in, do: origin.in
      {entered, _own} -> if entered != first, do: entered.in
    end
  end

  defp library?(step), do: Map.get(step, :owner, :project) != :project
  defp in_dependency?(path), do: Map.get(List.last(path), :owner) == :dependency

  # What the subject does only with the arguments of this call, such as a module that it is given.
  # An assumed function still runs the funs that it is given, so what those do is not listed.
  defp at_call(causes, subject) do
    for %{effect: effect, path: [first | _deeper] = path} <- causes,
        match?({:tag, _, _}, effect) or
          (match?({:error, _}, effect) and not Effects.unknown?(effect)),
        [_entry | inside] <- [Enum.drop_while(path, &(&1.action != {:call, subject}))],
        not Enum.any?(inside, &(&1.action == :call_fun or &1.in == first.in)),
        do: effect
  end
end
