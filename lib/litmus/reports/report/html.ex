defmodule Litmus.Reports.Report.HTML do
  @moduledoc false
  # A report as one page that fetches nothing. It opens on a line for each module, and reads and
  # unfolds without its script, which only filters.

  alias Litmus.CLI
  alias Litmus.Reports.{CallPath, Report}
  alias Litmus.Reports.Report.{Definition, Unknowns}
  alias Litmus.Wording.Fold

  @external_resource style = Path.join(__DIR__, "page.css")
  @external_resource script = Path.join(__DIR__, "page.js")
  @style File.read!(style)
  @script File.read!(script)

  @spec render(Report.t(), String.t()) :: String.t()
  def render(report, project) do
    modules = Definition.by_module(report)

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
    <p>#{Report.totals(report)} #{Report.closed_world(report)}</p>
    #{Enum.map(report.unreadable ++ report.models, &tag("p", [class: "unknown"], escape(&1.message)))}#{unknowns(report.unknowns)}
    </header>
    <nav>
    <label>Exception or effect <select id="effect"><option value="">All</option>#{options(modules)}</select></label>
    <label>Name <input id="name" type="search"></label>
    <output id="shown"></output>
    </nav>
    <main>
    <div class="columns"><span>Module</span><span>entries</span><span>can fail</span><span>unknown</span></div>
    #{Enum.map(modules, &module/1)}</main>
    <p><small>An entry is a function with all of its default arities. Each effect unfolds to its shortest path.</small></p>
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

  defp options(modules) do
    counts =
      for(definition <- Enum.concat(modules), cause <- shortest(definition), do: cause.effect)
      |> Enum.frequencies()

    for {effect, count} <-
          Enum.sort_by(counts, &{not String.starts_with?(elem(&1, 0), "exn:"), &1}),
        do: tag("option", [value: effect], escape("#{effect} (#{count})"))
  end

  defp unknowns([]), do: []

  defp unknowns(unknowns) do
    items =
      for item <- unknowns do
        reach = CLI.count(item.functions, "function")
        text = escape("#{item.cause} (#{reach}). #{item.advice}")
        tag("li", [], [text, tag("pre", [], escape(item.remedy))])
      end

    tag("details", [], [
      tag("summary", [], "Causes of unknown answers"),
      tag("p", [], escape(Unknowns.footer())),
      tag("ol", [], items)
    ])
  end

  defp module([first | _others] = definitions) do
    verdicts = Enum.map(definitions, &verdict/1)

    counts =
      for verdict <- [:can_fail, :unknown] do
        count = Enum.count(verdicts, &(&1 == verdict))
        tag("span", [class: "#{verdict}"], if(count == 0, do: "", else: "#{count}"))
      end

    name = tag("span", [], [escape(first.module), " ", tag("small", [], escape(first.file))])

    [
      tag("details", [class: "module"], [
        tag("summary", [class: "columns"], [name, tag("span", [], "#{length(verdicts)}"), counts]),
        Enum.map(definitions, &function/1)
      ]),
      "\n"
    ]
  end

  defp function(definition) do
    place =
      if writer = definition.written_by,
        do: "written by #{writer}",
        else: "line #{definition.line}"

    marks = Enum.join([place | Definition.marks(definition)], ", ")
    causes = shortest(definition)

    # The effects are listed with their paths, so a row adds something only if defaults change it.
    rows =
      for {heading, row, _verdict} <- Definition.rows(definition),
          heading != "Effects",
          do: {heading, [row]}

    tag("article", ["data-verdict": "#{verdict(definition)}"], [
      tag("h3", [], [
        tag("span", [], escape(Definition.title(definition))),
        " ",
        tag("small", [], escape(marks))
      ]),
      if(causes == [], do: tag("p", [class: "no_failure"], "No effects"), else: []),
      for(path <- Enum.uniq(Enum.map(causes, & &1.path)), do: effects(causes, path)),
      for(
        {heading, items} <- rows ++ Definition.details(definition),
        do: tag("p", [], escape("#{heading}: #{Enum.join(items, ", ")}"))
      ),
      "\n"
    ])
  end

  defp verdict(%{entries: entries}) do
    verdicts = Enum.map(entries, & &1.verdict)
    Enum.find([:unknown, :can_fail], :no_failure, &(&1 in verdicts))
  end

  # An entry's causes come shortest first, and the full arity's are a step shorter than the others'.
  defp shortest(%{entries: entries}),
    do: entries |> Enum.reverse() |> Enum.flat_map(& &1.causes) |> Enum.uniq_by(& &1.effect)

  defp effects(causes, path) do
    labels = for %{path: ^path, effect: effect} <- causes, do: effect

    tag("details", ["data-effect": Enum.join(labels, " | ")], [
      tag("summary", [], escape(Enum.join(labels, " | "))),
      tag("ol", [], Enum.map(Fold.steps(path), &step/1))
    ])
  end

  defp step({step, count}) do
    tag("li", [], [
      escape("#{step.function} #{step.action}#{Fold.note(count)} "),
      tag("small", [], escape(CallPath.location(step))),
      if(step.source, do: tag("pre", [], escape(step.source)), else: [])
    ])
  end

  defp tag(name, attributes, content) do
    attributes = for {key, value} <- attributes, do: ~s( #{key}="#{escape(value)}")
    ["<", name, attributes, ">", content, "</", name, ">"]
  end
end
