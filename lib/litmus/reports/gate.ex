defmodule Litmus.Reports.Gate do
  @moduledoc false
  # Everything that `mix litmus.check` finds: broken promises, lints and unused settings.

  alias Litmus.{Check, Settings}
  alias Litmus.Base.{Catalogue, Finding}
  alias Litmus.CLI.Project
  alias Litmus.Check.Lints
  alias Litmus.Reports.Gate.Unused
  alias Litmus.Settings.Locations

  @doc "The findings, sorted. `enabled` has those of `Litmus.Check.Lints.on_request/0` to look for."
  @spec findings(Project.t(), [Catalogue.rule()]) :: [Finding.t()]
  def findings(project, enabled) do
    lints =
      project
      |> Project.survey!(Project.modules(project), lints: true, paths: enabled != [])
      |> Enum.flat_map(fn
        {module, {:ok, answer}} -> Lints.findings(module, answer, enabled)
        {module, {:error, reason}} -> [Check.unchecked(module, reason, project.sources)]
      end)

    found = Enum.flat_map(project.ebins, &Check.unfiltered/1) ++ lints
    skipped = for rule <- Lints.on_request() -- enabled, do: Catalogue.fetch!(rule).code

    (found ++ misspelt() ++ Unused.findings(project, found, skipped))
    |> Check.Filter.apply()
    |> Enum.reject(&(Finding.severity(&1) == :information))
  end

  # Whether a name is an exception can be told only once the project is compiled.
  defp misspelt do
    for %{key: :assume, value: {_target, summary}} = entry <- Settings.entries(Locations.own()),
        details <- Check.Declarations.of_bound(summary.raises, "raises:"),
        do: Finding.new(:invalid, %{module: nil, file: entry.file, line: entry.line}, details)
  end
end
