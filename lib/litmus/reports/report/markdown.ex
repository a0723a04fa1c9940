defmodule Litmus.Reports.Report.Markdown do
  @moduledoc false
  # A report as a page for a library's documentation. Names go in code spans, which ExDoc links.
  # Lists are used in place of tables, where renderers disagree on a `|` inside a code span.

  alias Litmus.Reports.Report

  @spec render(Report.t()) :: String.t()
  def render(report) do
    IO.iodata_to_binary([
      "# Effects\n\nWhat each function can raise (`exn:`), throw, exit with or perform.\n",
      Enum.map(Report.by_module(report), &module/1),
      "\n## Summary\n\n#{Report.totals(report)}\n",
      list("Modules that could not be read:", report.unreadable, &text(&1.message)),
      list("Causes of unknown answers:", report.unknowns, &"#{text(&1.cause)} (#{&1.functions})")
    ])
  end

  defp module([first | _others] = entries),
    do: ["\n## ", code(first.module), "\n\n", Enum.map(entries, &function/1)]

  defp function(entry) do
    details =
      for {heading, items} <- Report.details(entry) do
        quoted = if heading == "Calls", do: &code/1, else: &text/1
        "  - #{heading}: #{Enum.map_join(items, ", ", quoted)}\n"
      end

    name = code("#{entry.module}.#{entry.name}/#{entry.arity}")
    private = if entry.private, do: " (private)"
    ["- #{name}#{private}\n  - Effects: #{code(Report.row(entry))}\n", details]
  end

  defp list(_heading, [], _describe), do: []

  defp list(heading, items, describe),
    do: ["\n#{heading}\n\n", Enum.map(items, &["- ", describe.(&1), "\n"])]

  # A span ends at a run of backticks as long as the one that opened it.
  defp code(name) do
    name = one_line(name)

    case Regex.scan(~r/`+/, name) do
      [] ->
        "`#{name}`"

      runs ->
        fence = Enum.max(List.flatten(runs)) <> "`"
        "#{fence} #{name} #{fence}"
    end
  end

  defp text(text) do
    text
    |> one_line()
    |> String.replace(~r/[\\`*_{}\[\]#|!~$]/, "\\\\\\0")
    |> Litmus.Reports.Report.HTML.escape()
  end

  defp one_line(text), do: String.replace(text, ["\r", "\n"], " ")
end
