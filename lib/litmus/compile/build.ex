defmodule Litmus.Compile.Build do
  @moduledoc false
  # Checks a Mix project after its Elixir compiler has run, when every module is on disk.
  #
  # The check is registered by each module that is compiled with a promise, and by the
  # `Litmus.Compile.RecompileHook` at the start of every other build. So it sees edits anywhere, and
  # fails the build until the fault is mended, with no line in the user's `mix.exs`.

  alias Litmus.{Check, Settings, Sources}
  alias Litmus.Base.{Compiler, Finding, Store}
  alias Litmus.Compile.{Diagnostics, Docs, ProjectOptions, RecompileHook, Stamp}

  @type outcome :: {Mix.Task.Compiler.status(), [Mix.Task.Compiler.Diagnostic.t()]}

  @typedoc "The application's folder under `_build`."
  @type t :: Path.t()

  @doc "The build that this process compiles a file for."
  @spec current() :: t | nil
  def current do
    with dir when dir != nil <- Compiler.destination(),
         true <- Settings.mix_project?() and not Mix.Project.umbrella?(),
         true <- Path.expand(dir) == Path.expand(Mix.Project.compile_path()) do
      path()
    else
      _elsewhere -> nil
    end
  end

  @spec attach(t, Macro.Env.t()) :: :ok
  def attach(build, %{module: module}) do
    watch()

    # A task that defers the check has warmed the engine up already.
    if !Store.get({:deferred, build}) and Store.claim({:warm, build}, true), do: warm_up()
    Store.put({{:compiled, build}, module}, true)

    # `mix compile.elixir` on its own never comes to the check, which the next compile must run.
    if Store.claim({:at_exit, build}, true) do
      System.at_exit(fn _status ->
        Store.get({:due, build}) && RecompileHook.update(build, false)
      end)
    end

    :ok
  end

  @doc "Has the check run at the end of this compile."
  @spec watch() :: false
  def watch do
    build = path()
    Store.put({:due, build}, true)

    Mix.Task.Compiler.after_compiler(:elixir, fn outcome ->
      if Store.take({:due, build}), do: finish(build, outcome), else: outcome
    end)

    false
  end

  @doc """
  Runs `compile` without the check of these builds, for a task that must work on a project with
  findings. No stamp is left, so the next compile does check.
  """
  @spec unchecked([t], (() -> result)) :: result when result: term
  def unchecked(builds, compile) do
    Enum.each(builds, &Store.put({:deferred, Path.expand(&1)}, true))
    compile.()
  after
    Enum.each(builds, &Store.take({:deferred, Path.expand(&1)}))
  end

  @doc "The work of the `:litmus` compiler: the check, unless it has just passed, and the docs."
  @spec run(outcome) :: outcome
  def run(outcome) do
    build = path()
    outcome = finish(build, outcome)

    cond do
      Store.get({:deferred, build}) -> Mix.Task.reenable("compile.litmus")
      elem(outcome, 0) != :error -> update_docs(build)
      true -> :ok
    end

    outcome
  end

  # `MIX_BUILD_PATH` may be relative, or have `..` in it.
  defp path, do: Path.expand(Mix.Project.app_path())

  defp warm_up do
    Check.warm_up([Mix.Project.compile_path()])
  rescue
    # The check reports a fault in `.litmus.exs`, where it is not taken for a compile error.
    Mix.Error -> :ok
  end

  defp finish(build, {status, diagnostics} = outcome) do
    Store.take({:warm, build})
    compiled = Enum.filter(Store.names({:compiled, build}), &Store.take({{:compiled, build}, &1}))
    listed? = ProjectOptions.compiler?()
    unless listed?, do: Docs.remove(build)

    cond do
      status == :error or Store.get({:deferred, build}) ->
        RecompileHook.update(build, listed?)
        outcome

      status == :noop and passed?(build) ->
        outcome

      hook(build, listed?) == :absent ->
        Stamp.remove(build)
        outcome

      true ->
        {status, found} = leniently({:ok, []}, fn -> check(build, compiled) end)
        {status, diagnostics ++ found}
    end
  end

  defp passed?(build), do: leniently(true, fn -> Stamp.passed?(build, Stamp.current()) end)

  defp hook(build, listed?) do
    state = RecompileHook.update(build, listed?)

    cond do
      listed? or fetched?() ->
        :ok

      ProjectOptions.docs?() ->
        Diagnostics.warn("`docs: true` needs #{ProjectOptions.line()}")

      state == :error ->
        Diagnostics.warn(
          "on this Elixir, a promise is checked only when a module with one is compiled. " <>
            "To check after every edit, add #{ProjectOptions.line()}"
        )

      true ->
        :ok
    end

    state
  end

  defp check(build, compiled) do
    stamp = Stamp.current()
    Stamp.forget(build)
    findings = Check.project(Mix.Project.compile_path())
    {errors, notes} = Enum.split_with(findings, &(Finding.severity(&1) == :error))
    notes = Enum.filter(notes, &(&1.module in compiled))

    # A failed check stops the later compilers, which make up for it only after an `:ok`.
    cond do
      fetched?() ->
        Stamp.pass(build, stamp)
        Diagnostics.of_dependency(errors)
        {:ok, []}

      errors == [] ->
        Stamp.pass(build, stamp)
        {:ok, Diagnostics.report(notes ++ of_models())}

      true ->
        diagnostics = Diagnostics.report(errors ++ notes ++ of_models())

        # An editor shows the docs while the promise is being mended.
        if ProjectOptions.compiler?(), do: update_docs(build)
        {:error, diagnostics}
    end
  end

  # These never change the status, so `--warnings-as-errors` does not fail on them.
  defp of_models do
    sources = Sources.in_folder(Mix.Project.compile_path())
    Check.Models.findings(Settings.engine_options(sources: sources))
  end

  defp update_docs(build) do
    leniently(:ok, fn ->
      if ProjectOptions.docs?(), do: Docs.update(build), else: Docs.remove(build)
    end)
  end

  # A fetched dependency's promises and settings are its own business: its user cannot mend them.
  defp fetched?, do: Mix.Project.config()[:build_scm].fetchable?()

  defp leniently(default, work) do
    work.()
  rescue
    error ->
      unless fetched?(), do: reraise(error, __STACKTRACE__)

      Diagnostics.warn(
        "#{Mix.Project.config()[:app]} was not checked: #{Exception.message(error)}"
      )

      default
  end
end
