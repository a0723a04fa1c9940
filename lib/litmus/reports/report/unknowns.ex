defmodule Litmus.Reports.Report.Unknowns do
  @moduledoc false
  # Ranks the places that make answers unknown by how many functions they reach, so that the user
  # knows which one declaration would help most.

  alias Litmus.Engine.Answer
  alias Litmus.Query.Profile
  alias Litmus.Reports.CallPath
  alias Litmus.Wording.{AnalysisError, Calls}

  @type t :: %{cause: String.t(), remedy: String.t(), functions: pos_integer}

  @spec unknown?(Answer.effect()) :: boolean
  def unknown?(effect), do: effect in [:unknown, {:error, :dynamic}]

  @spec rank([{Profile.t(), [Answer.cause()]}], CallPath.index()) :: [t]
  def rank(profiles, index) do
    origins =
      for {profile, causes} <- profiles,
          cause <- causes,
          unknown?(cause.effect),
          uniq: true,
          do: {describe(List.last(cause.path), index), profile.mfa}

    origins
    |> Enum.frequencies_by(&elem(&1, 0))
    |> Enum.sort_by(fn {origin, count} -> {-count, origin} end)
    |> Enum.map(fn {{cause, remedy}, count} ->
      %{cause: cause, remedy: remedy, functions: count}
    end)
  end

  defp describe(%{action: {:unknown, {:module, {module, _name, _arity}, why}}}, _index),
    do: {"#{inspect(module)} cannot be read: #{AnalysisError.cause(why)}", assume(module)}

  defp describe(%{action: {:call, callee}} = step, _index) do
    callee = Calls.as_written(callee, step, [])
    {"#{Calls.format(callee)} can fail in ways that cannot be named", assume(callee)}
  end

  defp describe(step, index) do
    worded = index[step]
    action = if step.action == :raise, do: "raises a value that is not known", else: worded.action
    {"#{CallPath.location(worded)}: #{worded.function} #{action}", remedy(step)}
  end

  defp remedy(%{action: {:unknown, {:dynamic_call, name, _arity}}} = step) when name != nil,
    do: "give its behaviour a @callback_raises, or " <> assume(step.in)

  defp remedy(%{action: {:unknown, :nif}} = step), do: "give it a @raises, or " <> assume(step.in)
  defp remedy(step), do: assume(step.in)

  defp assume(subject), do: "assume: [{#{inspect(subject)}, raises: [...]}]"
end
