defmodule Litmus.Exceptions.Graph do
  @moduledoc false
  # Spreads summaries over a call graph that the user made. The engine closes over numbers, so
  # this numbers the functions and the effects, and reads the answer back.

  alias Litmus.{Engine, Stdlib}
  alias Litmus.Query.{Info, Results}

  @spec propagate(%{mfa => [mfa]}, Litmus.results()) :: Litmus.results()
  def propagate(graph, initial) do
    calls = for {caller, callees} <- graph, callee <- callees!(callees), do: {caller, callee}
    given = Enum.uniq(Map.keys(graph) ++ Map.keys(initial))
    functions = Enum.uniq(given ++ Enum.map(calls, &elem(&1, 1)))
    own = Enum.map(functions, &own(Results.mfa!(&1), graph, initial))

    effects = Enum.map(own, &Info.to_effects/1)
    labels = effects |> Enum.concat() |> Enum.uniq()

    {node_of, label_of, effect_of} =
      {numbered(functions), numbered(labels), List.to_tuple(labels)}

    reached =
      Engine.reachable_labels(
        for({caller, callee} <- calls, do: {node_of[caller], node_of[callee]}),
        for(effects <- effects, do: Enum.map(effects, &label_of[&1]))
      )

    Map.new(Enum.zip([given, own, reached]), fn
      {function, :unknown, _labels} ->
        {function, :unknown}

      {function, info, labels} ->
        {function, Info.from_effects(Enum.map(labels, &elem(effect_of, &1)), info.callbacks)}
    end)
  end

  defp own(function, graph, initial) do
    case initial do
      %{^function => info} -> info
      _none when is_map_key(graph, function) -> Info.from_effects([], [])
      _none -> Stdlib.get_exception_info(function) || :unknown
    end
  end

  defp callees!(callees) when is_list(callees) or is_struct(callees, MapSet), do: callees

  defp callees!(other),
    do: raise(ArgumentError, "expected a list of callees, got: #{inspect(other)}")

  defp numbered(items), do: items |> Enum.with_index() |> Map.new()
end
