defmodule Litmus.Models.Build do
  @moduledoc """
  Builds a program with stand-ins of its libraries, and asks the engine about it.

  All of that happens in a second VM, which the tests share and take turns at. So the tests' own
  VM never has a stand-in on its code path, and what other tests define is no part of the build.

  The stand-in of an application is `libraries/NAME.exs`, which is compiled when it is first
  needed. It opens with `library(version: "1.0.0", needs: [:other])`.
  """

  alias Litmus.Engine
  alias Litmus.Models.Stubs
  alias Litmus.Test.Project

  @type program :: %{source: String.t(), file: Path.t(), line: pos_integer}

  @libraries Path.expand("libraries", __DIR__)

  # The engine reads debug info, so optimising the byte code would only take time.
  @unoptimised ~c"[no_copt, no_ssa_opt, no_bool_opt, no_share_opt, no_bsm_opt, no_postopt]"

  # A scheduler that spins while it waits would take time from the engine's threads.
  @no_spinning ~w(+sbwt none +sbwtdcpu none +sbwtdio none)

  @doc "The functions that the program writes out, by line, and the applications with a model in use."
  @spec survey(program, [atom]) :: %{functions: %{pos_integer => map}, modelled: [atom]}
  def survey(program, libraries) do
    Agent.start(&start_vm/0, name: __MODULE__)

    case Agent.get(__MODULE__, &call(&1, program, libraries), :infinity) do
      {:ok, survey} -> survey
      {:error, message} -> raise message
    end
  end

  defp start_vm do
    ebins = for app <- [:elixir, :logger, :litmus], do: :filename.join(:code.lib_dir(app), "ebin")

    {:ok, vm, _node} =
      :peer.start_link(%{
        connection: :standard_io,
        args: Enum.map(@no_spinning ++ ["-pa" | ebins], &to_charlist/1),
        env: [{~c"ERL_COMPILER_OPTIONS", @unoptimised}]
      })

    {:ok, _started} = :peer.call(vm, :application, :ensure_all_started, [:elixir], :infinity)
    {vm, Project.folder()}
  end

  defp call({vm, folder}, program, libraries),
    do: :peer.call(vm, __MODULE__, :build_and_survey, [folder, program, libraries], :infinity)

  @doc false
  def build_and_survey(folder, program, libraries) do
    Code.compiler_options(docs: false, ignore_module_conflict: true)
    code_path = :code.get_path()
    output = capture_warnings()

    try do
      Enum.each(libraries, &add_library(folder, &1))
      {:ok, survey_program(Path.join(folder, "app/ebin"), program)}
    catch
      class, reason ->
        {_input, printed} = StringIO.contents(output)
        {:error, printed <> Exception.format(class, reason, __STACKTRACE__)}
    after
      :code.set_path(code_path)
    end
  end

  # The programs make mistakes on purpose, which the compiler warns of.
  defp capture_warnings do
    {:ok, output} = StringIO.open("")
    if Process.whereis(:standard_error), do: Process.unregister(:standard_error)
    Process.register(output, :standard_error)
    output
  end

  defp add_library(folder, app) do
    ebin = Path.join(folder, "#{app}/ebin")

    if to_charlist(ebin) not in :code.get_path() do
      file = Path.join(@libraries, "#{app}.exs")
      {:__block__, _, [{:library, _, [opts]} | forms]} = parse(File.read!(file), file, 1)
      Enum.each(opts[:needs] || [], &add_library(folder, &1))

      if not File.dir?(ebin) do
        compile([quote(do: import(Stubs)) | forms], file, ebin)
        resource = ~s({application, #{app}, [{vsn, "#{opts[:version]}"}]}.\n)
        File.write!(Path.join(ebin, "#{app}.app"), resource)
      end

      Code.prepend_path(ebin)
    end
  end

  defp survey_program(ebin, %{source: source, file: file, line: line}) do
    File.rm_rf!(ebin)
    risk = quote(do: import(Stubs, only: [risk: 1, risk: 2]))
    modules = compile([risk, parse(source, file, line)], file, ebin)

    for module <- modules do
      :code.purge(module)
      :code.delete(module)
    end

    Code.prepend_path(ebin)

    # Stand-ins stay loaded for their macros, but only those on the code path are in this build.
    opts = [project: [ebin], locate: fn _module -> :on_path end, cache: false]
    {:ok, surveys} = Engine.survey(modules, opts)
    {:ok, models} = Engine.models(opts)
    findings = if source =~ "findings:", do: findings(modules, opts), else: %{}

    functions =
      for {_module, {:ok, survey}} <- surveys,
          %{generated: false} = function <- Enum.sort_by(survey.functions, & &1.arity),
          into: %{},
          do:
            {function.line,
             function
             |> Map.take([:name, :arity, :level, :info, :tags])
             |> Map.put(:findings, findings[function.line])}

    modelled = for %{status: {:used, app, _lacking}} <- models, do: String.to_atom(app)
    %{functions: functions, modelled: Enum.uniq(modelled)}
  end

  # The kinds of each function's lints, by its line.
  defp findings(modules, opts) do
    {:ok, answers} = Engine.lints(modules, opts)

    for {_module, {:ok, answer}} <- answers,
        function <- answer.functions,
        into: %{},
        do: {function.line, Enum.map(function.lints, &elem(&1, 0))}
  end

  defp parse(source, file, line), do: Code.string_to_quoted!(source, file: file, line: line)

  defp compile(forms, file, ebin) do
    beams = Code.compile_quoted({:__block__, [], forms}, file)
    File.mkdir_p!(ebin)
    for {module, beam} <- beams, do: File.write!(Path.join(ebin, "#{module}.beam"), beam)
    Keyword.keys(beams)
  end
end
