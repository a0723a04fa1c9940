defmodule Litmus.Pure do
  @moduledoc """
  Makes the compiler check a block of code.

      iex> import Litmus.Pure
      iex> pure do
      ...>   [1, 2, 3] |> Enum.map(&(&1 * 2)) |> Enum.sum()
      ...> end
      12

  The check follows calls into your own functions, dependencies and Erlang. It works in functions,
  module bodies, tests, scripts and IEx. In a Mix project it is repeated after every compile, so an
  edit far from the block can fail the build.
  """

  alias Litmus.Base.Block
  alias Litmus.Compile.{Build, InMemory, Records}
  alias Litmus.Query.Snippet
  alias Litmus.Sources.Replay

  @doc """
  Returns the block's value, or rejects it with `Litmus.Pure.ImpurityError` when it is compiled.

  It adds nothing to the compiled code. A fun that comes from outside the block must not be run in
  it, since it could do anything.

  ## Options

    * `:allow_exceptions` - a list of exception modules, `:throw` and `:exit`; or `:any` or
      `:none`. The default is `:none` at level `:pure`, and `:any` at the others.
    * `:level` - the worst `t:Litmus.level/0` that the block may have. The default is `:pure`.
    * `:strict` - when `true`, defects count as exceptions too.
    * `:require_termination` - when `true`, the block must provably end.

  ## Examples

      iex> import Litmus.Pure
      iex> pure allow_exceptions: [ArgumentError] do
      ...>   String.to_integer("42")
      ...> end
      42
  """
  defmacro pure(opts, block), do: expand(opts, block, __CALLER__)

  @doc "`pure/2` with its default options, or with `do:` among them."
  defmacro pure(opts) do
    case Keyword.keyword?(opts) and Keyword.split(opts, [:do, :else, :rescue, :catch, :after]) do
      {block, opts} -> expand(opts, block, __CALLER__)
      false -> expand([], opts, __CALLER__)
    end
  end

  defp expand(_opts, _block, %{context: context}) when context != nil,
    do: raise(ArgumentError, "`pure` cannot be used in a pattern or a guard")

  defp expand(opts, [do: code], env) do
    block = Block.new(opts, code, env)

    cond do
      Records.open?(env) and env.function != nil ->
        Records.mark(env, :pure, block, code)

      Replay.running?() ->
        code

      # The rest of the build is not on disk yet, so the check waits for it.
      Records.open?(env) and Build.current() != nil ->
        Records.record(env, {:body_block, block, snippet(code, env)})
        code

      true ->
        InMemory.Block.check(block, snippet(code, env), code, env)
    end
  end

  defp expand(_opts, other, _env) do
    raise ArgumentError,
          "`pure` takes one do-block, got: #{Macro.to_string(other)}. " <>
            "To handle exceptions, put a `try` inside it"
  end

  # The compiler expands the code again, and warns then. An error is wanted in full.
  defp snippet(code, env) do
    variables = Enum.map(Macro.Env.vars(env), &Snippet.variable/1)

    try do
      Litmus.Base.Compiler.quietly(fn -> Snippet.source(code, env, variables) end)
    rescue
      CompileError -> Snippet.source(code, env, variables)
    end
  end
end
