defmodule Mix.Tasks.Suite.Record do
  # The half of `bench/suite.exs` that runs inside the project: `mix test` under the Tracer.
  use Mix.Task

  alias Litmus.Coverage.Tracer

  @compile {:no_warn_undefined, Tracer}

  def run([litmus, file | test_args]) do
    Mix.Task.run("compile")

    # Mix prunes the code path, so Litmus is loaded by hand.
    for beam <- Path.wildcard(Path.join(litmus, "Elixir.Litmus.*.beam")),
        do: :code.load_abs(String.to_charlist(Path.rootname(beam)))

    lib = Path.join(Mix.Project.build_path(), "lib")
    apps = Map.keys(Mix.Project.apps_paths() || %{Mix.Project.config()[:app] => "."})
    ebins = for app <- apps, do: Path.join([lib, "#{app}", "ebin"])
    files = Tracer.files(ebins)
    cache_dir = Path.join(Mix.Project.build_path(), "litmus/suite")
    tracer = Tracer.start(files, detail: :results, cache_dir: cache_dir)

    run = %{
      elixir: System.version(),
      ebins: ebins,
      code_path: for(dir <- :code.get_path(), "#{dir}" =~ Mix.Project.build_path(), do: "#{dir}"),
      beams: Map.new(files, fn {module, beam} -> {module, {beam, md5(beam)}} end),
      exported:
        for(
          {module, _md5} <- tracer.traced,
          {name, arity} <- module.module_info(:exports),
          into: MapSet.new(),
          do: {module, name, arity}
        )
    }

    :ets.new(__MODULE__, [:named_table, :public])
    Code.put_compiler_option(:tracers, [__MODULE__ | Code.get_compiler_option(:tracers)])
    Mix.Task.run("test", test_args)

    run =
      Map.merge(run, %{trace: Tracer.read(tracer), implementations: :ets.tab2list(__MODULE__)})

    File.write!(file, :erlang.term_to_binary(run, [:compressed]))
  end

  # Keeps the modules of test files that implement a behaviour or a protocol.
  def trace(:start, _env), do: Code.put_compiler_option(:debug_info, true)

  def trace({:on_module, beam, _ignore}, %{module: module}) do
    if Module.get_attribute(module, :behaviour) != [], do: :ets.insert(__MODULE__, {module, beam})
    :ok
  end

  def trace(_event, _env), do: :ok

  defp md5(beam) do
    {:ok, {_module, md5}} = :beam_lib.md5(String.to_charlist(beam))
    md5
  end
end
