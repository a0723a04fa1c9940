defmodule Litmus.Reports.Report.Text do
  @moduledoc false
  # A report for a terminal.

  alias Litmus.CLI
  alias Litmus.Reports.Report
  alias Litmus.Reports.Report.{Definition, Unknowns}

  @typedoc """
  Lines wrap at `width`. `in_full` has the modules in which the functions that libraries wrote are
  listed too.
  """
  @type layout :: %{width: pos_integer | nil, in_full: [String.t()] | :all}

  @ranked 10

  @spec render(Report.t(), layout) :: IO.ANSI.ansidata()
  def render(report, %{width: width} = layout) do
    [
      Enum.map(Definition.by_module(report), &module(&1, layout)),
      Enum.map(
        report.unreadable,
        &[:yellow, "Unknown: ", :reset, wrap(&1.message, 9, 2, width), "\n\n"]
      ),
      [:bright, wrap(Report.totals(report), 0, 0, width), :reset, "\n"],
      if(note = Report.closed_world(report), do: [wrap(note, 0, 0, width), "\n"], else: []),
      ranking(
        "Exceptions, by the functions that can raise them:",
        report.exceptions,
        &exception/1
      ),
      ranking(
        "Unknown answers, by the functions that each cause reaches:",
        report.unknowns,
        &unknown(&1, width)
      ),
      if(report.unknowns == [], do: [], else: ["\n", wrap(Unknowns.footer(), 0, 0, width), "\n"]),
      if(report.models == [], do: [], else: "\nModels:\n"),
      Enum.map(report.models, &model(&1, width))
    ]
  end

  defp model(%{message: message}, width) do
    [headline, advice] = String.split(message, "\n", parts: 2)

    [
      "  ",
      :yellow,
      wrap(headline, 2, 4, width),
      :reset,
      "\n    ",
      wrap(advice, 4, 4, width),
      "\n"
    ]
  end

  defp module([first | _others] = definitions, %{width: width, in_full: in_full}) do
    all? = in_full == :all or first.module in in_full
    {listed, counted} = Enum.split_with(definitions, &(all? or &1.written_by == nil))

    [
      [:bright, first.module, :reset, :faint, "  #{first.file}", :reset, "\n\n"],
      Enum.map(listed, &function(&1, width)),
      written(counted, width)
    ]
  end

  defp written([], _width), do: []

  defp written([first | _others] = definitions, width) do
    count = definitions |> Enum.flat_map(& &1.entries) |> length() |> CLI.count("function")

    writers =
      definitions |> Enum.map(& &1.written_by) |> Enum.uniq() |> Enum.sort() |> Enum.join(", ")

    text = "#{count} written by #{writers}: see `mix effect #{first.module}`"
    ["  ", :faint, wrap(text, 2, 4, width), :reset, "\n\n"]
  end

  defp function(definition, width) do
    [
      [
        "  ",
        Definition.title(definition),
        Enum.map(Definition.marks(definition), &" (#{&1})"),
        "\n"
      ],
      for {heading, row, verdict} <- Definition.rows(definition) do
        field(heading, [colour(verdict)], row, width)
      end,
      for {heading, items} <- Definition.details(definition) do
        field(heading, [], Enum.join(items, ", "), width)
      end,
      "\n"
    ]
  end

  defp field(heading, style, text, width) do
    text = wrap(text, String.length(heading) + 6, 6, width)
    ["    #{heading}: ", style, text, Enum.map(style, fn _style -> :reset end), "\n"]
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

  defp unknown(item, width) do
    below =
      for text <- [item.advice, item.remedy], text, do: ["\n         ", wrap(text, 9, 11, width)]

    [wrap(item.cause, 7, 9, width), :faint, below, :reset]
  end

  # The text starts at `column`. It breaks at spaces, but not before the bar of a row.
  defp wrap(text, _column, _indent, nil), do: text

  defp wrap(text, column, _indent, width) when column + byte_size(text) <= width, do: text

  defp wrap(text, column, indent, width) do
    [first | words] = String.split(text, ~r/ (?!\|)/)

    {rest, _column} =
      Enum.map_reduce(words, column + String.length(first), fn word, column ->
        size = String.length(word)

        if column + 1 + size <= width,
          do: {[" ", word], column + 1 + size},
          else: {["\n", String.duplicate(" ", indent), word], indent + size}
      end)

    [first | rest]
  end
end
