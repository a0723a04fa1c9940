defmodule Litmus.Reports.Report.Text do
  @moduledoc false
  # A report for a terminal.

  alias Litmus.CLI
  alias Litmus.Reports.Report

  @ranked 10

  @spec render(Report.t()) :: IO.ANSI.ansidata()
  def render(report) do
    [
      Enum.map(Report.by_module(report), &module/1),
      Enum.map(report.unreadable, &[:yellow, "Unknown: ", :reset, &1.message, "\n\n"]),
      [:bright, Report.totals(report), :reset, "\n"],
      ranking(
        "Exceptions, by the functions that can raise them:",
        report.exceptions,
        &exception/1
      ),
      ranking(
        "Unknown answers, by the functions that each cause reaches:",
        report.unknowns,
        &unknown/1
      ),
      if(report.unknowns == [], do: [], else: "\n`assume:` goes in .litmus.exs.\n")
    ]
  end

  defp module([first | _others] = entries),
    do: [
      :bright,
      first.module,
      :reset,
      :faint,
      "  #{first.file}",
      :reset,
      "\n\n",
      Enum.map(entries, &function/1)
    ]

  defp function(entry) do
    [
      "  #{entry.module}.#{entry.name}/#{entry.arity}#{if entry.private, do: " (private)"}\n",
      ["    Effects: ", colour(entry.verdict), Report.row(entry), :reset, "\n"],
      for(
        {heading, items} <- Report.details(entry),
        do: "    #{heading}: #{Enum.join(items, ", ")}\n"
      ),
      "\n"
    ]
  end

  defp colour(:no_failure), do: :green
  defp colour(:can_fail), do: :red
  defp colour(:unknown), do: :yellow

  defp ranking(_heading, [], _describe), do: []

  defp ranking(heading, items, describe) do
    {shown, others} = Enum.split(items, @ranked)

    lines =
      for item <- shown,
          do: [String.pad_leading("#{item.functions}", 5), "  ", describe.(item), "\n"]

    more = if others == [], do: [], else: "       and #{CLI.count(length(others), "other")}\n"
    ["\n", heading, "\n", lines, more]
  end

  defp exception(%{effect: "exn:" <> name}), do: name
  defp unknown(item), do: [item.cause, "\n", :faint, "         ", item.remedy, :reset]
end
