# Runs the ExUnit suite of any Mix project under the tracer, and holds Litmus to what happened.
# The project need not depend on Litmus.
#
#     mix run bench/suite.exs PROJECT [OPTIONS] [-- ARGUMENTS OF MIX TEST]
#     mix run bench/suite.exs --load TRACE [OPTIONS]
#
#     --save TRACE     keeps the trace, for --load. It holds until the project is compiled anew
#     --dependency     analyses the project as one of its users' dependencies
#     --no-models      leaves out the models that come with Litmus
#     --limits SEED    analyses under tiny random limits
#     --only PREFIX    judges only the modules whose names start so
#     --verbose        gives an example of each failure that is filed only as a defect, too
#
# It exits with status 1 if a failure was missed or a result was ruled out.
Code.require_file("suite/findings.exs", __DIR__)

defmodule Suite do
  alias Litmus.Engine

  @switches [save: :string, load: :string, dependency: :boolean, models: :boolean] ++
              [limits: :integer, only: :string, verbose: :boolean]

  def main(argv) do
    {own, rest} = Enum.split_while(argv, &(&1 != "--"))
    {opts, projects} = OptionParser.parse!(own, strict: @switches)

    run =
      case {projects, opts[:load]} do
        {[project], nil} -> record(project, Enum.drop(rest, 1), opts[:save])
        {[], file} when file != nil -> load(file)
        _neither_or_both -> Mix.raise("give a project's folder, or --load TRACE")
      end

    if Suite.Findings.print(check(run, opts), opts) > 0, do: System.halt(1)
  end

  defp record(project, test_args, save) do
    File.regular?(Path.join(project, "mix.exs")) || Mix.raise("#{project} has no mix.exs")
    file = Path.expand(save || Path.join(System.tmp_dir!(), "litmus-#{System.pid()}.trace"))
    File.mkdir_p!(Path.dirname(file))
    partial = file <> ".partial"
    recorder = Path.join(__DIR__, "suite/record.exs")
    args = ["-r", recorder, "-S", "mix", "suite.record", Mix.Project.compile_path(), partial]
    env = [{"MIX_ENV", "test"}, {"MIX_BUILD_ROOT", nil}, {"MIX_BUILD_PATH", nil}]

    System.cmd("elixir", args ++ test_args, cd: project, env: env, into: IO.stream(:stderr, :line))

    File.rename(partial, file) == :ok || Mix.raise("the suite did not run to its end")
    run = load(file)
    unless save, do: File.rm!(file)
    run
  end

  defp load(file) do
    run = file |> File.read!() |> :erlang.binary_to_term()

    if run.elixir != System.version(),
      do: Mix.raise("#{file} was recorded with Elixir #{run.elixir}: check it with the same")

    for {module, {beam, md5}} <- run.beams,
        :beam_lib.md5(String.to_charlist(beam)) != {:ok, {module, md5}},
        do: Mix.raise("#{beam} has changed since the trace was recorded")

    run
  end

  defp check(%{trace: trace} = run, opts) do
    run.code_path |> Enum.reverse() |> Enum.each(&Code.prepend_path/1)
    judged? = &String.starts_with?(inspect(elem(&1.mfa, 0)), opts[:only] || "")
    failures = Enum.filter(trace.failures, judged?)
    results = Enum.filter(trace.results, judged?)
    modules = Enum.uniq(for %{mfa: {module, _name, _arity}} <- failures ++ results, do: module)

    engine =
      [
        project: if(opts[:dependency], do: [], else: run.ebins),
        shipped_models: Keyword.get(opts, :models, true)
      ] ++ if(opts[:limits], do: [limits: opts[:limits], cache: false], else: [])

    # A mock returns what it likes, so for results the closed world has the test files' modules too.
    built = Map.new(run[:implementations] || [], fn {module, beam} -> {module, {:beam, beam}} end)

    %{
      failures: failures,
      results: results,
      untraced: trace.untraced,
      exported: run.exported,
      infos: by_function(Engine.summaries(modules, engine)),
      shapes: by_function(Engine.results(modules, [sources: built] ++ engine))
    }
  end

  defp by_function({:error, {_engine_or_model, message}}), do: Mix.raise(message)

  defp by_function({:ok, answers}) do
    for {module, {:ok, functions}} <- answers, function <- functions, into: %{} do
      [name, arity | rest] = Tuple.to_list(function)
      {{module, name, arity}, List.last(rest)}
    end
  end
end

Suite.main(System.argv())
