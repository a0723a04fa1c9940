defmodule Litmus.Reports.Report.HTML do
  @moduledoc false
  # A report as one page that fetches nothing. It reads and unfolds without its script, which only
  # filters.

  alias Litmus.CLI
  alias Litmus.Reports.{CallPath, Report}

  @external_resource style = Path.join(__DIR__, "page.css")
  @external_resource script = Path.join(__DIR__, "page.js")
  @style File.read!(style)
  @script File.read!(script)

  @spec render(Report.t(), String.t()) :: String.t()
  def render(report, project) do
    """
    <!DOCTYPE html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Effects of #{escape(project)}</title>
    <style>
    #{@style}</style>
    </head>
    <body>
    <header>
    <h1>Effects of #{escape(project)}</h1>
    <p>#{Report.totals(report)}</p>
    #{Enum.map(report.unreadable, &tag("p", [class: "unknown"], escape(&1.message)))}#{unknowns(report.unknowns)}
    </header>
    <nav>
    <label>Exception or effect <select id="effect"><option value="">All</option>#{options(report)}</select></label>
    <label>Name <input id="name" type="search"></label>
    <output id="shown"></output>
    </nav>
    <main>
    #{Enum.map(Report.by_module(report), &module/1)}</main>
    <script>
    #{@script}</script>
    </body>
    </html>
    """
  end

  @spec escape(String.t()) :: String.t()
  def escape(text) do
    String.replace(text, ["&", "<", ">", "\""], fn
      "&" -> "&amp;"
      "<" -> "&lt;"
      ">" -> "&gt;"
      "\"" -> "&quot;"
    end)
  end

  defp options(report) do
    counts = report.functions |> Enum.flat_map(& &1.effects) |> Enum.frequencies()

    for {effect, count} <-
          Enum.sort_by(counts, &{not String.starts_with?(elem(&1, 0), "exn:"), &1}),
        do: tag("option", [value: effect], escape("#{effect} (#{count})"))
  end

  defp unknowns([]), do: []

  defp unknowns(unknowns) do
    items =
      for item <- unknowns do
        reach = CLI.count(item.functions, "function")
        tag("li", [], [escape("#{item.cause} (#{reach})"), tag("pre", [], escape(item.remedy))])
      end

    tag("details", [], [tag("summary", [], "Causes of unknown answers"), tag("ol", [], items)])
  end

  defp module([first | _others] = entries),
    do: [
      tag("section", [], [tag("h2", [], escape(first.module)), Enum.map(entries, &function/1)]),
      "\n"
    ]

  defp function(entry) do
    name = "#{entry.module}.#{entry.name}/#{entry.arity}"
    place = "#{if entry.private, do: "private, "}#{CallPath.location(entry)}"
    paths = Enum.chunk_by(entry.causes, & &1.effect)

    tag("article", ["data-name": name], [
      tag("h3", [], [escape(name), " ", tag("small", [], escape(place))]),
      tag("p", [], [
        "Effects: ",
        tag("code", [class: "#{entry.verdict}"], escape(Report.row(entry)))
      ]),
      for(
        {heading, items} <- Report.details(entry),
        do: tag("p", [], escape("#{heading}: #{Enum.join(items, ", ")}"))
      ),
      Enum.map(paths, &effect/1),
      "\n"
    ])
  end

  defp effect([%{effect: effect} | _others] = causes) do
    count = tag("small", [], CLI.count(length(causes), "path"))

    tag("details", ["data-effect": effect], [
      tag("summary", [], [escape(effect), " ", count]),
      for(cause <- causes, do: tag("ol", [], Enum.map(cause.path, &step/1)))
    ])
  end

  defp step(step) do
    tag("li", [], [
      escape("#{step.function} #{step.action} "),
      tag("small", [], escape(CallPath.location(step))),
      if(step.source, do: tag("pre", [], escape(step.source)), else: [])
    ])
  end

  defp tag(name, attributes, content) do
    attributes = for {key, value} <- attributes, do: ~s( #{key}="#{escape(value)}")
    ["<", name, attributes, ">", content, "</", name, ">"]
  end
end
