defmodule Mix.Tasks.Compile.LitmusNif do
  @moduledoc false
  # Runs after the Elixir compiler, which is why it can live in `lib`.

  use Mix.Task.Compiler

  alias Litmus.Native.Library

  @impl true
  def run(_args) do
    case Library.install(File.cwd!()) do
      :noop ->
        {:noop, []}

      :ok ->
        # Mix linked or copied `priv` into the build before the library was in it.
        Mix.Project.build_structure()
        {:ok, []}

      {:error, message} ->
        Mix.shell().error(message)
        {:error, [diagnostic(message)]}
    end
  end

  defp diagnostic(message) do
    %Mix.Task.Compiler.Diagnostic{
      compiler_name: "Litmus",
      file: Path.expand("Cargo.toml"),
      message: message,
      position: 0,
      severity: :error
    }
  end
end
