defmodule Litmus.Reports.Report.Definition do
  @moduledoc false
  # A function as its author wrote it: the entries of all the arities that its defaults make.

  alias Litmus.Reports.Report

  @typedoc "`entries` go by arity, and the other fields are those of the last."
  @type t :: %{
          module: String.t(),
          file: String.t(),
          line: non_neg_integer,
          written_by: String.t() | nil,
          entries: [Report.entry(), ...]
        }

  @doc "The definitions of each module, with those that a library wrote after the module's own."
  @spec by_module(Report.t()) :: [[t, ...]]
  def by_module(report) do
    for of_module <- Enum.chunk_by(report.functions, & &1.module) do
      of_module
      |> Enum.chunk_by(&{&1.name, &1.line, &1.private})
      |> Enum.map(&new/1)
      |> Enum.sort_by(&(&1.written_by != nil))
    end
  end

  @doc "Such as `Shop.total/1,2`."
  @spec title(t) :: String.t()
  def title(%{entries: [first | _others] = entries}),
    do: "#{first.module}.#{first.name}#{arities(entries)}"

  @spec name(Report.entry()) :: String.t()
  def name(entry), do: "#{entry.module}.#{entry.name}/#{entry.arity}"

  @doc "The words that follow the title."
  @spec marks(t) :: [String.t()]
  def marks(%{entries: entries}) do
    for {key, mark} <- [private: "private", closed_world: "closed world"],
        Enum.any?(entries, & &1[key]),
        do: mark
  end

  @doc "One row with its heading; or several, where the defaults change the effects."
  @spec rows(t) :: [{String.t(), String.t(), Report.verdict()}, ...]
  def rows(%{entries: entries}) do
    groups = Enum.chunk_by(entries, & &1.effects)

    for [entry | _same] = group <- groups do
      heading = if groups == [group], do: "Effects", else: "Effects of #{arities(group)}"
      {heading, "⟨#{Enum.join(entry.effects, " | ")}⟩", entry.verdict}
    end
  end

  @doc "The lines that follow the rows, each with its heading. Empty ones are left out."
  @spec details(t) :: [{String.t(), [String.t(), ...]}]
  def details(%{entries: entries}) do
    calls = entries |> Enum.flat_map(& &1.calls) |> Enum.uniq() |> Enum.sort()
    sites = entries |> Enum.flat_map(& &1.own) |> Enum.uniq() |> Enum.sort_by(& &1.line)

    own =
      for {action, lines} <- Enum.sort(Enum.group_by(sites, & &1.action, & &1.line)) do
        "#{action} (#{if match?([_], lines), do: "line", else: "lines"} #{Enum.join(lines, ", ")})"
      end

    runs = for position <- List.last(entries).callbacks, do: "argument #{position}"
    lines = [{"Calls", calls -- Enum.map(entries, &name/1)}, {"Itself", own}, {"Runs", runs}]
    Enum.reject(lines, &(elem(&1, 1) == []))
  end

  defp new(entries) do
    entries
    |> List.last()
    |> Map.take([:module, :file, :line, :written_by])
    |> Map.put(:entries, entries)
  end

  defp arities(entries), do: "/" <> Enum.map_join(entries, ",", & &1.arity)
end
