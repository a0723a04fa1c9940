defmodule Litmus.Reports.Report.Models do
  @moduledoc false
  # The findings about models, as the notes that end a report.

  alias Litmus.{Check, Settings, Wording}
  alias Litmus.CLI.Project

  @typedoc "`message` has two lines: what is wrong, and what to do."
  @type note :: %{file: String.t(), message: String.t()}

  @spec notes(Project.t()) :: [note]
  def notes(project) do
    findings = Check.Models.findings(Settings.engine_options(sources: project.sources))

    for finding <- Enum.sort_by(findings, & &1.details.model),
        do: %{file: finding.details.model, message: Wording.Models.note(finding)}
  end
end
