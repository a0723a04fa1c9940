defmodule Litmus.Exceptions.Quoted do
  @moduledoc false
  # Summarises quoted code that comes with no environment.

  alias Litmus.Exceptions
  alias Litmus.Base.Compiler
  alias Litmus.Query.{Info, Snippet}

  @not_variables [:_, :__MODULE__, :__ENV__, :__DIR__, :__CALLER__, :__STACKTRACE__]

  @spec summarise(Macro.t()) :: Exceptions.info()
  def summarise(quoted) do
    with {:error, part} <- Macro.validate(quoted) do
      raise ArgumentError, "expected quoted code, and #{inspect(part)} cannot be part of any"
    end

    with {:ok, source} <- expand(quoted), {:ok, causes} <- Snippet.causes(source) do
      causes |> Enum.flat_map(&effects/1) |> Info.from_effects([])
    else
      _not_understood -> Info.from_effects(Info.anything(), [])
    end
  end

  # A definition stands for a call of it with any arguments.
  defp body({kind, meta, [head, [{:do, _code} | _handlers] = block]})
       when kind in [:def, :defp] do
    {params, guards} = signature(head)
    patterns = if guards == [], do: params, else: [{:when, meta, params ++ guards}]
    fun = {:fn, meta, [{:->, meta, [patterns, handled(block, meta)]}]}
    {{:., meta, [fun]}, meta, Macro.generate_arguments(length(params), __MODULE__)}
  end

  defp body(quoted), do: quoted

  defp signature({:when, _meta, [call, guard]}), do: {elem(signature(call), 0), [guard]}
  defp signature({_name, _meta, context}) when is_atom(context), do: {[], []}
  defp signature({_name, _meta, params}), do: {Enum.map(params, &without_default/1), []}

  defp without_default({:\\, _meta, [pattern, _default]}), do: pattern
  defp without_default(pattern), do: pattern

  defp handled([do: code], _meta), do: code
  defp handled(block, meta), do: {:try, meta, [block]}

  # Every name is offered as an argument. Those that the code binds itself are dropped again.
  defp expand(quoted) do
    {quoted, variables} = quoted |> body() |> Macro.prewalk([], &variables/2)
    env = %{Code.env_for_eval([]) | module: Snippet, function: {:run, 0}}
    env = %{env | requires: :ordsets.union(env.requires, [Bitwise, Integer, Logger, Record])}
    {:ok, Compiler.quietly(fn -> Snippet.source(quoted, env, Enum.uniq(variables)) end)}
  rescue
    _does_not_compile -> :error
  end

  defp variables({name, meta, context}, found)
       when is_atom(name) and is_atom(context) and name not in @not_variables do
    variable = Snippet.variable({name, meta[:counter] || context})
    {{name, [generated: true] ++ Keyword.delete(meta, :version), context}, [variable | found]}
  end

  defp variables(code, found), do: {code, found}

  # Nothing is known of a fun in a free variable, nor of a local function.
  defp effects(%{effect: {:callback, _variable, :call}}), do: Info.anything()

  defp effects(%{effect: effect, path: path}) do
    if match?({:undefined, {Snippet, _name, _arity}}, List.last(path).action),
      do: Info.anything(),
      else: [effect]
  end
end
