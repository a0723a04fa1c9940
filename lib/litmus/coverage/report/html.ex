defmodule Litmus.Coverage.Report.HTML do
  @moduledoc false
  # A coverage report as one page with no script. It opens on a line for each module.

  import Litmus.Reports.Report.HTML, only: [escape: 1]

  alias Litmus.Coverage.Report
  alias Litmus.Reports.CallPath

  @external_resource style = Path.join(__DIR__, "page.css")
  @style File.read!(style)

  @spec render(Report.t(), String.t()) :: String.t()
  def render(report, project) do
    """
    <!DOCTYPE html>
    <html lang="en">
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Error coverage of #{escape(project)}</title>
    <style>
    #{@style}</style>
    <h1>Error coverage of #{escape(project)}</h1>
    <p>#{Report.totals(report)}</p>
    #{list(:unpredicted, report.unpredicted, &surprise/1)}
    <h2>Errors, by module</h2>
    #{report.functions |> Enum.chunk_by(& &1.module) |> Enum.map(&module/1)}
    #{list(:handlers, Enum.reject(report.handlers, & &1.ran), &handler/1)}
    #{list(:undecided, report.undecided, &surprise/1)}
    #{list(:untraced, report.untraced, &escape("#{&1.module}: #{&1.message}"))}
    </html>
    """
  end

  defp module([first | _others] = entries) do
    %{errors: errors, seen: seen} = Report.tally(entries)

    """
    <details class="module"><summary><span>#{escape(first.module)}</span>\
    <span>#{seen} of #{errors}</span><progress max="#{max(errors, 1)}" value="#{seen}"></progress>\
    </summary>
    #{Enum.map(entries, &function/1)}</details>
    """
  end

  defp function(entry) do
    also = for name <- entry.also_seen, do: "<p>also seen: <code>#{escape(name)}</code></p>"

    "<h3>#{escape(entry.function)} #{place(entry)}</h3>#{Enum.map(entry.errors, &error/1)}#{also}\n"
  end

  defp error(error) do
    steps =
      for step <- error.path,
          do:
            "<li>#{escape("#{step.function} #{step.action}")} #{place(step)}#{code(step.source)}"

    status = Report.status(error)

    ~s(<details><summary><b class="#{hd(String.split(status))}">#{status}</b> ) <>
      "<code>#{escape(error.error)}</code></summary><ol>#{steps}</ol></details>"
  end

  defp list(_key, [], _describe), do: ""

  defp list(key, items, describe),
    do: "<h2>#{Report.heading(key)}</h2><ul>#{Enum.map(items, &"<li>#{describe.(&1)}")}</ul>"

  defp handler(handler),
    do: "#{handler.kind} in #{escape(handler.function)} #{place(handler)}#{code(handler.source)}"

  defp surprise(surprise),
    do: escape(Report.describe(surprise)) <> code(Enum.join(surprise.stack, "\n"))

  defp place(located), do: "<small>#{escape(CallPath.location(located))}</small>"

  defp code(text) when text in [nil, ""], do: ""
  defp code(text), do: "<pre>#{escape(text)}</pre>"
end
