defmodule Litmus.Coverage.Suite do
  @moduledoc false
  # Runs the current project's tests under the tracer.

  alias Litmus.Coverage.{Trace, Tracer}

  @has_parent "LITMUS_COVERAGE_CHILD"

  @doc """
  Runs `work` in the environment that `mix test` would choose. Mix settles the environment before
  it can find a dependency's task, so this may have to run the task again in another VM.
  """
  @spec in_test_env(String.t(), [String.t()], (() -> :ok)) :: :ok
  def in_test_env(task, args, work) do
    if Mix.env() == :test or System.get_env("MIX_ENV") not in [nil, ""] do
      if System.get_env(@has_parent), do: follow_parent()
      work.()
    else
      again(task, args)
    end
  end

  @spec trace(%{module => Path.t()}, [String.t()]) :: Trace.t()
  def trace(files, args) do
    # This is the compile that `mix test` would do, which must not unload the traced code.
    Mix.Task.run("compile", args -- ["--warnings-as-errors"])
    cache_dir = Path.join([Mix.Project.build_path(), "litmus", "coverage"])
    tracer = Tracer.start(files, detail: :failures, cache_dir: cache_dir)
    Mix.Task.run("test", args)
    Tracer.read(tracer)
  end

  defp again(task, args) do
    mix = System.find_executable("mix")

    cond do
      not in_test_deps?() ->
        Mix.raise("mix #{task} runs the tests, so Litmus needs `only: [:dev, :test]` in mix.exs")

      mix == nil or not match?({:unix, _name}, :os.type()) ->
        Mix.raise("mix #{task} runs the tests, so set MIX_ENV=test")

      true ->
        env = [{~c"MIX_ENV", ~c"test"}, {String.to_charlist(@has_parent), ~c"1"}]
        options = [:nouse_stdio, :exit_status, args: [task | args], env: env]
        port = Port.open({:spawn_executable, mix}, options)

        receive do
          {^port, {:exit_status, 0}} -> :ok
          {^port, {:exit_status, status}} -> exit({:shutdown, status})
        end
    end
  end

  defp in_test_deps? do
    dependency = List.keyfind(Mix.Project.config()[:deps] || [], :litmus, 0, {:litmus})
    opts = dependency |> Tuple.to_list() |> List.last()
    not is_list(opts) or :test in List.wrap(Keyword.get(opts, :only, :test))
  end

  # Ctrl-C reaches only the first VM. The pipe from it closes when it stops.
  defp follow_parent do
    System.delete_env(@has_parent)

    spawn(&halt_with_parent/0)
  end

  @spec halt_with_parent() :: no_return
  defp halt_with_parent do
    port = Port.open({:fd, 3, 4}, [:eof])
    receive do: ({^port, :eof} -> System.halt(1))
  end
end
