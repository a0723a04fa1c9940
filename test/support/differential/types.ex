defmodule Litmus.Differential.Types do
  @moduledoc false
  # Draws a value of a type, as Erlang's abstract format writes it. Past a fixed depth, and for a
  # type whose definition cannot be had, it draws any term.

  alias Litmus.Differential.{Samples, Terms}

  @max_depth 12

  @typedoc "The module that a type is written in, and what its variables stand for."
  @type scope :: %{module: module, variables: %{atom => {tuple, scope | :same}}, depth: integer}

  @spec scope(module, %{atom => tuple}) :: scope
  def scope(module, constraints) do
    variables = Map.new(constraints, fn {name, type} -> {name, {type, :same}} end)
    %{module: module, variables: variables, depth: 0}
  end

  @spec draw(tuple, scope) :: term
  def draw(_type, %{depth: depth}) when depth > @max_depth, do: []
  def draw({:ann_type, _, [_name, type]}, scope), do: draw(type, scope)
  def draw({tag, _, value}, _scope) when tag in [:atom, :integer, :char], do: value
  def draw({:op, _, :-, type}, scope), do: -draw(type, scope)

  def draw({:op, _, op, left, right}, scope),
    do: apply(:erlang, op, draw_all([left, right], scope))

  def draw({:user_type, _, name, args}, scope), do: named(scope.module, name, args, scope)
  def draw({:type, _, name, args}, scope), do: built_in(name, args, deeper(scope))

  def draw({:remote_type, _, [{:atom, _, module}, {:atom, _, name}, args]}, scope),
    do: named(module, name, args, scope)

  def draw({:var, _, name}, scope) do
    case scope.variables[name] do
      nil -> Terms.any(1)
      {type, :same} -> draw(type, deeper(scope))
      {type, outer} -> draw(type, %{outer | depth: scope.depth})
    end
  end

  defp draw_all(types, scope), do: Enum.map(types, &draw(&1, scope))
  defp deeper(scope), do: %{scope | depth: scope.depth + 1}

  defp named(module, name, args, scope) do
    with :error <- Samples.of(module, name),
         {:ok, {type, parameters}} <- Map.fetch(definitions(module), {name, length(args)}) do
      variables = Map.new(Enum.zip(parameters, args), fn {{:var, _, v}, t} -> {v, {t, scope}} end)
      draw(type, %{module: module, variables: variables, depth: scope.depth + 1})
    else
      {:ok, sample} -> sample
      :error -> Terms.any(1)
    end
  end

  defp definitions(module) do
    with nil <- Process.get({__MODULE__, module}) do
      types =
        for {:ok, types} <- [Code.Typespec.fetch_types(module)],
            {_kind, {name, type, parameters}} <- types,
            into: %{},
            do: {{name, length(parameters)}, {type, parameters}}

      Process.put({__MODULE__, module}, types)
      types
    end
  end

  defp built_in(:union, types, scope), do: draw(Terms.pick(types), scope)
  defp built_in(:tuple, :any, _scope), do: List.to_tuple(Terms.several(0, fn -> Terms.any(0) end))
  defp built_in(:tuple, types, scope), do: List.to_tuple(draw_all(types, scope))
  defp built_in(nil, [], _scope), do: []

  defp built_in(name, args, scope) when name in [:list, :maybe_improper_list],
    do: list(0, args, scope)

  defp built_in(name, args, scope)
       when name in [:nonempty_list, :nonempty_maybe_improper_list, :nonempty_improper_list],
       do: list(1, args, scope)

  defp built_in(:map, :any, _scope),
    do: Map.new(Terms.several(0, fn -> {Terms.atom(), Terms.any(1)} end))

  defp built_in(:map, fields, scope) do
    for {:type, _, kind, pair} <- fields,
        kind == :map_field_exact or Terms.one_in?(2),
        into: %{} do
      List.to_tuple(draw_all(pair, scope))
    end
  end

  defp built_in(:fun, [{:type, _, :product, parameters}, result], scope),
    do: Terms.fun(length(parameters), Terms.several(2, fn -> draw(result, scope) end))

  defp built_in(name, _args, _scope) when name in [:fun, :function],
    do: Terms.fun(Terms.pick([0, 1, 2]), [Terms.any(1)])

  defp built_in(:range, bounds, scope) do
    [low, high] = draw_all(bounds, scope)
    Terms.pick([low, high, Terms.integer() |> max(low) |> min(high)])
  end

  defp built_in(:binary, [_ | _], _scope), do: Terms.binary()
  defp built_in(name, _args, _scope), do: basic(name)

  defp list(least, [], _scope), do: Terms.several(least, fn -> Terms.any(1) end)
  defp list(least, [item | _], scope), do: Terms.several(least, fn -> draw(item, scope) end)

  defp basic(name) when name in [:atom, :module, :node], do: Terms.atom()
  defp basic(name) when name in [:string, :nonempty_string], do: to_charlist(Terms.string())
  defp basic(name) when name in [:byte, :arity], do: Terms.pick([0, 1, 2, 97, 255])
  defp basic(:boolean), do: Terms.one_in?(2)
  defp basic(:integer), do: Terms.integer()
  defp basic(:non_neg_integer), do: abs(Terms.integer())
  defp basic(:pos_integer), do: max(abs(Terms.integer()), 1)
  defp basic(:neg_integer), do: -basic(:pos_integer)
  defp basic(:char), do: Terms.pick([0, ?a, ?1, ?\s, ?é, ?日, 0xD800, 0x10FFFF])
  defp basic(:float), do: Terms.float()
  defp basic(:number), do: basic(Terms.pick([:integer, :float]))
  defp basic(:binary), do: Terms.binary()
  defp basic(:nonempty_binary), do: "a" <> Terms.binary()
  defp basic(:bitstring), do: Terms.pick([Terms.binary(), <<1::11>>])
  defp basic(:iolist), do: Terms.several(0, fn -> basic(Terms.pick([:byte, :binary])) end)
  defp basic(:iodata), do: basic(Terms.pick([:binary, :iolist]))
  defp basic(:pid), do: self()
  defp basic(:reference), do: make_ref()
  defp basic(_any), do: Terms.any(1)
end
