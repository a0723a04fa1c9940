defmodule Litmus.Reports.Report do
  @moduledoc false
  # What `mix effect` says, as data that every format renders. All of it is sorted.

  alias Litmus.CLI
  alias Litmus.Query.Profile
  alias Litmus.Reports.CallPath
  alias Litmus.Reports.Report.Unknowns
  alias Litmus.Wording.{Calls, Source}

  @typedoc """
  `calls` and `own` are where the effects enter the function: by a call, or by its own code.
  `callbacks` has the positions of the arguments whose code it runs.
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
          summary: %{(verdict | :functions | :modules) => non_neg_integer},
          exceptions: [%{effect: String.t(), functions: pos_integer}],
          unknowns: [Unknowns.t()]
        }

  @spec new([Profile.t()], [{module, String.t()}], boolean) :: t
  def new(profiles, unreadable, defects?) do
    profiles =
      Enum.sort_by(profiles, fn %{mfa: {module, name, arity}} ->
        {inspect(module), name, arity}
      end)

    shown = for profile <- profiles, do: {profile, causes(profile, defects?)}
    index = CallPath.index(Enum.flat_map(shown, &elem(&1, 1)))
    entries = for {profile, causes} <- shown, do: entry(profile, causes, index)

    %{
      functions: entries,
      unreadable:
        for({module, text} <- unreadable, do: %{module: inspect(module), message: text}),
      summary: summary(entries),
      exceptions: exceptions(entries),
      unknowns: Unknowns.rank(shown, index)
    }
  end

  @doc "The entries of each module."
  @spec by_module(t) :: [[entry, ...]]
  def by_module(report), do: Enum.chunk_by(report.functions, & &1.module)

  @spec row(entry) :: String.t()
  def row(entry), do: "⟨#{Enum.join(entry.effects, " | ")}⟩"

  @doc "The lines that follow the row, each with its heading. Empty ones are left out."
  @spec details(entry) :: [{String.t(), [String.t(), ...]}]
  def details(entry) do
    own =
      for {action, lines} <- Enum.group_by(entry.own, & &1.action, & &1.line) do
        "#{action} (#{if match?([_], lines), do: "line", else: "lines"} #{Enum.join(lines, ", ")})"
      end

    runs = for position <- entry.callbacks, do: "argument #{position}"
    Enum.reject([{"Calls", entry.calls}, {"Itself", own}, {"Runs", runs}], &(elem(&1, 1) == []))
  end

  @spec totals(t) :: String.t()
  def totals(%{summary: summary}) do
    "#{CLI.count(summary.functions, "function")} in #{CLI.count(summary.modules, "module")}: " <>
      "#{summary.can_fail} can raise, throw or exit, #{summary.no_failure} cannot, " <>
      "#{summary.unknown} unknown."
  end

  defp causes(profile, defects?) do
    profile.causes
    |> Enum.filter(fn
      %{effect: {:defect, _exception}} -> defects?
      %{effect: {:callback, _position, _how}} -> false
      %{effect: effect} -> effect != :diverges
    end)
    |> Enum.sort_by(&{rank(&1.effect), Profile.label(&1.effect)})
  end

  defp entry(%{mfa: {module, name, arity}} = profile, causes, index) do
    # A path through a closure has several steps in the function: `Enum.map/2`, then the culprit.
    # A call of itself explains nothing.
    sites =
      for %{path: [first | rest]} <- causes,
          site <- [first | Enum.take_while(rest, &(&1.in == profile.mfa))],
          site.action != {:call, profile.mfa},
          uniq: true,
          do: site

    calls = for site <- sites, call = call(site), uniq: true, do: call

    own =
      for site <- sites,
          call(site) == nil,
          uniq: true,
          do: Map.take(index[site], [:action, :line])

    callbacks =
      for %{effect: {:callback, position, _how}} <- profile.causes, uniq: true, do: position

    %{
      module: inspect(module),
      name: Macro.inspect_atom(:remote_call, name),
      arity: arity,
      private: profile.kind == :defp,
      file: Source.path(profile.file),
      line: profile.line,
      level: profile.level,
      verdict: verdict(Enum.map(causes, & &1.effect)),
      effects: causes |> Enum.map(&Profile.label(&1.effect)) |> Enum.dedup(),
      callbacks: Enum.sort(callbacks),
      calls: Enum.sort(calls),
      own: Enum.sort_by(own, &{&1.line, &1.action}),
      causes: CallPath.data(causes, index)
    }
  end

  defp call(%{action: {:call, callee}} = step),
    do: Calls.format(Calls.as_written(callee, step, []))

  defp call(%{action: {:undefined, callee}}), do: Calls.format(callee)
  defp call(%{action: {:unknown, {:module, callee, _why}}}), do: Calls.format(callee)
  defp call(_step), do: nil

  defp verdict(effects) do
    cond do
      Enum.any?(effects, &Unknowns.unknown?/1) -> :unknown
      Enum.any?(effects, &Litmus.Base.Bound.needed_for/1) -> :can_fail
      true -> :no_failure
    end
  end

  defp summary(entries) do
    modules = entries |> Enum.uniq_by(& &1.module) |> length()

    totals = %{
      functions: length(entries),
      modules: modules,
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
