defmodule Litmus.Models.ShippedTest do
  use ExUnit.Case, async: true

  test "the application of every shipped model has tests" do
    assert {:ok, models} = Litmus.Engine.models()

    shipped =
      for %{source: :litmus, status: status} <- models, do: String.to_atom(elem(status, 1))

    assert MapSet.new(shipped) == MapSet.new(tested())
  end

  # The files are read, since only some of them may be part of this run.
  defp tested do
    for path <- Path.wildcard(Path.join(__DIR__, "*_test.exs")),
        {:use, _, [{:__aliases__, _, [:Litmus, :Models, :Case]}, opts]} <-
          path |> File.read!() |> Code.string_to_quoted!() |> Macro.prewalker(),
        app <- opts[:models],
        do: app
  end
end
