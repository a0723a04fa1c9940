defmodule Litmus.Coverage.Predictions do
  @moduledoc false
  # What there is for the tests to see: each public function's errors, and each handler.

  alias Litmus.{CLI, Settings}
  alias Litmus.Coverage.Handlers
  alias Litmus.Engine.Answer
  alias Litmus.Query.{Info, Profile}
  alias Litmus.Wording.{AnalysisError, Source}

  @typedoc "`errors` has the shortest path to each exception, and to `:throw` and `:exit`."
  @type prediction :: %{
          profile: Profile.t(),
          info: Litmus.Exceptions.info(),
          errors: [{atom, Answer.cause()}]
        }

  @type t :: %{
          functions: [prediction],
          handlers: [Handlers.t()],
          unchecked: [atom],
          unreadable: %{module => String.t()}
        }

  @spec of(CLI.Project.t(), %{module => Path.t()}) :: t
  def of(project, files) do
    answers = CLI.Project.survey!(project, Map.keys(files), paths: true)
    read = for {module, {:ok, answer}} <- answers, do: {module, answer}
    settings = Settings.load()

    %{
      functions: Enum.flat_map(read, &functions/1),
      handlers: Enum.flat_map(read, &Handlers.of(files[elem(&1, 0)], elem(&1, 1).file)),
      unchecked: settings.unchecked,
      unreadable:
        for(
          {module, {:error, why}} <- answers,
          into: %{},
          do: {module, AnalysisError.describe(module, why)}
        )
    }
  end

  defp functions({module, answer}) do
    profiles = module |> Profile.all(answer) |> Enum.filter(&Profile.public?/1)
    lines = Map.new(profiles, &{&1.mfa, &1.line})
    borrowed = borrowed(module, answer)

    for profile <- profiles do
      effects = Enum.map(profile.causes, & &1.effect)
      callbacks = for {:callback, position, _how} <- effects, uniq: true, do: position

      errors =
        for cause <- profile.causes,
            profile.mfa not in borrowed and not default_arity?(cause, profile, lines),
            name = name(cause),
            do: {name, cause}

      %{
        profile: profile,
        info: Info.from_effects(effects, callbacks),
        errors: errors |> Enum.uniq_by(&elem(&1, 0)) |> Enum.sort_by(&order/1)
      }
    end
  end

  # What `use Ecto.Repo` writes into a module is for Ecto's tests. A `defdelegate` is the module's.
  defp borrowed(module, answer) do
    lines = answer.file |> Source.lines() |> List.to_tuple()

    for %{generated: true, line: line} = function <- answer.functions,
        line not in 1..tuple_size(lines)//1 or
          not (elem(lines, line - 1) =~ ~r/^\s*def(delegate)?\b/),
        into: MapSet.new(),
        do: {module, function.name, function.arity}
  end

  # A call with defaults goes through the full arity, where its errors are counted.
  defp default_arity?(
         %{path: [%{action: {:call, {module, name, more} = full}} | _]},
         profile,
         lines
       ) do
    match?({^module, ^name, arity} when arity < more, profile.mfa) and lines[full] == profile.line
  end

  defp default_arity?(_cause, _profile, _lines), do: false

  # An unknown call may do anything, which no test can be asked to show.
  defp name(%{effect: effect, path: path}) do
    case {effect, List.last(path).action} do
      {_effect, {:unknown, _why}} -> nil
      {{:error, name}, _action} when name != :dynamic -> name
      {class, _action} when class in [:throw, :exit] -> class
      _other -> nil
    end
  end

  defp order({name, _cause}), do: {name in [:throw, :exit], name}
end
