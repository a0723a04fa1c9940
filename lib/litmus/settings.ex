defmodule Litmus.Settings do
  @moduledoc false
  # What the current project says about every question and finding. Nothing else decides the
  # engine's cache folder, the assumptions, or which findings are left out.

  alias Litmus.Engine
  alias Litmus.Settings.{Configuration, Locations, Reader}

  @typedoc "An ignored code with the subject `nil` is ignored everywhere. Paths are absolute."
  @type t :: %{
          assume: [Engine.assumption()],
          ignore: [{code :: String.t(), mfa | module | nil}],
          unchecked: [module | :throw | :exit],
          models: [Path.t()],
          closed_world: boolean,
          configuration: [Configuration.entry()]
        }

  @doc "Raises `Mix.Error` if a `.litmus.exs` is badly written."
  @spec load() :: t
  def load do
    given = Enum.group_by(in_force(), & &1.key, & &1.value)

    [:assume, :ignore, :unchecked, :models]
    |> Map.new(&{&1, Enum.uniq(Map.get(given, &1, []))})
    |> Map.put(:closed_world, false not in Map.get(given, :closed_world, []))
    |> Map.put(:configuration, if(mix_project?(), do: Configuration.current(), else: []))
  end

  @doc "The entries that apply to the current project."
  @spec in_force() :: [Reader.entry()]
  def in_force, do: if(mix_project?(), do: entries(Locations.in_force()), else: [])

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

    # The engine needs `unchecked:` too, since code behind a `@callback_raises` may fail in those
    # ways as well as in the declared ones.
    project = load() |> Map.delete(:ignore) |> Enum.sort()
    Keyword.merge([cache_dir: cache_dir(), project: ebins()] ++ project, opts)
  end

  @doc "Whether Mix is running, with a project."
  @spec mix_project?() :: boolean
  def mix_project?, do: Process.whereis(Mix.ProjectStack) != nil and Mix.Project.get() != nil

  defp ebins, do: if(mix_project?(), do: Locations.ebins(), else: [])

  defp cache_dir do
    if mix_project?(), do: Path.join(Mix.Project.build_path(), "litmus")
  end
end
