defmodule Litmus.Analysis.DifferentialTest do
  # Slices of `bench/accuracy.exs` and `bench/programs.exs`. Both capture standard error.
  use ExUnit.Case

  alias Litmus.Differential.{Library, Programs, Subjects}

  test "whatever a library function fails with is predicted, and its entry holds" do
    reports = Library.run(Subjects.modules(), seed: 1, calls: 60)
    assert Enum.flat_map(reports, & &1.faults) == []
    assert reports |> Enum.map(&map_size(&1.seen)) |> Enum.sum() > 2000
  end

  test "whatever a generated program fails with is predicted" do
    {reports, _warnings} =
      ExUnit.CaptureIO.with_io(:stderr, fn ->
        1..100 |> Enum.chunk_every(10) |> Enum.flat_map(&Programs.run/1)
      end)

    assert Enum.flat_map(reports, & &1.misses) == []
    assert Enum.count(reports, &(&1.definite? and &1.seen != [])) > 30
  end
end
