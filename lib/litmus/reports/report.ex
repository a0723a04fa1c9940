defmodule Litmus.Reports.Report do
  @moduledoc false
  # What `mix effect` says, as data that every format renders. All of it is sorted.

  alias Litmus.Base.Memo
  alias Litmus.CLI
  alias Litmus.Query.Profile
  alias Litmus.Reports.CallPath
  alias Litmus.Reports.Report.{Models, Selection, Unknowns}
  alias Litmus.Wording.{Calls, Effects, Place, Source}

  @typedoc """
  `calls` and `own` are where the effects enter the function: by a call, or by its own code.
  `callbacks` has the positions of the arguments whose code it runs. `written_by` is the library
  module whose macro added the function. `causes` is empty unless the selection has paths.
  """
  @type entry :: %{
          module: String.t(),
          name: String.t(),
          arity: arity,
          private: boolean,
          file: String.t(),
          line: non_neg_integer,
          level: Litmus.level(),
          verdict: verdict,
          closed_world: boolean,
          written_by: String.t() | nil,
          effects: [String.t()],
          callbacks: [pos_integer],
          calls: [String.t()],
          own: [%{action: String.t(), line: non_neg_integer}],
          causes: [%{effect: String.t(), path: [CallPath.step()]}]
        }

  @type verdict :: :no_failure | :can_fail | :unknown

  @type t :: %{
          functions: [entry],
          unreadable: [%{module: String.t(), message: String.t()}],
          summary: %{(verdict | :functions | :modules | :closed_world) => non_neg_integer},
          exceptions: [%{effect: String.t(), functions: pos_integer}],
          unknowns: [Unknowns.t()],
          models: [Models.note()]
        }

  @spec new(CLI.Project.t(), Selection.t()) :: t
  def new(project, selection) do
    profiles =
      Enum.sort_by(selection.chosen, fn %{mfa: {module, name, arity}} ->
        {inspect(module), name, arity}
      end)

    shown = for profile <- profiles, do: {profile, causes(profile)}
    index = CallPath.index(Enum.flat_map(shown, &elem(&1, 1)))

    entries =
      for [{%{mfa: {module, _, _}, file: file}, _causes} | _others] = of_module <-
            Enum.chunk_by(shown, fn {profile, _causes} -> elem(profile.mfa, 0) end),
          source = source(file, module, project),
          {profile, causes} <- of_module,
          paths = if(selection.paths, do: CallPath.data(causes, index), else: []),
          do: Map.put(entry(profile, causes, index, source), :causes, paths)

    %{
      functions: entries,
      unreadable:
        for({module, text} <- selection.unreadable, do: %{module: inspect(module), message: text}),
      summary: summary(entries),
      exceptions: exceptions(entries),
      unknowns: Unknowns.rank(project, selection),
      models: Models.notes(CLI.Project.models!(project))
    }
  end

  @spec totals(t) :: String.t()
  def totals(%{summary: summary}) do
    "#{CLI.count(summary.functions, "function")} in #{CLI.count(summary.modules, "module")}: " <>
      "#{summary.can_fail} can raise, throw or exit, #{summary.no_failure} cannot, " <>
      "#{summary.unknown} unknown."
  end

  @doc "A sentence on the answers that rest on the closed world, if any do."
  @spec closed_world(t) :: String.t() | nil
  def closed_world(%{summary: %{closed_world: 0}}), do: nil

  def closed_world(%{summary: %{closed_world: count}}) do
    "#{CLI.count(count, "answer")} #{if count == 1, do: "rests", else: "rest"} on the closed world: " <>
      "a module that is chosen at run time is taken to be one in this build."
  end

  defp source(file, module, project) do
    place = Place.of(file, module)
    lines = if place.disk, do: Source.lines(place.disk), else: []
    %{name: Place.name(place), lines: List.to_tuple(lines), project: project.sources}
  end

  # A library's macro may also rewrite the user's own `def`, or make a function of a template.
  defp written_by(%{written_by: writer, line: line} = profile, %{lines: lines} = source) do
    own? =
      writer == nil or is_map_key(source.project, writer) or
        lines == {} or
        (line in 1..tuple_size(lines)//1 and elem(lines, line - 1) =~ ~r/^\s*def(?!module)/) or
        Enum.any?(profile.causes, &String.ends_with?(hd(&1.path).file, "eex"))

    unless own?, do: inspect(writer)
  end

  defp causes(profile) do
    profile.causes
    |> Enum.filter(fn
      %{effect: {:callback, _position, _how}} -> false
      %{effect: effect} -> effect != :diverges
    end)
    |> Enum.sort_by(&{rank(&1.effect), Profile.label(&1.effect)})
  end

  defp entry(%{mfa: {module, name, arity}} = profile, causes, index, source) do
    # A path through a closure has several steps in the function: `Enum.map/2`, then the culprit.
    # A call of itself explains nothing.
    sites =
      for cause <- causes,
          site <- Profile.own_steps(cause),
          site.action != {:call, profile.mfa},
          uniq: true,
          do: site

    {calls, others} = sites |> Enum.map(&{&1, call(&1, index)}) |> Enum.split_with(&elem(&1, 1))
    lines = MapSet.new(calls, fn {site, _callee} -> site.line end)

    # A call that is on the line explains it better than one that it leads to.
    own =
      for {site, nil} <- others,
          not (match?({:call, _callee}, site.action) and site.line in lines),
          uniq: true,
          do: Map.take(index[site], [:action, :line])

    callbacks =
      for %{effect: {:callback, position, _how}} <- profile.causes, uniq: true, do: position

    %{
      module: inspect(module),
      name: Macro.inspect_atom(:remote_call, name),
      arity: arity,
      private: profile.kind == :defp,
      file: source.name,
      line: profile.line,
      level: profile.level,
      verdict: verdict(Enum.map(causes, & &1.effect)),
      closed_world: profile.closed_world,
      written_by: written_by(profile, source),
      effects: causes |> Enum.map(&Profile.label(&1.effect)) |> Enum.dedup(),
      callbacks: Enum.sort(callbacks),
      calls: calls |> Enum.map(&elem(&1, 1)) |> Enum.uniq() |> Enum.sort(),
      own: Enum.sort_by(own, &{&1.line, &1.action})
    }
  end

  defp call(%{action: {:call, callee}} = step, index) do
    unless Calls.unwritten?(callee, step, index[step].source),
      do: format(Calls.as_written(callee, step, []))
  end

  defp call(%{action: {:undefined, callee}}, _index), do: Calls.format(callee)
  defp call(%{action: {:unknown, {:module, callee, _why}}}, _index), do: Calls.format(callee)
  defp call(_step, _index), do: nil

  defp format(callee), do: Memo.fetch({__MODULE__, callee}, fn -> Calls.format(callee) end)

  defp verdict(effects) do
    cond do
      Enum.any?(effects, &Effects.unknown?/1) -> :unknown
      Enum.any?(effects, &Litmus.Base.Bound.needed_for/1) -> :can_fail
      true -> :no_failure
    end
  end

  defp summary(entries) do
    modules = entries |> Enum.uniq_by(& &1.module) |> length()

    totals = %{
      functions: length(entries),
      modules: modules,
      closed_world: Enum.count(entries, & &1.closed_world),
      no_failure: 0,
      can_fail: 0,
      unknown: 0
    }

    Map.merge(totals, Enum.frequencies_by(entries, & &1.verdict))
  end

  defp exceptions(entries) do
    for(entry <- entries, "exn:" <> name = effect <- entry.effects, name != "dynamic", do: effect)
    |> Enum.frequencies()
    |> Enum.sort_by(fn {effect, count} -> {-count, effect} end)
    |> Enum.map(fn {effect, count} -> %{effect: effect, functions: count} end)
  end

  defp rank({:error, _exception}), do: 0
  defp rank({:defect, _exception}), do: 1
  defp rank(:throw), do: 2
  defp rank(:exit), do: 3
  defp rank({:tag, _tag, _level}), do: 4
  defp rank(:unknown), do: 5
end
