defmodule Litmus.Exceptions.Quoted do
  @moduledoc false
  # Summarises quoted code that comes with no environment.

  alias Litmus.{Compiler, Exceptions, Snippet}
  alias Litmus.Exceptions.Info

  @not_variables [:_, :__MODULE__, :__ENV__, :__DIR__, :__CALLER__, :__STACKTRACE__]

  @spec summarise(Macro.t()) :: Exceptions.info()
  def summarise(quoted) do
    with {:error, part} <- Macro.validate(quoted) do
      raise ArgumentError, "expected quoted code, and #{inspect(part)} cannot be part of any"
    end

    with {:ok, source} <- quoted |> body() |> expand(), {:ok, causes} <- Snippet.causes(source) do
      causes |> Enum.flat_map(&effects/1) |> Info.from_effects([])
    else
      _not_understood -> Info.from_effects(Info.anything(), [])
    end
  end

  # A definition stands for a call of it with any arguments.
  defp body({kind, meta, [head, block]}) when kind in [:def, :defp] and is_list(block) do
    {call, guards} =
      with {:when, _, [call, guard]} <- head, do: {call, [guard]}, else: (call -> {call, []})

    params =
      for param <- call |> elem(2) |> then(&if(is_list(&1), do: &1, else: [])),
          do: with({:\\, _, [pattern, _]} <- param, do: pattern)

    patterns = if guards == [], do: params, else: [{:when, meta, params ++ guards}]
    code = with [do: code] <- block, do: code, else: (_handlers -> {:try, meta, [block]})

    {{:., meta, [{:fn, meta, [{:->, meta, [patterns, code]}]}]}, meta,
     Macro.generate_arguments(length(params), __MODULE__)}
  end

  defp body(quoted), do: quoted

  # Every name is offered as an argument. Those that the code binds itself are dropped again.
  defp expand(quoted) do
    {quoted, variables} = Macro.prewalk(quoted, [], &variables/2)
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
