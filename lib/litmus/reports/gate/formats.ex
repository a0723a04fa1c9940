defmodule Litmus.Reports.Gate.Formats do
  @moduledoc false
  # Findings for a terminal, for a program, and for GitHub Actions.

  alias Litmus.{CLI, Wording}
  alias Litmus.Base.{Finding, JSON}
  alias Litmus.Reports.{CallPath, Gate}
  alias Litmus.Reports.Gate.Sarif
  alias Litmus.Wording.{Calls, Models, Place, Source}

  @spec render(:text | :json | :sarif | :github, [Finding.t()]) :: IO.ANSI.ansidata()
  def render(format, all) do
    {findings, notes} = Enum.split_with(all, &Gate.fails?/1)
    render(format, findings, notes)
  end

  # Notes stay out of the list of findings, which a program may count.
  defp render(:text, findings, notes),
    do: [
      Enum.map(notes, &[Models.aside(&1), "\n\n"]),
      Enum.map(findings, &text/1),
      tally(findings)
    ]

  defp render(:json, findings, notes) do
    document = %{version: 1, findings: Enum.map(findings, &data/1)}
    models = Enum.map(notes, &%{file: &1.details.model, message: Models.note(&1)})
    JSON.document(if models == [], do: document, else: Map.put(document, :models, models))
  end

  defp render(:sarif, findings, notes),
    do: JSON.document(Sarif.log(findings, Enum.map(notes, &Models.note/1), &in_repository/2))

  defp render(:github, findings, notes), do: Enum.map(notes ++ findings, &annotation/1)

  defp tally([]), do: [:green, "No findings.", :reset, "\n"]

  defp tally(findings) do
    codes = findings |> Enum.map(&Finding.code/1) |> Enum.frequencies() |> Enum.sort()
    tally = Enum.map_join(codes, ", ", fn {code, count} -> "#{count} #{code}" end)

    "#{CLI.count(length(findings), "finding")}: #{tally}. " <>
      "`mix litmus.explain #{elem(hd(codes), 0)}` explains a code.\n"
  end

  defp text(finding) do
    [headline | rest] = finding |> Wording.format() |> String.split("\n", parts: 2)
    colour = if Finding.severity(finding) == :error, do: :red, else: :yellow
    [colour, headline, :reset, "\n", Enum.map(rest, &[&1, "\n"]), "\n"]
  end

  defp data(finding) do
    %{
      code: Finding.code(finding),
      severity: Finding.severity(finding),
      module: finding.module && inspect(finding.module),
      function: finding.function && Calls.format(Finding.subject(finding)),
      file: Source.path(finding.file, finding.module),
      line: finding.line,
      headline: Wording.headline(finding),
      message: Wording.message(finding),
      causes: CallPath.data(finding.causes)
    }
  end

  defp annotation(finding) do
    line = if finding.line > 0, do: ",line=#{finding.line}"
    file = finding.file |> in_repository(finding.module) |> Place.name() |> escape(~c"%\r\n:,")
    level = if Gate.fails?(finding), do: Finding.severity(finding), else: :notice

    "::#{level} file=#{file}#{line},title=#{Finding.code(finding)}::" <>
      escape(Wording.message(finding), ~c"%\r\n") <> "\n"
  end

  defp escape(text, special), do: URI.encode(text, &(&1 not in special))

  # GitHub places a finding by its path in the repository, where the project may be a subfolder.
  defp in_repository(file, module) do
    place = Place.of(file, module)
    root = System.get_env("GITHUB_WORKSPACE", File.cwd!())
    relative = file |> Path.expand() |> Path.relative_to(root)

    if place.application || Path.type(relative) == :absolute || not File.exists?(file),
      do: place,
      else: %{place | path: relative}
  end
end
