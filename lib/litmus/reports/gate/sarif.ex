defmodule Litmus.Reports.Gate.Sarif do
  @moduledoc false
  # Findings as a SARIF 2.1.0 log, with a code flow for each path.

  alias Litmus.Wording
  alias Litmus.Base.{Catalogue, Finding, JSON}
  alias Litmus.Wording.{Effects, Fold, Manual, Place, Steps}

  @version Mix.Project.config()[:version]

  @doc "`place` says how the log names a file of a module."
  @spec log([Finding.t()], [String.t()], (String.t(), module | nil -> Place.t())) :: JSON.value()
  def log(findings, notes, place) do
    driver = %{name: "Litmus", version: @version, rules: Enum.map(Catalogue.all(), &rule/1)}
    results = Enum.map(findings, &result(&1, place))

    %{
      "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
      version: "2.1.0",
      runs: [Map.merge(%{tool: %{driver: driver}, results: results}, invocations(notes))]
    }
  end

  defp invocations([]), do: %{}

  defp invocations(notes) do
    notifications = for note <- notes, do: %{level: :note, message: message(note)}
    %{invocations: [%{executionSuccessful: true, toolConfigurationNotifications: notifications}]}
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

  defp result(finding, place) do
    flows =
      for {steps, effects} <- Enum.sort(Enum.group_by(finding.causes, & &1.path, & &1.effect)) do
        locations =
          for {step, count} <- Fold.steps(steps) do
            location = location(place.(step.file, elem(step.in, 0)), step.line)

            %{
              location:
                Map.put(location, :message, message(Steps.action(step) <> Fold.note(count)))
            }
          end

        %{
          message: message("It can #{Effects.verbs(effects)}"),
          threadFlows: [%{locations: locations}]
        }
      end

    %{
      ruleId: Finding.code(finding),
      level: level(Finding.severity(finding)),
      message: message(Wording.message(finding)),
      locations: [location(place.(finding.file, finding.module), finding.line)],
      codeFlows: flows
    }
  end

  defp location(place, line),
    do: %{
      physicalLocation: %{artifactLocation: artifact(place), region: %{startLine: max(line, 1)}}
    }

  defp artifact(%{application: nil, path: "/" <> _ = path}), do: %{uri: "file://" <> uri(path)}
  defp artifact(%{application: nil, path: path}), do: %{uri: uri(path)}

  # A base is SARIF's name for a folder that lies elsewhere on each machine.
  defp artifact(place),
    do: %{
      uri: uri(place.path),
      uriBaseId: place.application,
      description: message(Place.name(place))
    }

  defp uri(path), do: URI.encode(path, &(URI.char_unreserved?(&1) or &1 == ?/))

  # In a message, `{0}` is a placeholder and `[text](target)` a link.
  defp message(text) do
    text = String.replace(text, ["{", "}"], &(&1 <> &1))
    %{text: Regex.replace(~r/\[([^\[\]]*)\]\(/, text, fn _link, label -> "\\[#{label}\\](" end)}
  end

  defp level(:information), do: :note
  defp level(severity), do: severity
end
