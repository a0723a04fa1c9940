defmodule Litmus.Reports.Report.Unknowns do
  @moduledoc false
  # Ranks the places that make answers unknown by how many functions they reach, so that the user
  # knows which one declaration would help most.

  alias Litmus.CLI.Project
  alias Litmus.Query.Profile
  alias Litmus.Reports.Report.Origins
  alias Litmus.Wording.{AnalysisError, Calls, Remedies, Source, Steps}

  @typedoc "`remedy` is the text for `.litmus.exs`, and `advice` has what else would help."
  @type t :: %{
          cause: String.t(),
          advice: String.t() | nil,
          remedy: String.t(),
          functions: pos_integer
        }

  @doc "`profiles` are those of the modules of the `chosen` functions."
  @spec rank(Project.t(), [mfa], [Profile.t()]) :: [t]
  def rank(project, chosen, profiles) do
    profiles = Origins.profiles!(project, chosen, profiles)

    reached =
      for {origin, effect, functions} <- Origins.reach(chosen, profiles, project),
          mfa <- functions,
          do: {merged(origin), {mfa, effect}}

    origins =
      for {origin, functions} <- Enum.group_by(reached, &elem(&1, 0), &elem(&1, 1)) do
        # An unknown exception sorts after `:unknown`, and has more remedies.
        effect = functions |> Enum.map(&elem(&1, 1)) |> Enum.max()
        {describe(origin, effect), functions |> Enum.uniq_by(&elem(&1, 0)) |> length()}
      end

    known = Project.known!(project, for({{_, _, subject}, _count} <- origins, do: subject))

    for({{cause, advice, subject}, count} <- origins) do
      remedy = Remedies.assume([{subject, known[subject]}])
      %{cause: cause, advice: advice, remedy: remedy, functions: count}
    end
    |> Enum.sort_by(&{-&1.functions, &1.cause})
  end

  @doc "What to do with the remedies."
  @spec footer() :: String.t()
  def footer do
    "An `assume:` goes in .litmus.exs, and is trusted. Each lists what is known so far: " <>
      "add what else the function can raise or perform."
  end

  defp merged({:step, %{action: {:unknown, {:module, {module, _name, _arity}, why}}}}),
    do: {:unreadable, module, why}

  defp merged(origin), do: origin

  defp describe({:unreadable, module, why}, _effect) do
    {"#{inspect(module)} cannot be read: #{AnalysisError.cause(why)}",
     "#{AnalysisError.remedy(why)}.", module}
  end

  defp describe({:library, callee}, effect) do
    what =
      if effect == :unknown,
        do: "runs code that Litmus cannot see",
        else: "can fail in ways that cannot be named"

    {"#{Calls.format(callee)} #{what}", nil, callee}
  end

  defp describe({:handed, step}, _effect),
    do: {Steps.format(step) <> ", with arguments that lead to unknown code", nil, step.in}

  defp describe({:step, %{action: :declared} = step}, _effect) do
    {at(step, "is declared or assumed to raise anything"),
     "Name its exceptions in place of `:any`.", step.in}
  end

  defp describe({:step, %{action: :raise} = step}, _effect),
    do: {at(step, "raises a value that is not known"), nil, step.in}

  defp describe({:step, %{action: {:unknown, _reason}} = step}, effect),
    do: {Steps.format(step), Remedies.hint(step, effect), step.in}

  defp describe({:step, step}, _effect),
    do: {Steps.format(step) <> ", which leads to unknown code", nil, step.in}

  defp at(%{in: {module, _name, _arity}} = step, words),
    do: "#{Source.location(step.file, step.line, module)}: #{Calls.format(step.in)} #{words}"
end
