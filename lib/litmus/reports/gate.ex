defmodule Litmus.Reports.Gate do
  @moduledoc false
  # Everything that `mix litmus.check` finds: broken promises, lints, unused settings and slips
  # in models.

  alias Litmus.{Check, Settings}
  alias Litmus.Base.{Catalogue, Finding}
  alias Litmus.CLI.Project
  alias Litmus.Check.Lints
  alias Litmus.Reports.Gate.Unused
  alias Litmus.Settings.Locations

  @doc """
  The findings, sorted. `enabled` has those of `Litmus.Check.Lints.on_request/0` to look for. Only a
  note on a model has the severity `:information`.
  """
  @spec findings(Project.t(), [Catalogue.rule()]) :: [Finding.t()]
  def findings(project, enabled) do
    lints = lints(project, enabled)
    found = Enum.flat_map(project.ebins, &Check.unfiltered/1) ++ lints
    skipped = for rule <- Lints.on_request() -- enabled, do: Catalogue.fetch!(rule).code

    (found ++ misspelt() ++ Unused.findings(project, found, skipped))
    |> Check.Filter.apply()
    |> Enum.reject(&(Finding.severity(&1) == :information))
    |> Enum.concat(Check.Models.findings(Settings.engine_options(sources: project.sources)))
    |> Finding.sort()
  end

  @doc "Whether the finding fails the check."
  @spec fails?(Finding.t()) :: boolean
  def fails?(finding), do: Finding.severity(finding) != :information

  defp lints(project, enabled) do
    found =
      for {module, answer} <-
            Project.lints!(project, contradictions: :contradicted_spec in enabled),
          finding <- of_module(project, module, answer),
          do: finding

    found ++ requested(project, enabled -- [:contradicted_spec])
  end

  defp requested(_project, []), do: []

  defp requested(project, rules) do
    declaring = if :wide_raises in rules, do: declaring(project), else: []
    others = if :missing_bang in rules, do: Project.modules(project) -- declaring, else: []
    suspects = declaring ++ missing_a_bang(project, others)

    for {module, {:ok, answer}} <- Project.survey!(project, suspects, paths: true),
        finding <- Lints.requested(module, answer, rules),
        do: finding
  end

  defp of_module(_project, module, {:ok, answer}),
    do: Lints.findings(module, answer)

  defp of_module(project, module, {:error, reason}),
    do: [Check.unchecked(module, reason, project.sources)]

  # Only paths tell what a `@raises` rests on, so every module with one needs them.
  defp declaring(project) do
    for {module, {:ok, answer}} <- Project.contracts!(project),
        List.keymember?(answer.contracts, :raises, 0),
        do: module
  end

  # A survey without paths is cached, and rules most modules out.
  defp missing_a_bang(project, modules) do
    for {module, {:ok, answer}} <- Project.survey!(project, modules, []),
        Lints.requested(module, answer, [:missing_bang]) != [],
        do: module
  end

  # Whether a name is an exception can be told only once the project is compiled.
  defp misspelt do
    for %{key: :assume, value: {_target, summary}} = entry <- Settings.entries(Locations.own()),
        details <- Check.Declarations.of_bound(summary.raises, "raises:"),
        do: Finding.new(:invalid, %{module: nil, file: entry.file, line: entry.line}, details)
  end
end
