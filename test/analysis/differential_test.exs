defmodule Litmus.Analysis.DifferentialTest do
  # Slices of `bench/accuracy.exs`, `bench/programs.exs` and `bench/findings.exs`, which capture
  # standard error.
  use ExUnit.Case

  alias Litmus.Differential.{Findings, Library, Linked, Programs, Single, Subjects}

  test "whatever a library function fails with or returns is predicted, and its entry holds" do
    reports = Library.run(Subjects.modules(), seed: 1, calls: 60)
    assert Enum.flat_map(reports, & &1.faults) == []
    assert reports |> Enum.map(&map_size(&1.seen)) |> Enum.sum() > 2000
  end

  test "whatever a generated program fails with or returns is predicted" do
    reports = run(1..100, 50, Single)
    assert misses(reports) == []
    assert Enum.count(reports, &(&1.definite? and &1.seen != [])) > 30
    assert Enum.count(reports, &(&1.results > 0)) > 30
  end

  test "so is that of a program whose modules are values, and have several owners" do
    reports = run(1..30, 10, Linked)
    assert misses(reports) == []
    assert Enum.count(reports, &(&1.definite? and &1.seen != [])) > 5
    assert Enum.count(reports, &(&1.results > 0)) > 5
  end

  test "a run shows nearly every finding in a generated program" do
    {reports, _warnings} =
      ExUnit.CaptureIO.with_io(:stderr, fn -> Findings.run(Enum.to_list(1001..1100)) end)

    assert [%{shown: shown, unshown: unshown, only_tiny: only_tiny}] = reports
    assert length(shown) > 80
    assert length(unshown) <= div(length(shown), 49)

    # A match on a value that tiny limits have blurred is presumed to hold, which rarely opens a path.
    assert length(only_tiny) <= 1
  end

  defp run(seeds, batch, generator) do
    {reports, _warnings} =
      ExUnit.CaptureIO.with_io(:stderr, fn ->
        # Each batch starts the engine ten times.
        seeds |> Enum.chunk_every(batch) |> Enum.flat_map(&Programs.run(&1, generator))
      end)

    reports
  end

  defp misses(reports), do: for(report <- reports, miss <- report.misses, do: miss.text)
end
