defmodule Litmus.Native.Cargo do
  @moduledoc false
  # Builds the NIF's library with Cargo.

  alias Litmus.Native.Platform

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
      env = [{"LITMUS_BUILD_ID", build_id}, {"CARGO_TARGET_DIR", target_dir(root)}]
      env = env ++ rustflags(Platform.current(), System.get_env())

      {output, status} =
        System.cmd(cargo, arguments(:os.type()), cd: root, env: env, stderr_to_stdout: true)

      {messages, text} =
        output |> String.split("\n") |> Enum.split_with(&String.starts_with?(&1, "{"))

      text = Enum.join(text, "\n")

      case {status, Enum.flat_map(messages, &libraries/1)} do
        {0, [library | _others]} ->
          {:ok, library}

        {0, []} ->
          {:error, "#{text}\nCargo wrote no library for Litmus. #{target_advice()}"}

        _failed ->
          advice = if text =~ "target may not be installed", do: ". #{target_advice()}"
          {:error, "#{text}\nCargo could not build Litmus (status #{status})#{advice}"}
      end
    end
  end

  @spec target_advice() :: String.t()
  def target_advice do
    "Litmus runs in the compiler, so if CARGO_BUILD_TARGET or Cargo's build.target names another " <>
      "platform, compile once with CARGO_BUILD_TARGET set to the host that `cargo -vV` prints."
  end

  @doc "On musl, Rust links the C library statically by default, and then cannot make a shared one."
  @spec rustflags(Platform.t(), %{String.t() => String.t()}) :: [{String.t(), String.t()}]
  def rustflags(%{libc: :musl}, env) do
    # Cargo reads only the first of these that is set.
    {name, separator} =
      if Map.has_key?(env, "CARGO_ENCODED_RUSTFLAGS"),
        do: {"CARGO_ENCODED_RUSTFLAGS", "\x1F"},
        else: {"RUSTFLAGS", " "}

    flags = Enum.reject([env[name], "-Ctarget-feature=-crt-static"], &(&1 in [nil, ""]))
    [{name, Enum.join(flags, separator)}]
  end

  def rustflags(_platform, _env), do: []

  @spec arguments(os) :: [String.t()]
  def arguments(os) do
    common = ~w(--release --locked -p litmus_nif --message-format=json-render-diagnostics)

    case os do
      # The `enif_*` symbols come from the VM when it loads the library.
      {:unix, :darwin} ->
        ["rustc" | common] ++ ~w(-- -C link-arg=-undefined -C link-arg=dynamic_lookup)

      _other ->
        ["build" | common]
    end
  end

  # Where the library is depends on Cargo's configuration, so its own word is taken. A message is a
  # line of JSON, whose escapes Elixir's include.
  defp libraries(message) do
    for [_match, list] <-
          Regex.scan(~r/"filenames":\s*\[((?:"(?:[^"\\]|\\.)*"|[,\s])*)\]/, message),
        [_match, text] <- Regex.scan(~r/"((?:[^"\\]|\\.)*)"/, list),
        path = Macro.unescape_string(text),
        path =~ ~r/litmus_nif\.(so|dylib|dll)$/,
        do: path
  end

  defp executable do
    case System.find_executable("cargo") do
      nil ->
        {:error,
         "Litmus needs Cargo to build its Rust core, and there is no `cargo` on the PATH. " <>
           "Install Rust (https://rustup.rs) and compile again, or use a package of Litmus " <>
           "that was built for #{Platform.name(Platform.current())}."}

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
