defmodule Litmus.Compile.Records do
  @moduledoc false
  # Collects what a module promises in its `:litmus_contracts` attribute, and sees to it that the
  # module is checked: by `Litmus.Compile.Build` after a Mix compile, and otherwise by `Litmus.Compile.InMemory`.
  #
  # The hooks are set while a macro expands. Code put in the module's body would have to be
  # compiled, which costs more than the check.

  alias Litmus.Base.Block
  alias Litmus.Compile.{Build, InMemory}
  alias Litmus.Engine.Answer
  alias Litmus.Sources.Replay

  @typedoc "What the attribute holds. Nothing else of Litmus's is in a compiled module."
  @type entry ::
          Answer.contract()
          | {:effects | :forbids, {atom, arity}, [atom]}
          | {:param_name, {atom, arity}, position :: pos_integer, atom}
          | {:require_raises, functions :: [{atom, arity}]}
          | {:invalid, line :: non_neg_integer, {atom, arity} | nil, String.t()}
          | {:pure, id :: integer, Block.t()}
          | {:body_block, Block.t(), Litmus.Engine.source()}
          | {:show, id :: integer, line :: non_neg_integer}

  @doc "Whether the environment is that of a module that can still take records."
  @spec open?(Macro.Env.t()) :: boolean
  def open?(%{module: module}), do: module != nil and Module.open?(module)

  @spec attach(Macro.Env.t()) :: :ok
  def attach(%{module: module} = env) do
    unless Module.has_attribute?(module, :litmus_contracts) do
      Module.register_attribute(module, :litmus_contracts, accumulate: true, persist: true)

      cond do
        Replay.running?() -> :ok
        build = Build.current() -> Build.attach(build, env)
        true -> InMemory.attach(module)
      end
    end

    :ok
  end

  @spec record(Macro.Env.t(), entry) :: :ok
  def record(env, record) do
    attach(env)
    Module.put_attribute(env.module, :litmus_contracts, record)
  end

  @doc """
  Records `{kind, id, details}`, and returns the code with a mark that the engine reports under
  that id. A block of one expression would lose its metadata; the `nil` compiles to nothing.
  """
  @spec mark(Macro.Env.t(), :pure | :show, term, Macro.t()) :: Macro.t()
  def mark(%{module: module} = env, kind, details, code) do
    id = Module.get_attribute(module, :litmus_marks) || 0
    Module.put_attribute(module, :litmus_marks, id + 1)
    record(env, {kind, id, details})
    {:__block__, [litmus: {kind, id}, line: env.line], [nil, code]}
  end
end
