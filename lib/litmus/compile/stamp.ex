defmodule Litmus.Compile.Stamp do
  @moduledoc false
  # Remembers that a build passed, so that a compile with nothing to do need not start the engine.
  #
  # Mix's own "nothing to do" is not enough: an earlier run may have compiled an edit and been
  # stopped before the check. So the stamp covers the manifests of every application in the build,
  # which hold the digests of their sources, and whatever else a verdict rests on.

  alias Litmus.Settings
  alias Litmus.Compile.Build

  @spec current() :: binary
  def current do
    lib = Path.join(Mix.Project.build_path(), "lib")
    own = Path.basename(Mix.Project.app_path())

    apps =
      for app <- entries(lib),
          do:
            {app, manifests(Path.join(lib, app)),
             app != own and stat(Path.join([lib, app, "ebin"]))}

    # What the engine believes in place of reading code.
    knowledge =
      for dir <-
            ["litmus/priv/stdlib", "litmus/priv/models"] ++
              Enum.map(entries(lib), &"#{&1}/priv/litmus"),
          name <- entries(Path.join(lib, dir)),
          do: {dir, name, File.read(Path.join([lib, dir, name]))}

    settings = Settings.load()
    models = Enum.map(settings.models, &File.read/1)

    engine =
      {entries(Path.join(lib, "litmus/priv/native")), System.version(),
       :erlang.system_info(:version)}

    :erlang.md5(:erlang.term_to_binary({apps, knowledge, engine, Enum.sort(settings), models}))
  end

  @spec passed?(Build.t(), binary) :: boolean
  def passed?(build, stamp), do: File.read(path(build)) == {:ok, stamp}

  @spec pass(Build.t(), binary) :: :ok | {:error, File.posix()}
  def pass(build, stamp), do: File.write(path(build), stamp)

  @spec forget(Build.t()) :: :ok | {:error, File.posix()}
  def forget(build), do: pass(build, "")

  @spec remove(Build.t()) :: :ok | {:error, File.posix()}
  def remove(build), do: File.rm(path(build))

  @doc "Whether the application has been checked at all, as every one with a promise has."
  @spec exists?(Build.t()) :: boolean
  def exists?(build), do: File.exists?(path(build), [:raw])

  defp path(build), do: Path.join(build, ".mix/compile.litmus")

  defp manifests(app_path) do
    for name <- ["compile.elixir", "compile.erlang"],
        path = Path.join([app_path, ".mix", name]),
        do: {stat(path), File.read(path)}
  end

  defp stat(path),
    do: with({:ok, stat} <- File.stat(path, time: :posix), do: {stat.mtime, stat.size})

  defp entries(dir) do
    case File.ls(dir) do
      {:ok, names} -> Enum.sort(names)
      {:error, _reason} -> []
    end
  end
end
