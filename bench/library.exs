# Measures how many functions of compiled applications have a definite answer, and a quiet one.
#
#     mix run bench/library.exs FOLDER [--project APP] [--no-models] [APP...]
#
# FOLDER holds applications, as a project's `_build/dev/lib` does. Of the `--project`, all public
# functions count; of the other APPs, or of all the others, the documented ones.
defmodule Bench.Library do
  def main(argv) do
    {opts, [folder | apps]} =
      OptionParser.parse!(argv, strict: [project: :string, models: :boolean])

    ebin = &Path.expand(Path.join([folder, &1, "ebin"]))
    all = for app <- File.ls!(folder), app != "litmus", File.dir?(ebin.(app)), do: app
    if all == [], do: Mix.raise("#{folder} holds no compiled application")
    Enum.each(all, &Code.append_path(ebin.(&1)))

    project = List.wrap(opts[:project])
    engine = [project: Enum.map(project, ebin), shipped_models: opts[:models] != false]
    libraries = if apps == [] and project == [], do: Enum.sort(all), else: apps

    IO.puts("| application | functions | definite | with `MatchError` or `CaseClauseError` |")
    IO.puts("| --- | --- | --- | --- |")
    for app <- project, do: row(app, answers(ebin.(app), &public/1, engine))

    found =
      Enum.flat_map(libraries, &row(&1, answers(ebin.(&1), fn m -> documented(m) end, engine)))

    row("all the libraries", found)
  end

  defp answers(ebin, select, engine) do
    wanted =
      for {module, _source} <- Litmus.Sources.in_folder(ebin),
          functions = select.(module),
          functions != [],
          into: %{},
          do: {module, functions}

    {:ok, answers} = Litmus.Engine.summaries(Map.keys(wanted), engine)

    for {module, {:ok, summaries}} <- answers,
        {name, arity, level, info} <- summaries,
        {name, arity} in wanted[module] do
      errors = if info == :unknown, do: [:dynamic], else: info.errors
      %{definite: level != :unknown and :dynamic not in errors, errors: errors}
    end
  end

  defp public(module) do
    {:ok, {_module, [exports: exports]}} = :beam_lib.chunks(:code.which(module), [:exports])
    Enum.reject(exports, fn {name, _arity} -> String.starts_with?("#{name}", "__") end)
  end

  defp documented(module) do
    for {:docs_v1, _, _, _, doc, _, docs} when doc != :hidden <- [Code.fetch_docs(module)],
        {{:function, name, most}, _, _, %{} = text, meta} when text != %{} <- docs,
        arity <- (most - Map.get(meta, :defaults, 0))..most,
        do: {name, arity}
  end

  defp row(_name, []), do: []

  defp row(name, answers) do
    share = &"#{Float.round(100 * Enum.count(answers, &1) / length(answers), 1)}%"
    noisy = share.(&(MatchError in &1.errors or CaseClauseError in &1.errors))
    IO.puts("| #{name} | #{length(answers)} | #{share.(& &1.definite)} | #{noisy} |")
    answers
  end
end

Bench.Library.main(System.argv())
