defmodule Litmus.Test.Project do
  @moduledoc """
  Generated Mix projects that depend on this checkout through a git URL.

      project = Project.new(%{"lib/a.ex" => "defmodule A do end"})
      assert {_output, 0} = Project.mix(project, ["compile"])
      Project.write(project, %{"lib/a.ex" => nil})

  Litmus is fetched and compiled once for the whole run, and each project gets a copy. The
  folders have a space and an accent in their paths. Cargo is never needed.
  """

  import ExUnit.Assertions

  alias Litmus.Native.Cargo

  @type t :: Path.t()

  @typedoc "Contents by relative path. `nil` deletes the file."
  @type files :: %{Path.t() => iodata | nil}

  @checkout Path.expand("../..", __DIR__)

  @doc "A project named `:sample`, unless the files have a `mix.exs`."
  @spec new(files) :: t
  def new(files) do
    project = folder()
    shared = shared()
    copy(Enum.map(~w(deps _build mix.lock), &Path.join(shared, &1)), project)
    write(project, Map.put_new(files, "mix.exs", mix_exs(:sample, deps: [dependency()])))
  end

  @doc "An empty folder, which is removed after the run."
  @spec folder() :: Path.t()
  def folder do
    path = Path.join(root(), "project#{System.unique_integer([:positive])}")
    File.mkdir_p!(path)
    path
  end

  @doc "Litmus, as an entry of `deps:`."
  @spec dependency() :: {:litmus, keyword}
  def dependency, do: {:litmus, git: "file://" <> Path.join(root(), "litmus"), runtime: false}

  @spec mix_exs(atom, keyword) :: String.t()
  def mix_exs(app, config) do
    """
    defmodule #{Macro.camelize("#{app}")}.MixProject do
      use Mix.Project
      def project, do: #{inspect(config ++ [app: app, version: "0.1.0"], limit: :infinity)}
    end
    """
  end

  @doc """
  Writes the files. Mix compares times to the second, so an edit of a built project first waits
  for the next one.
  """
  @spec write(t, files) :: t
  def write(project, files) do
    if File.exists?(Path.join(project, "mix.exs")),
      do: Process.sleep(1020 - rem(System.os_time(:millisecond), 1000))

    for {name, content} <- files, path = Path.join(project, name) do
      File.mkdir_p!(Path.dirname(path))
      if content, do: File.write!(path, content), else: File.rm!(path)
    end

    project
  end

  @doc "Runs `mix`. Standard error is part of the output, unless `stderr_to_stdout: false`."
  @spec mix(t, [String.t()], keyword) :: {String.t(), non_neg_integer}
  def mix(project, args, opts \\ []), do: run(project, "mix", args, opts)

  @doc "Like `mix/3`, and asserts success."
  @spec mix!(t, [String.t()], keyword) :: String.t()
  def mix!(project, args, opts \\ []) do
    {output, status} = mix(project, args, opts)
    assert status == 0, "mix #{Enum.join(args, " ")} failed:\n#{output}"
    output
  end

  @doc "Runs a command with none of this run's Mix settings. Takes the options of `System.cmd/3`."
  @spec run(Path.t(), String.t(), [String.t()], keyword) :: {String.t(), non_neg_integer}
  def run(dir, command, args, opts \\ []) do
    unset =
      Map.new(
        ~w(MIX_ENV MIX_BUILD_ROOT MIX_BUILD_PATH MIX_DEPS_PATH GIT_DIR GIT_INDEX_FILE),
        &{&1, nil}
      )

    env = unset |> Map.put("CARGO_TARGET_DIR", target()) |> Map.merge(Map.new(opts[:env] || []))

    System.cmd(
      command,
      args,
      Keyword.merge([cd: dir, stderr_to_stdout: true], Keyword.put(opts, :env, Map.to_list(env)))
    )
  end

  @doc "Copies the files that `mix.exs` lists for the package, as they are now, to a new folder."
  @spec unpack(Path.t()) :: Path.t()
  def unpack(dir) do
    for pattern <- Litmus.MixProject.project()[:package][:files],
        from <- :filelib.wildcard(String.to_charlist(pattern), String.to_charlist(@checkout)) do
      to = Path.join(dir, from)
      File.mkdir_p!(Path.dirname(to))
      File.cp_r!(Path.join(@checkout, from), to)
    end

    dir
  end

  @doc "Makes a git repository of the folder."
  @spec commit(Path.t()) :: :ok
  def commit(dir) do
    identity = ~w(-c user.name=test -c user.email=test@localhost -c commit.gpgsign=false)

    for args <- [~w(init -q), ~w(add -A), identity ++ ~w(commit -q -m package)],
        do: assert({_output, 0} = run(dir, "git", args))

    :ok
  end

  @doc "Prepares for a run, and has its files removed afterwards."
  @spec start() :: :ok
  def start do
    kept = Path.join(target(), "litmus")
    File.mkdir_p!(kept)
    copy(Path.wildcard(Path.join(@checkout, "priv/native/*#{Cargo.build_id(@checkout)}*")), kept)
    {:ok, _agent} = Agent.start(fn -> nil end, name: __MODULE__)
    System.at_exit(fn _status -> File.rm_rf(root()) end)
  end

  defp shared do
    :ok = Agent.update(__MODULE__, &(&1 || build_shared()), :infinity)
    Agent.get(__MODULE__, & &1)
  end

  defp build_shared do
    commit(unpack(Path.join(root(), "litmus")))
    shared = write(folder(), %{"mix.exs" => mix_exs(:shared, deps: [dependency()])})
    mix!(shared, ~w(do deps.get + deps.compile))

    # A dependency is compiled the same way in every environment.
    for env <- ~w(test prod),
        do: copy([Path.join(shared, "_build/dev")], Path.join(shared, "_build/#{env}"))

    shared
  end

  # Mix would recompile a copy with new times.
  defp copy(sources, to),
    do: assert({"", 0} = System.cmd("cp", ["-pRP" | sources] ++ [to], stderr_to_stdout: true))

  defp target, do: Path.join(root(), "target")
  defp root, do: Path.join(System.tmp_dir!(), "litmus tést #{System.pid()}")
end
