defmodule Litmus.Native.Library do
  @moduledoc false
  # Keeps `priv/native` in step with the Rust sources.
  #
  # A library's name holds the hash of its sources, so "up to date" is "exists". Recent builds
  # stay in Cargo's target folder, where other checkouts and toolchains find them without Cargo.
  # Every file arrives by rename: writing over a loaded library crashes the VMs that use it.

  alias Litmus.Native.Cargo

  @prefix "litmus_nif-"
  @builds_kept 8

  @doc "Builds and installs the library of the checkout at `root`, unless it is there."
  @spec install(Path.t()) :: :ok | :noop | {:error, String.t()}
  def install(root) do
    id = Cargo.build_id(root)
    name = @prefix <> id <> extension(:os.type())
    installed = Path.join([root, "priv", "native", name])
    kept = Path.join([Cargo.target_dir(root), "litmus", name])

    if File.regular?(installed) do
      :noop
    else
      with :ok <- build(root, id, kept), do: place(kept, installed, 1)
    end
  end

  @doc "The installed library, without its extension, as `:erlang.load_nif/2` takes it."
  @spec find(Path.t()) :: {:ok, Path.t()} | :error
  def find(priv_dir) do
    case newest_first(Path.join(priv_dir, "native")) do
      [library | _older] -> {:ok, Path.rootname(library)}
      [] -> :error
    end
  end

  @doc "The extension that the VM expects, which on macOS is not the one that Cargo writes."
  @spec extension(Cargo.os()) :: String.t()
  def extension({:win32, _name}), do: ".dll"
  def extension({:unix, _name}), do: ".so"

  defp build(root, id, kept) do
    if File.regular?(kept) do
      :ok
    else
      with {:ok, built} <- Cargo.build(root, id), do: place(built, kept, @builds_kept)
    end
  end

  defp place(from, to, keep) do
    dir = Path.dirname(to)
    partial = Path.join(dir, "partial-#{System.pid()}-#{System.unique_integer([:positive])}")

    with :ok <- File.mkdir_p(dir),
         :ok <- File.cp(from, partial),
         :ok <- File.rename(partial, to) do
      dir |> newest_first() |> List.delete(to) |> Enum.drop(keep - 1) |> Enum.each(&File.rm/1)
    else
      {:error, reason} ->
        File.rm(partial)
        {:error, "Litmus could not copy #{from} to #{to}: #{:file.format_error(reason)}"}
    end
  end

  defp newest_first(dir) do
    with {:ok, names} <- File.ls(dir) do
      dated =
        for @prefix <> _id = name <- names,
            path = Path.join(dir, name),
            {:ok, stat} <- [File.stat(path, time: :posix)],
            do: {stat.mtime, path}

      for {_mtime, path} <- Enum.sort(dated, :desc), do: path
    else
      {:error, _reason} -> []
    end
  end
end
