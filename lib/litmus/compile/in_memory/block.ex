defmodule Litmus.Compile.InMemory.Block do
  @moduledoc false
  # Checks a `pure` block that is in no function and no Mix build, before it runs.

  import Litmus.Compile.InMemory.Verdict

  alias Litmus.Settings
  alias Litmus.Base.{Block, Finding}
  alias Litmus.Check.{Assumptions, Blocks, Declarations, Filter}

  @doc """
  Returns the block's code.

  A script is expanded whole before any of its modules is defined. A block that uses one of them
  is therefore checked just before it runs.
  """
  @spec check(Block.t(), Litmus.Engine.source(), Macro.t(), Macro.Env.t()) :: Macro.t()
  def check(block, source, code, env) do
    place = %{module: env.module, file: env.file, line: block.line}
    to_come = if env.function, do: %{}, else: to_come(env.context_modules)
    findings = block_findings(block, source, place, to_come)

    if Enum.any?(findings, &premature?(&1, to_come)) do
      quote do
        unquote(__MODULE__).check_now(unquote_splicing(Macro.escape([block, source, place])))
        unquote(code)
      end
    else
      report(findings, [])
      code
    end
  end

  @spec check_now(Block.t(), Litmus.Engine.source(), map) :: :ok
  def check_now(block, source, place) do
    findings = block_findings(block, source, place, %{})

    # In a parallel compile, asking for a module waits for the file that defines it.
    arrived = findings |> Enum.flat_map(&missing/1) |> Enum.uniq() |> Enum.filter(&arrives?/1)
    if arrived == [], do: report(findings, []), else: check_now(block, source, place)
  end

  defp arrives?(module) do
    not :erlang.module_loaded(module) and match?({:module, _}, Code.ensure_compiled(module)) and
      Code.ensure_loaded?(module)
  end

  defp block_findings(block, source, place, sources) do
    faults = Declarations.of_bound(Block.bound(block.options), "allow_exceptions:")

    found = Blocks.of_snippet(block, source, place, sources)

    Filter.apply(
      Enum.map(faults, &Finding.new(:invalid, place, &1)) ++
        Assumptions.attach(found, Settings.engine_options(sources: sources))
    )
  end
end
