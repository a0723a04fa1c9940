defmodule Litmus.Compile.Build do
  @moduledoc false
  # Checks a Mix project after its Elixir compiler has run, when every module is on disk.
  #
  # The check is registered by each module that is compiled with a promise, and by the project's
  # `Litmus.Compile.RecompileHook` at the start of every other build. So it sees edits anywhere, and fails
  # the build until the fault is mended, with no line in the user's `mix.exs`.

  alias Litmus.{Check, Settings, Wording}
  alias Litmus.Base.{Catalogue, Compiler, Finding, Store}
  alias Litmus.Compile.{RecompileHook, Stamp}
  alias Mix.Task.Compiler.Diagnostic

  @typedoc "The application's folder under `_build`."
  @type t :: Path.t()

  @doc "The build that this process compiles a file for."
  @spec current() :: t | nil
  def current do
    with dir when dir != nil <- Compiler.destination(),
         true <- Settings.mix_project?() and not Mix.Project.umbrella?(),
         true <- Path.expand(dir) == Mix.Project.compile_path() do
      Mix.Project.app_path()
    else
      _elsewhere -> nil
    end
  end

  @spec attach(t, Macro.Env.t()) :: :ok
  def attach(build, %{module: module} = env) do
    watch()
    if Store.claim({:warm, build}, true), do: warm_up()
    Store.put({{:compiled, build}, module}, true)
    RecompileHook.ensure(build, env)
  end

  @doc "Has the check run at the end of this compile."
  @spec watch() :: false
  def watch do
    build = Mix.Project.app_path()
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
    Enum.each(builds, &Store.put({:deferred, &1}, true))
    compile.()
  after
    Enum.each(builds, &Store.take({:deferred, &1}))
  end

  defp warm_up do
    Check.warm_up(Mix.Project.compile_path())
  rescue
    # The check reports a fault in `.litmus.exs`, where it is not taken for a compile error.
    Mix.Error -> :ok
  end

  defp finish(build, {status, diagnostics}) do
    Store.take({:warm, build})
    compiled = Enum.filter(Store.names({:compiled, build}), &Store.take({{:compiled, build}, &1}))
    RecompileHook.tidy(build)
    stamp = Stamp.current()

    cond do
      status == :error or Store.get({:deferred, build}) ->
        {status, diagnostics}

      status == :noop and Stamp.passed?(build, stamp) ->
        {status, diagnostics}

      true ->
        Stamp.forget(build)
        findings = Check.project(Mix.Project.compile_path())
        {errors, notes} = Enum.split_with(findings, &(Finding.severity(&1) == :error))
        if errors == [], do: Stamp.pass(build, stamp)
        reported = Finding.sort(errors ++ Enum.filter(notes, &(&1.module in compiled)))

        # A failed check stops the later compilers, which make up for it only after an `:ok`.
        {if(errors == [], do: :ok, else: :error), diagnostics ++ Enum.map(reported, &report/1)}
    end
  end

  defp report(finding) do
    case Catalogue.fetch!(finding.rule) do
      %{error: nil} -> IO.puts(:stderr, Wording.format(finding) <> "\n")
      %{error: error} -> Mix.shell().error("** (#{inspect(error)}) #{Wording.format(finding)}\n")
    end

    %Diagnostic{
      compiler_name: "Litmus",
      file: Path.expand(finding.file),
      position: finding.line,
      severity: Finding.severity(finding),
      message: Wording.message(finding)
    }
  end
end
