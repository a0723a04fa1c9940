defmodule Litmus.Native.Cargo do
  @moduledoc false
  # Builds the NIF's library with Cargo.

  @typedoc "As from `:os.type/0`."
  @type os :: {:unix | :win32, atom}

  @doc "A hash of everything that the library is built from."
  @spec build_id(Path.t()) :: String.t()
  def build_id(root) do
    crates = root |> Path.join("native") |> entries()
    manifests = [Path.join(root, "Cargo.toml"), Path.join(root, "Cargo.lock")]
    inputs = for crate <- crates, part <- ["Cargo.toml", "src"], do: Path.join(crate, part)

    contents =
      for {path, content} <- Enum.flat_map(manifests ++ inputs, &read_tree/1),
          do: [Path.relative_to(path, root), <<0, byte_size(content)::64>>, content]

    contents |> :erlang.md5() |> Base.encode16(case: :lower)
  end

  @spec target_dir(Path.t()) :: Path.t()
  def target_dir(root) do
    case System.get_env("CARGO_TARGET_DIR", "") do
      "" -> Path.join(root, "target")
      dir -> Path.expand(dir, root)
    end
  end

  @doc "Returns the path of the library that Cargo wrote."
  @spec build(Path.t(), String.t()) :: {:ok, Path.t()} | {:error, String.t()}
  def build(root, build_id) do
    with {:ok, cargo} <- executable() do
      IO.puts(:stderr, "Compiling Litmus's Rust core")
      target = target_dir(root)
      env = [{"LITMUS_BUILD_ID", build_id}, {"CARGO_TARGET_DIR", target}]

      case System.cmd(cargo, arguments(:os.type()), cd: root, env: env, stderr_to_stdout: true) do
        {_output, 0} -> {:ok, Path.join([target, "release", artifact(:os.type())])}
        {output, status} -> {:error, "#{output}\nCargo could not build Litmus (status #{status})"}
      end
    end
  end

  @spec arguments(os) :: [String.t()]
  def arguments(os) do
    common = ~w(--release --locked -p litmus_nif)

    case os do
      # The `enif_*` symbols come from the VM when it loads the library.
      {:unix, :darwin} ->
        ["rustc" | common] ++ ~w(-- -C link-arg=-undefined -C link-arg=dynamic_lookup)

      _other ->
        ["build" | common]
    end
  end

  @doc "What Cargo calls the library."
  @spec artifact(os) :: String.t()
  def artifact({:win32, _name}), do: "litmus_nif.dll"
  def artifact({:unix, :darwin}), do: "liblitmus_nif.dylib"
  def artifact({:unix, _name}), do: "liblitmus_nif.so"

  defp executable do
    case System.find_executable("cargo") do
      nil ->
        {:error,
         "Litmus needs Cargo to build its Rust core, and there is no `cargo` on the PATH. " <>
           "Install Rust (https://rustup.rs) and compile again."}

      cargo ->
        {:ok, cargo}
    end
  end

  defp read_tree(path) do
    case File.read(path) do
      {:ok, content} -> [{path, content}]
      {:error, _folder_or_missing} -> path |> entries() |> Enum.flat_map(&read_tree/1)
    end
  end

  defp entries(dir) do
    case File.ls(dir) do
      {:ok, names} -> for name <- Enum.sort(names), do: Path.join(dir, name)
      {:error, _reason} -> []
    end
  end
end
