defmodule Litmus.Native.Library do
  @moduledoc false
  # Keeps `priv/native` in step with the Rust sources.
  #
  # A library's name holds the hash of its sources, so "up to date" is "exists, and is for this
  # platform". Recent builds stay in Cargo's target folder, where other checkouts and toolchains
  # find them without Cargo.
  # Every file arrives by rename: writing over a loaded library crashes the VMs that use it.

  alias Litmus.Native.{Cargo, Platform}

  @prefix "litmus_nif-"
  @builds_kept 8

  @doc "Builds and installs the library of the checkout at `root`, unless it is there."
  @spec install(Path.t()) :: :ok | :noop | {:error, String.t()}
  def install(root) do
    {id, installed, kept} = places(root)

    cond do
      usable?(installed) ->
        :noop

      usable?(kept) ->
        place(kept, installed, 1)

      true ->
        with {:error, message} <- build(root, id, installed, kept),
             do: {:error, misfit(installed) <> message}
    end
  end

  @doc "Builds the library anew, in place of one that the VM refuses."
  @spec rebuild(Path.t()) :: :ok | {:error, String.t()}
  def rebuild(root) do
    {id, installed, kept} = places(root)
    build(root, id, installed, kept)
  end

  @doc "The installed library, without its extension, as `:erlang.load_nif/2` takes it."
  @spec find(Path.t()) :: {:ok, Path.t()} | :error
  def find(priv_dir) do
    case Enum.find(newest_first(Path.join(priv_dir, "native")), &usable?/1) do
      nil -> :error
      library -> {:ok, Path.rootname(library)}
    end
  end

  @doc "The extension that the VM expects, which on macOS is not the one that Cargo writes."
  @spec extension(Cargo.os()) :: String.t()
  def extension({:win32, _name}), do: ".dll"
  def extension({:unix, _name}), do: ".so"

  defp places(root) do
    id = Cargo.build_id(root)
    name = @prefix <> id <> extension(:os.type())

    {id, Path.join([root, "priv", "native", name]),
     Path.join([Cargo.target_dir(root), "litmus", name])}
  end

  defp build(root, id, installed, kept) do
    with {:ok, built} <- Cargo.build(root, id),
         :ok <-
           if(usable?(built), do: :ok, else: {:error, misfit(built) <> Cargo.target_advice()}),
         :ok <- place(built, kept, @builds_kept),
         do: place(kept, installed, 1)
  end

  defp usable?(path) do
    with {:ok, platform} <- Platform.of_library(path),
         do: Platform.fits?(platform),
         else: (:error -> false)
  end

  # A package for Windows and one for another system differ in the extension.
  defp misfit(path) do
    for file <- Enum.uniq([path, Path.rootname(path) <> ".so", Path.rootname(path) <> ".dll"]),
        File.regular?(file),
        into: "" do
      case Platform.of_library(file) do
        {:ok, platform} ->
          "#{file} is for #{Platform.name(platform)}, and this VM is for #{Platform.name(Platform.current())}.\n"

        :error ->
          "#{file} is not a library.\n"
      end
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
