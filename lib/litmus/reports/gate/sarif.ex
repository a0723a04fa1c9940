defmodule Litmus.Reports.Gate.Sarif do
  @moduledoc false
  # Findings as a SARIF 2.1.0 log, with a code flow for each path.

  alias Litmus.Wording
  alias Litmus.Base.{Catalogue, Finding, JSON}
  alias Litmus.Wording.{Effects, Manual, Steps}

  @version Mix.Project.config()[:version]

  @doc "`path` gives the path by which the log names a file."
  @spec log([Finding.t()], (String.t() -> String.t())) :: JSON.value()
  def log(findings, path) do
    driver = %{name: "Litmus", version: @version, rules: Enum.map(Catalogue.all(), &rule/1)}

    %{
      "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
      version: "2.1.0",
      runs: [%{tool: %{driver: driver}, results: Enum.map(findings, &result(&1, path))}]
    }
  end

  defp rule(entry) do
    %{
      id: entry.code,
      name: Macro.camelize(Atom.to_string(entry.rule)),
      shortDescription: %{text: entry.title},
      fullDescription: %{text: Manual.page(entry.rule).rule},
      help: %{text: Manual.text(entry)},
      defaultConfiguration: %{level: level(entry.severity)}
    }
  end

  defp result(finding, path) do
    flows =
      for {steps, effects} <- Enum.sort(Enum.group_by(finding.causes, & &1.path, & &1.effect)) do
        locations =
          for step <- steps,
              do: %{
                location: Map.put(location(step, path), :message, message(Steps.action(step)))
              }

        %{
          message: message("It can #{Effects.verbs(effects)}"),
          threadFlows: [%{locations: locations}]
        }
      end

    %{
      ruleId: Finding.code(finding),
      level: level(Finding.severity(finding)),
      message: message(Wording.message(finding)),
      locations: [location(finding, path)],
      codeFlows: flows
    }
  end

  defp location(%{file: file, line: line}, path) do
    file = path.(file)
    uri = URI.encode(file, &(URI.char_unreserved?(&1) or &1 == ?/))
    uri = if String.starts_with?(file, "/"), do: "file://" <> uri, else: uri
    %{physicalLocation: %{artifactLocation: %{uri: uri}, region: %{startLine: max(line, 1)}}}
  end

  # In a message, `{0}` is a placeholder and `[text](target)` a link.
  defp message(text) do
    text = String.replace(text, ["{", "}"], &(&1 <> &1))
    %{text: Regex.replace(~r/\[([^\[\]]*)\]\(/, text, fn _link, label -> "\\[#{label}\\](" end)}
  end

  defp level(:information), do: :note
  defp level(severity), do: severity
end
