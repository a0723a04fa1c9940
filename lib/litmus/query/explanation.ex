defmodule Litmus.Query.Explanation do
  @moduledoc false
  # Finds the way in which one function comes to fail.

  alias Litmus.Engine.Answer
  alias Litmus.Query.{Profile, Results}
  alias Litmus.Wording.{Effects, Steps}

  @spec steps(mfa, module | :throw | :exit) :: {:ok, [Litmus.step(), ...]} | {:error, String.t()}
  def steps({module, name, arity} = mfa, failure) do
    if failure not in [:throw, :exit], do: Results.exception!(failure)

    with {:ok, profile} <- Profile.fetch(mfa) do
      case Profile.causes(profile, failure) do
        [] ->
          verb = Effects.verbs([Profile.effect(failure)])
          {:error, "#{Exception.format_mfa(module, name, arity)} cannot #{verb}"}

        [cause | _longer] ->
          {:ok, Enum.map(cause.path, &step/1)}
      end
    end
  end

  @doc "What callers are told of a function that has no body to read, as causes."
  @spec declared(Answer.t(), Answer.function_answer(), mfa) :: [Answer.cause()]
  defdelegate declared(answer, function, mfa), to: Profile, as: :seen

  defp step(step),
    do: %{function: step.in, file: step.file, line: step.line, action: Steps.action(step)}
end
