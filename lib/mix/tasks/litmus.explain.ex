defmodule Mix.Tasks.Litmus.Explain do
  @shortdoc "Explains the code of a finding"

  @moduledoc """
  Prints the rule behind a code, an example that breaks it, and the fix.

      $ mix litmus.explain LIT001

  Without a code, it lists them all.
  """

  use Mix.Task

  alias Litmus.CLI
  alias Litmus.Base.Catalogue
  alias Litmus.Wording.Manual

  @impl true
  @spec run([String.t()]) :: :ok
  def run(args) do
    case CLI.parse!(args, "litmus.explain", []) do
      {_opts, []} ->
        CLI.emit(
          for entry <- Catalogue.all(), do: [:bright, entry.code, :reset, "  #{entry.title}\n"]
        )

      {_opts, codes} ->
        CLI.emit(Enum.map_join(codes, "\n", &Manual.text(CLI.ok!(Catalogue.by_code(&1)))))
    end
  end
end
