defmodule Litmus.CLI.Project do
  @moduledoc false
  # The compiled project that a task works on. An umbrella counts as one project, so that each
  # task gives one result.

  alias Litmus.{CLI, Engine, Settings, Sources}
  alias Litmus.Base.Memo
  alias Litmus.Compile.{Build, RecompileHook}
  alias Litmus.Query.{Known, Profile}
  alias Litmus.Wording.AnalysisError

  # With the usual heap, a large report spends half of its time collecting garbage.
  @heap [min_heap_size: 1_000_000, min_bin_vheap_size: 4_000_000]

  @type t :: %{ebins: [Path.t()], sources: Litmus.Check.sources()}

  @doc """
  Compiles the project, and does a task's work on it. Broken contracts do not stop that, since the
  tasks are how one looks into them.
  """
  @spec run!((t -> result)) :: result when result: term
  def run!(work) do
    project = compile!()
    usual = for {flag, words} <- @heap, do: {flag, Process.flag(flag, words)}

    try do
      Memo.during(fn -> work.(project) end)
    after
      for {flag, words} <- usual, do: Process.flag(flag, words)
    end
  end

  defp compile! do
    Mix.Project.get!()

    # A fault in `.litmus.exs` is better told before a long compile.
    Settings.load()
    apps = apps()
    builds = Keyword.values(apps)
    ebins = Enum.map(builds, &Path.join(&1, "ebin"))
    Litmus.Check.warm_up(ebins)

    CLI.Stdout.aside(fn ->
      outcome = Build.unchecked(builds, fn -> Mix.Task.run("compile", ["--return-errors"]) end)

      if Enum.any?(List.wrap(outcome), &match?({:error, _diagnostics}, &1)),
        do: Mix.raise("the project does not compile, so nothing was analysed")
    end)

    # A later task of the same alias must not take this for a compile that passed the check.
    Enum.each(~w(compile compile.all compile.elixir), &Mix.Task.reenable/1)

    hooks = for {app, _build} <- apps, do: RecompileHook.name(app)
    %{ebins: ebins, sources: ebins |> Sources.in_folders() |> Map.drop(hooks)}
  end

  @doc "The modules of the project and of its dependencies."
  @spec with_dependencies() :: Litmus.Check.sources()
  def with_dependencies do
    lib = Path.join(Mix.Project.build_path(), "lib")
    Sources.in_folders(for app <- File.ls!(lib), do: Path.join([lib, app, "ebin"]))
  end

  @spec modules(t) :: [module]
  def modules(project), do: project.sources |> Map.keys() |> Enum.sort()

  @doc "Each module's answer, or why it has none."
  @spec survey!(t, [module], [Engine.option()]) ::
          [
            {module,
             {:ok, Litmus.Engine.Answer.t()} | {:error, Litmus.Engine.Answer.module_error()}}
          ]
  def survey!(project, modules, opts), do: ask!(project, modules, &Engine.survey/2, opts)

  @spec lints!(t, [Engine.option()]) ::
          [{module, {:ok, Engine.Answer.lints()} | {:error, Engine.Answer.module_error()}}]
  def lints!(project, opts), do: ask!(project, modules(project), &Engine.lints/2, opts)

  @doc "Each module's contracts, which take no analysis."
  @spec contracts!(t) :: [{module, {:ok, map} | {:error, Engine.Answer.module_error()}}]
  def contracts!(project), do: ask!(project, modules(project), &Engine.contracts/2, [])

  @doc "What an `assume:` of each function or module would have to list."
  @spec known!(t, [Known.subject()]) :: Known.t()
  def known!(project, subjects), do: subjects |> Known.of(options(project, [])) |> answer!()

  @doc """
  What `keep` makes of each module's profiles, and a message for each module that cannot be read.
  Answers with `paths: true` are large and never cached, so ask for them only to show them.
  """
  @spec profiles!(
          t,
          [module],
          [paths: boolean, defects: boolean],
          (module, [Profile.t()] -> [kept])
        ) ::
          {[kept], [{module, String.t()}]}
        when kept: term
  def profiles!(project, modules, opts, keep \\ fn _module, profiles -> profiles end) do
    survey =
      &Engine.survey(&1, &2, fn module, answer -> keep.(module, Profile.all(module, answer)) end)

    answers = ask!(project, modules, survey, opts)

    {for({_module, {:ok, kept}} <- answers, each <- kept, do: each),
     for({module, {:error, why}} <- answers, do: {module, AnalysisError.describe(module, why)})}
  end

  defp ask!(_project, [], _question, _opts), do: []

  defp ask!(project, modules, question, opts) do
    note = "Analysing #{CLI.count(length(modules), "module")}"

    note
    |> CLI.progress(fn -> question.(modules, options(project, opts)) end)
    |> answer!()
    |> Enum.sort_by(&elem(&1, 0))
  end

  defp options(project, opts), do: Settings.engine_options([sources: project.sources] ++ opts)

  defp answer!({:ok, answer}), do: answer
  defp answer!({:error, reason}), do: Mix.raise(AnalysisError.describe(nil, reason))

  defp apps do
    case Mix.Project.apps_paths() do
      nil ->
        [{Mix.Project.config()[:app], Mix.Project.app_path()}]

      apps ->
        for {app, _path} <- Enum.sort(apps),
            do: {app, Path.join([Mix.Project.build_path(), "lib", Atom.to_string(app)])}
    end
  end
end
