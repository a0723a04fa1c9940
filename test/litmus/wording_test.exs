defmodule Litmus.WordingTest do
  # Each file of test/snapshots has a program, a rule of dashes, and what compiling it says.
  # `UPDATE_SNAPSHOTS=1 mix test` rewrites the second half.

  # Standard error is shared.
  use ExUnit.Case, async: false

  import ExUnit.CaptureIO

  alias Litmus.Base.Catalogue
  alias Litmus.Test.{Program, Project}

  @snapshots Path.wildcard(Path.expand("../snapshots/*.txt", __DIR__))
  @rule "--------\n"

  for path <- @snapshots do
    test Path.basename(path, ".txt") do
      [source, expected] = unquote(path) |> File.read!() |> String.split(@rule)
      said = compile(source)

      if System.get_env("UPDATE_SNAPSHOTS"),
        do: File.write!(unquote(path), [source, @rule, said]),
        else: assert(said == expected)
    end
  end

  test "a source with CRLF reads the same" do
    [source, expected] = @snapshots |> hd() |> File.read!() |> String.split(@rule)
    assert compile(String.replace(source, "\n", "\r\n")) == expected
  end

  test "every code of a compile in memory has a snapshot" do
    shown = @snapshots |> Enum.map_join(&File.read!/1) |> Program.codes()

    assert for(%{code: "LIT0" <> _ = code} <- Catalogue.all(), code not in shown, do: code) == [
             "LIT012"
           ]
  end

  defp compile(source) do
    dir = Project.write(Project.folder(), %{"shop.ex" => source})

    printed =
      capture_io(:stderr, fn ->
        try do
          Code.compile_file(Path.join(dir, "shop.ex"))
        rescue
          error in [Litmus.ContractError, Litmus.Pure.ImpurityError] ->
            IO.puts(:stderr, Exception.format_banner(:error, error))
        end
      end)

    for module <- [Shop, Shop.Store] do
      :code.purge(module)
      :code.delete(module)
    end

    (printed |> String.replace(dir <> "/", "") |> String.trim_trailing()) <> "\n"
  end
end
