defmodule Litmus.Reports.Report.Markdown do
  @moduledoc false
  # A report as a page for a library's documentation. Names go in code spans, which ExDoc links.
  # Lists are used in place of tables, where renderers disagree on a `|` inside a code span.

  alias Litmus.Reports.Report
  alias Litmus.Reports.Report.Definition

  @spec render(Report.t()) :: String.t()
  def render(report) do
    IO.iodata_to_binary([
      "# Effects\n\nWhat each function can raise (`exn:`), throw, exit with or perform.\n",
      Enum.map(Definition.by_module(report), &module/1),
      "\n## Summary\n\n#{Report.totals(report)}\n",
      if(note = Report.closed_world(report), do: "\n#{note}\n", else: []),
      list("Models:", report.models, &text(&1.message)),
      list("Modules that could not be read:", report.unreadable, &text(&1.message)),
      list("Causes of unknown answers:", report.unknowns, &"#{text(&1.cause)} (#{&1.functions})")
    ])
  end

  defp module([first | _others] = definitions),
    do: ["\n## ", code(first.module), "\n\n", Enum.map(definitions, &function/1)]

  defp function(definition) do
    rows =
      for {heading, row, _verdict} <- Definition.rows(definition),
          do: "  - #{heading}: #{code(row)}\n"

    details =
      for {heading, items} <- Definition.details(definition) do
        quoted = if heading == "Calls", do: &code/1, else: &text/1
        "  - #{heading}: #{Enum.map_join(items, ", ", quoted)}\n"
      end

    names = Enum.map_join(definition.entries, ", ", &code(Definition.name(&1)))
    marks = for mark <- Definition.marks(definition), do: " (#{mark})"
    ["- ", names, marks, "\n", rows, details]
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
