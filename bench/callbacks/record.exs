defmodule Mix.Tasks.Callbacks.Record do
  # The half of `bench/callbacks.exs` that runs inside the project: `mix test` under the Recorder.
  # The user's code is what the files under a folder named `test` or `*_test` define.
  use Mix.Task

  alias Litmus.Callbacks.Recorder

  @compile {:no_warn_undefined, [Recorder, Litmus.Engine]}

  def run([litmus, file | test_args]) do
    Mix.Task.run("compile")

    # Mix prunes the code path, so Litmus is loaded by hand.
    Code.append_path(litmus)

    for beam <- Path.wildcard(Path.join(litmus, "Elixir.Litmus.*.beam")),
        do: Code.ensure_loaded(String.to_atom(Path.basename(beam, ".beam")))

    {:ok, modelled} = Litmus.Engine.modelled([])
    Code.delete_path(litmus)
    code_path = for dir <- :code.get_path(), "#{dir}" =~ Mix.Project.build_path(), do: "#{dir}"
    recorder = Recorder.start(:processes, modelled)
    Process.register(recorder, __MODULE__)
    :ets.new(__MODULE__, [:named_table, :public])

    for beam <- Path.wildcard(Path.join(Mix.Project.compile_path(), "*.beam")),
        {:module, module} <- [Code.ensure_loaded(String.to_atom(Path.basename(beam, ".beam")))],
        Path.relative_to_cwd("#{module.module_info(:compile)[:source]}") =~ ~r{^\w*test/},
        do: add(module, File.read!(beam))

    Code.put_compiler_option(:tracers, [__MODULE__ | Code.get_compiler_option(:tracers)])
    Mix.Task.run("test", test_args)

    run = %{
      calls: Recorder.stop(recorder),
      beams: :ets.tab2list(__MODULE__),
      code_path: code_path
    }

    File.write!(file, :erlang.term_to_binary(run, [:compressed]))
  end

  def trace(:start, _env), do: Code.put_compiler_option(:debug_info, true)
  def trace({:on_module, beam, _ignore}, %{module: module}), do: add(module, beam)
  def trace(_event, _env), do: :ok

  defp add(module, beam) do
    :ets.insert(__MODULE__, {module, beam})
    Recorder.add_user(Process.whereis(__MODULE__), module, beam)
  end
end
