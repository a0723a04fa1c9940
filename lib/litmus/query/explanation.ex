defmodule Litmus.Query.Explanation do
  @moduledoc false
  # Finds the ways in which one function comes to fail.

  alias Litmus.{Engine, Settings}
  alias Litmus.Engine.Answer
  alias Litmus.Query.Results
  alias Litmus.Wording.Steps

  @type failure :: module | :throw | :exit

  @spec steps(mfa, failure) :: {:ok, [Litmus.step(), ...]} | {:error, String.t()}
  def steps(mfa, failure) do
    with {:ok, [cause | _longer]} <- causes(mfa, failure) do
      {:ok,
       for(
         step <- cause.path,
         do: %{function: step.in, file: step.file, line: step.line, action: Steps.action(step)}
       )}
    end
  end

  @doc "A cause for each call site: errors, then defects, then the unknown, each shortest first."
  @spec causes(mfa, failure) :: {:ok, [Answer.cause(), ...]} | {:error, String.t()}
  def causes({module, _name, _arity} = mfa, failure) do
    effects = effects(failure)

    with {:ok, %{^module => answer}} <-
           [module] |> Engine.survey(Settings.engine_options(paths: true)) |> Results.all(),
         {:ok, function} <- find(answer, mfa) do
      causes = Enum.sort_by(function.causes, &length(&1.path)) ++ declared(answer, function, mfa)

      case for(effect <- effects, %{effect: ^effect} = cause <- causes, do: cause) do
        [] -> {:error, "#{format(mfa)} cannot #{verb(failure)}"}
        found -> {:ok, found}
      end
    end
  end

  @doc "What a function's `@raises` adds to its callers' view of it, as causes."
  @spec declared(Answer.t(), Answer.function_answer(), mfa) :: [Answer.cause()]
  def declared(answer, function, {_module, name, arity} = mfa) do
    path = [%{in: mfa, file: answer.file, line: function.line, action: :declared}]

    for {:raises, {^name, ^arity}, bound} <- answer.contracts,
        member <- if(bound == :any, do: [:dynamic, :throw, :exit], else: bound),
        do: %{
          effect: if(member in [:throw, :exit], do: member, else: {:error, member}),
          path: path
        }
  end

  defp find(answer, {module, name, arity} = mfa) do
    case Enum.find(answer.functions, &(&1.name == name and &1.arity == arity)) do
      nil ->
        known = for function <- answer.functions, do: {module, function.name, function.arity}
        {:error, "there is no function #{format(mfa)}." <> Results.suggest(mfa, known)}

      function ->
        {:ok, function}
    end
  end

  defp effects(class) when class in [:throw, :exit], do: [class]

  defp effects(exception) do
    Results.exception!(exception)
    [error: exception, defect: exception, error: :dynamic, defect: :dynamic]
  end

  defp verb(class) when class in [:throw, :exit], do: Atom.to_string(class)
  defp verb(exception), do: "raise #{inspect(exception)}"

  defp format({module, name, arity}), do: Exception.format_mfa(module, name, arity)
end
