defmodule Litmus.Coverage.Report.Text do
  @moduledoc false
  # A coverage report for a terminal.

  alias Litmus.Coverage.Report
  alias Litmus.Reports.CallPath

  @spec render(Report.t()) :: IO.ANSI.ansidata()
  def render(report) do
    [
      "\n",
      Enum.map(report.functions, &function/1),
      list(:handlers, Enum.reject(report.handlers, & &1.ran), &handler/1),
      list(:untraced, report.untraced, &"  #{&1.module}: #{&1.message}\n"),
      list(:undecided, report.undecided, &"  #{Report.describe(&1)}\n"),
      list(:unpredicted, report.unpredicted, &surprise/1),
      [:bright, Report.totals(report), :reset, "\n"]
    ]
  end

  defp function(entry) do
    [
      [:bright, entry.function, :reset, :faint, "  #{CallPath.location(entry)}", :reset, "\n"],
      Enum.map(entry.errors, &error/1),
      for(
        name <- entry.also_seen,
        do: "  also seen: #{name}, from code that Litmus cannot see\n"
      ),
      "\n"
    ]
  end

  defp error(error) do
    [
      ["  ", colour(error), Report.status(error), :reset, ": #{error.error}\n"],
      for step <- error.path do
        [
          :faint,
          "      #{CallPath.location(step)}: #{step.function} #{step.action}",
          :reset,
          "\n"
        ]
      end
    ]
  end

  defp colour(%{seen: true}), do: :green
  defp colour(%{counted: true}), do: :red
  defp colour(_unchecked), do: :yellow

  defp list(_key, [], _describe), do: []

  defp list(key, items, describe),
    do: [:bright, Report.heading(key), :reset, "\n", Enum.map(items, describe), "\n"]

  defp handler(handler) do
    [
      ["  ", :cyan, CallPath.location(handler), :reset],
      ": #{handler.kind} in #{handler.function}\n",
      if(handler.source, do: [:faint, "      #{handler.source}", :reset, "\n"], else: [])
    ]
  end

  defp surprise(surprise) do
    [
      "  #{Report.describe(surprise)}\n",
      for(frame <- surprise.stack, do: [:faint, "      #{frame}", :reset, "\n"])
    ]
  end
end
