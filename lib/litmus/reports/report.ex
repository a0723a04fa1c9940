defmodule Litmus.Reports.Report do
  @moduledoc false
  # What `mix effect` says, as data that every format renders. All of it is sorted.

  alias Litmus.CLI
  alias Litmus.Reports.CallPath
  alias Litmus.Reports.Report.{Entries, Models, Origins, Selection, Unknowns}

  @typedoc """
  `calls` and `own` are where the effects enter the function: by a call, or by its own code.
  `callbacks` has the positions of the arguments whose code it runs. `written_by` is the library
  module whose macro added the function. `causes` is empty unless paths were asked for.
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

  @spec new!(CLI.Project.t(), [CLI.Target.t()], Selection.reach(),
          paths: boolean,
          defects: boolean
        ) :: t
  def new!(project, targets, reach, opts) do
    {modules, unreadable} =
      Selection.gather!(project, targets, reach, opts, fn chosen, all ->
        [
          {Entries.of_module(chosen, project, opts[:paths]), Enum.map(chosen, & &1.mfa),
           Enum.map(all, &Origins.trim/1)}
        ]
      end)

    [entries, chosen, profiles] = for index <- 0..2, do: Enum.flat_map(modules, &elem(&1, index))
    entries = Enum.sort_by(entries, & &1.module)

    %{
      functions: entries,
      unreadable:
        for({module, text} <- unreadable, do: %{module: inspect(module), message: text}),
      summary: summary(entries),
      exceptions: exceptions(entries),
      unknowns: Unknowns.rank(project, chosen, profiles),
      models: Models.notes(project)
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
end
