defmodule Litmus.Settings do
  @moduledoc false
  # What the current project says about every question and finding. Nothing else decides the
  # engine's cache folder, the assumptions, or which findings are left out.

  alias Litmus.Engine
  alias Litmus.Settings.{Locations, Reader}

  @type t :: %{assume: [Engine.assumption()], ignore: [{code :: String.t(), mfa | module}]}

  @doc "Raises `Mix.Error` if a `.litmus.exs` is badly written."
  @spec load() :: t
  def load do
    entries = if mix_project?(), do: entries(Locations.in_force()), else: []

    %{
      assume: for(%{key: :assume, value: value} <- entries, do: value),
      ignore: for(%{key: :ignore, value: value} <- entries, do: value)
    }
  end

  @doc "The entries of the files that exist, each with its place."
  @spec entries([Path.t()]) :: [Reader.entry()]
  def entries(files) do
    case Reader.read(Enum.filter(files, &File.exists?/1)) do
      {:ok, entries} -> entries
      {:error, message} -> Mix.raise(message)
    end
  end

  @doc "Adds the project's options to those of one question."
  @spec engine_options([Engine.option()]) :: [Engine.option()]
  def engine_options(opts \\ []) do
    # The engine is waiting for this process, and would never get to its question.
    if Litmus.Sources.Replay.running?(),
      do: raise("a module's body uses Litmus while Litmus reads it")

    Keyword.merge([cache_dir: cache_dir(), assume: load().assume], opts)
  end

  @doc "Whether Mix is running, with a project."
  @spec mix_project?() :: boolean
  def mix_project?, do: Process.whereis(Mix.ProjectStack) != nil and Mix.Project.get() != nil

  defp cache_dir do
    if mix_project?(), do: Path.join(Mix.Project.build_path(), "litmus")
  end
end
