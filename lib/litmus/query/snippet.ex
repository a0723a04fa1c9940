defmodule Litmus.Query.Snippet do
  @moduledoc false
  # Code outside any function, dressed as a module of this name so that the engine can read it.
  # The module has one function, whose arguments are the code's free variables and whose body is
  # marked as a block.

  alias Litmus.{Engine, Settings}
  alias Litmus.Base.Compiler
  alias Litmus.Engine.Answer
  alias Litmus.Query.Results
  alias Litmus.Sources.Definitions

  @spec source(Macro.t(), Macro.Env.t(), [Macro.t()]) :: Engine.source()
  def source(code, env, variables) do
    {code, opaque} = Macro.prewalk(code, [], &replace_opaque/2)
    fun = {:fn, [], [{:->, [], [Enum.uniq(variables ++ opaque), code]}]}
    {:fn, _, [{:->, _, [params, body]}]} = Compiler.expand(fun, env)

    used =
      MapSet.new(
        for {name, meta, context} when is_atom(context) <- Macro.prewalker(body),
            do: {name, meta[:version]}
      )

    params =
      for {name, meta, _context} = param <- params, {name, meta[:version]} in used, do: param

    meta = [line: env.line]
    body = {:__block__, [litmus: {:pure, 0}] ++ meta, [nil, body]}

    Definitions.source(
      env.file,
      [{{:run, length(params)}, :def, meta, [{meta, params, [], body}]}],
      []
    )
  end

  @doc "The node for a variable, as `Macro.Env.vars/1` names it, that never warns of being unused."
  @spec variable({atom, term}) :: Macro.t()
  def variable({name, context}) when is_atom(context), do: {name, [generated: true], context}
  def variable({name, counter}), do: {name, [generated: true, counter: counter], nil}

  @doc "What running the code can do."
  @spec causes(Engine.source(), %{module => Engine.source()}) ::
          {:ok, [Answer.cause()]} | {:error, String.t()}
  def causes(source, sources \\ %{}) do
    opts = Settings.engine_options(paths: true, sources: Map.put(sources, __MODULE__, source))

    with {:ok, %{__MODULE__ => %{functions: [function]}}} <-
           Results.all(Engine.survey([__MODULE__], opts)),
         do: {:ok, List.first(function.blocks, function).causes}
  end

  # In a module's body an attribute is read from the compiler's tables, which is no effect of the
  # user's. Like the stack trace, it is a value from outside.
  defp replace_opaque({:@, _meta, [{name, _, context}]}, found)
       when is_atom(name) and is_atom(context),
       do: opaque(:"@#{name}", found)

  defp replace_opaque({:__STACKTRACE__, _meta, context}, found) when is_atom(context),
    do: opaque(:stacktrace, found)

  defp replace_opaque(code, found), do: {code, found}

  defp opaque(name, found),
    do: {variable({name, __MODULE__}), [variable({name, __MODULE__}) | found]}
end
