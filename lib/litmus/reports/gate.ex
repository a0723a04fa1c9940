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
    lints = lints(project, enabled)
    found = Enum.flat_map(project.ebins, &Check.unfiltered/1) ++ lints
    skipped = for rule <- Lints.on_request() -- enabled, do: Catalogue.fetch!(rule).code

    (found ++ misspelt() ++ Unused.findings(project, found, skipped))
    |> Check.Filter.apply()
    |> Enum.reject(&(Finding.severity(&1) == :information))
  end

  defp lints(project, enabled) do
    {shown, plain} =
      project
      |> Project.survey!(Project.modules(project), lints: true)
      |> Enum.map(fn {module, answer} ->
        {module, answer, of_module(project, module, answer, enabled)}
      end)
      |> Enum.split_with(&needs_paths?(&1, enabled))

    with_paths = Project.survey!(project, Enum.map(shown, &elem(&1, 0)), lints: true, paths: true)

    Enum.flat_map(plain, &elem(&1, 2)) ++
      Enum.flat_map(with_paths, fn {module, answer} ->
        of_module(project, module, answer, enabled)
      end)
  end

  defp of_module(_project, module, {:ok, answer}, enabled),
    do: Lints.findings(module, answer, enabled)

  defp of_module(project, module, {:error, reason}, _enabled),
    do: [Check.unchecked(module, reason, project.sources)]

  # Paths are needed to show a cause, and to tell what a `@raises` rests on. A path that can only
  # fail comes with its own.
  defp needs_paths?({_module, {:ok, answer}, findings}, enabled) do
    Enum.any?(findings, &(&1.causes != [] and &1.rule != :can_only_fail)) or
      (:wide_raises in enabled and List.keymember?(answer.contracts, :raises, 0))
  end

  defp needs_paths?(_unreadable, _enabled), do: false

  # Whether a name is an exception can be told only once the project is compiled.
  defp misspelt do
    for %{key: :assume, value: {_target, summary}} = entry <- Settings.entries(Locations.own()),
        details <- Check.Declarations.of_bound(summary.raises, "raises:"),
        do: Finding.new(:invalid, %{module: nil, file: entry.file, line: entry.line}, details)
  end
end
