defmodule Litmus.Whitelist.Shape do
  @moduledoc false
  # Whether a value fits a shape of the whitelist: `{:ok, 1}` fits `{:ok, integer} | :error`.
  #
  # Shapes are close enough to Elixir to be read by its parser. The result of a form that runs
  # code, such as `each($1)`, is not known here, and anything fits it.

  @type t :: Macro.t()

  @misuse ":badarg | :badarith | :function_clause | :if_clause | {:badmatch, _} | " <>
            "{:case_clause, _} | {:try_clause, _} | {:badmap, _} | {:badkey, _} | " <>
            "{:badkey, _, _} | {:badbool, _, _} | {:badrecord, _} | {:bad_generator, _} | " <>
            "%ArgumentError{}"

  @running ~w(call apply apart linked result escape _configured each some pass count member slice into inspect fetch update pop)a

  # The whitelist's helpers that give a part of a result. The shape around each one is checked.
  @helpers ~w(started any_child dynamic)a

  @spec parse(String.t()) :: t
  def parse(text), do: text |> parse_all() |> hd()

  @spec parse_all(String.t()) :: [t]
  def parse_all(text) do
    "args(#{text})"
    |> String.replace("misuse", @misuse)
    |> String.replace(~r/captures\(\$\d\)/, "non_neg_integer")
    |> String.replace(~r/\$(\d)\(\)/, "call($\\1)")
    |> String.replace(~r/\$(\d)\(/, "call($\\1, ")
    |> String.replace(~r/\$(\d)/, "arg(\\1)")
    |> String.replace(", ...]", ", nonempty]")
    |> String.replace(~r/(&[^,)]+)/, "(\\1)")
    |> Code.string_to_quoted!()
    |> elem(2)
  end

  @doc "The names of the forms in these shapes that run code."
  @spec forms([t]) :: [atom]
  def forms(shapes) do
    for {name, _, args} when is_list(args) <- Macro.prewalker(shapes),
        name in [:string, :charlist | @running],
        uniq: true,
        do: name
  end

  @spec all_fit?([term], [t]) :: boolean
  def all_fit?(values, shapes, args \\ []) do
    length(values) == length(shapes) and
      values |> Enum.zip(shapes) |> Enum.all?(fn {value, shape} -> fits?(value, shape, args) end)
  end

  @doc "`args` are the arguments that `$1` and its like stand for."
  @spec fits?(term, t, [term]) :: boolean
  def fits?(value, {:|, _, shapes}, args), do: Enum.any?(shapes, &fits?(value, &1, args))
  def fits?(value, {name, _, nil}, _args), do: kind?(value, name)
  def fits?(value, {:/, _, [{:fun, _, nil}, arity]}, _args), do: is_function(value, arity)
  def fits?(value, {:__aliases__, _, name}, _args), do: value == Module.concat(name)
  def fits?(value, {:-, _, [number]}, _args), do: value === -number

  def fits?(value, {:sigil_r, _, [{:<<>>, _, [source]}, []]}, _args),
    do: is_binary(value) and value =~ Regex.compile!("\\A(?:#{source})\\z")

  def fits?(value, {:.., _, [low, high]}, _args),
    do: is_integer(value) and value >= bound(low) and value <= bound(high)

  def fits?(value, {first, second}, args), do: fits?(value, {:{}, [], [first, second]}, args)

  def fits?(value, {:{}, _, shapes}, args),
    do: is_tuple(value) and all_fit?(Tuple.to_list(value), shapes, args)

  def fits?(value, [item, {:nonempty, _, nil}], args),
    do: value != [] and fits?(value, [item], args)

  def fits?(value, [item], args),
    do: is_list(value) and not List.improper?(value) and Enum.all?(value, &fits?(&1, item, args))

  def fits?(value, {:%, _, [{:__aliases__, _, name}, fields]}, args),
    do: is_struct(value, Module.concat(name)) and fits?(value, fields, args)

  def fits?(value, {:%{}, _, fields}, args),
    do: is_map(value) and Enum.all?(fields, &field_fits?(value, &1, args))

  def fits?(value, {:sized, _, [list, lengths]}, args),
    do: fits?(value, list, args) and fits?(length(value), lengths, args)

  def fits?(value, {form, _, [shape | _]}, args) when form in [:_keyed, :_possible],
    do: fits?(value, shape, args)

  def fits?(value, {:only, _, shapes}, args), do: Enum.all?(shapes, &fits?(value, &1, args))

  def fits?(value, {:except, _, [shape, other]}, args),
    do: fits?(value, shape, args) and not fits?(value, other, args)

  def fits?(value, {:string, _, [_]}, _args), do: is_binary(value)
  def fits?(value, {:charlist, _, [_]}, _args), do: is_list(value)

  def fits?(value, {_form, _, _} = shape, args) do
    case values(shape, args) do
      :unknown -> true
      values -> Enum.any?(values, &(&1 === value))
    end
  end

  def fits?(value, literal, _args), do: value === literal

  defp field_fits?(_map, {:_, _rest}, _args), do: true

  defp field_fits?(map, {key, shape}, args) when is_atom(key),
    do: is_map_key(map, key) and fits?(Map.fetch!(map, key), shape, args)

  # Elixir reads `%{a | b => c}` as an update.
  defp field_fits?(map, {:|, _, [first, [{key, value}]]}, args),
    do: field_fits?(map, {{:|, [], [first, key]}, value}, args)

  defp field_fits?(map, pair, args), do: fits?(Map.to_list(map), [pair], args)

  defp values({:arg, _, [position]}, args), do: [Enum.at(args, position - 1)]

  defp values({form, _, [shape | rest]}, args)
       when form in [:items, :tails, :keys, :values, :elem] do
    with values when is_list(values) <- values(shape, args),
         do: Enum.flat_map(values, &inside(form, &1, rest))
  end

  defp values({_first, _second}, _args), do: :unknown

  defp values({form, _, _}, _args) when form in @helpers, do: :unknown

  defp values({form, _, _}, _args)
       when form in [:|, :part, :only, :except, :named, :get, :kept | @running],
       do: :unknown

  defp inside(:tails, [_ | [_ | _] = tail] = list, []), do: [list | inside(:tails, tail, [])]
  defp inside(:tails, [_ | last] = list, []), do: [list, last]
  defp inside(:items, [head | tail], []), do: [head | inside(:items, tail, [])]
  defp inside(:keys, %{} = map, []), do: Map.keys(map)
  defp inside(:values, %{} = map, []), do: Map.values(map)
  defp inside(:elem, tuple, [index]) when tuple_size(tuple) > index, do: [elem(tuple, index)]
  defp inside(_form, _value, _rest), do: []

  defp bound({:-, _, [number]}), do: -number
  defp bound(number), do: number

  defp kind?(_value, name) when name in [:any, :_], do: true
  defp kind?(_value, :none), do: false
  defp kind?(value, :data), do: data?(value)
  defp kind?(value, :stream), do: is_function(value) or is_struct(value)
  defp kind?(value, :filled), do: value != []
  defp kind?(value, :atom), do: is_atom(value)
  defp kind?(value, :boolean), do: is_boolean(value)
  defp kind?(value, :integer), do: is_integer(value)
  defp kind?(value, :pos_integer), do: is_integer(value) and value > 0
  defp kind?(value, :non_neg_integer), do: is_integer(value) and value >= 0
  defp kind?(value, :neg_integer), do: is_integer(value) and value < 0
  defp kind?(value, :float), do: is_float(value)
  defp kind?(value, :number), do: is_number(value)
  defp kind?(value, :binary), do: is_binary(value)
  defp kind?(value, :nonempty_binary), do: is_binary(value) and value != ""
  defp kind?(value, :bitstring), do: is_bitstring(value)
  defp kind?(value, :pid), do: is_pid(value)
  defp kind?(value, :port), do: is_port(value)
  defp kind?(value, :reference), do: is_reference(value)
  defp kind?(value, :tuple), do: is_tuple(value)
  defp kind?(value, :map), do: is_map(value)
  defp kind?(value, :list), do: is_list(value)
  defp kind?(value, :fun), do: is_function(value)

  # OTP keeps funs of its own in these handles, which are opaque to a caller.
  defp data?(value) when is_tuple(value) and elem(value, 0) in [:sslsocket, :reader], do: true
  defp data?([head | tail]), do: data?(head) and data?(tail)
  defp data?(value) when is_tuple(value), do: data?(Tuple.to_list(value))
  defp data?(value) when is_map(value), do: data?(Map.to_list(value))
  defp data?(value), do: not is_function(value)
end
