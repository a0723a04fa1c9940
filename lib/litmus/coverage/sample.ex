defmodule Litmus.Coverage.Sample do
  @moduledoc false
  # A value that was seen, cut down so that it is cheap to keep, and whether a shape allows it.

  @typedoc "The value itself, where a large or deep part, or a fun, is `{:\"$cut\", kind}`."
  @type t :: term

  @typedoc "Alternatives, as `Litmus.Engine.results/2` gives them."
  @type shape :: [atom | tuple]

  @cut :"$cut"
  @fun :"$fun"
  @max_depth 7
  @max_width 64
  @max_bytes 512

  @doc "`name` may give a term to stand for a fun. The fun is then `{:\"$fun\", term}`."
  @spec of(term, (function -> term | nil)) :: t
  def of(value, name \\ fn _fun -> nil end), do: cut(value, {@max_depth, name})

  @doc "A number that values share if they are alike near the top."
  @spec outline(term) :: non_neg_integer
  def outline(value), do: :erlang.phash2(outline(value, 3))

  @doc "Whether the shape allows a value, or some value that the sample could have been cut from."
  @spec fits?(t, shape) :: boolean
  def fits?(sample, shape), do: Enum.any?(shape, &allows?(&1, sample))

  defp cut(fun, {_depth, name}) when is_function(fun),
    do: if(named = name.(fun), do: {@fun, named}, else: {@cut, :fun})

  defp cut(bits, _room) when byte_size(bits) > @max_bytes, do: {@cut, kind(bits)}
  defp cut(text, _room) when is_binary(text), do: :binary.copy(text)

  defp cut(value, {depth, name}) do
    case width(value, 0) do
      0 -> value
      width when width > @max_width or depth == 0 -> {@cut, kind(value)}
      _width -> cut_parts(value, {depth - 1, name})
    end
  end

  defp cut_parts([head | [_ | _] = tail], room), do: [cut(head, room) | cut_parts(tail, room)]
  defp cut_parts([head | tail], room), do: [cut(head, room) | cut(tail, room)]

  defp cut_parts(%{} = map, room),
    do: :maps.from_list(for {k, v} <- :maps.to_list(map), do: {cut(k, room), cut(v, room)})

  defp cut_parts(tuple, room), do: tuple |> Tuple.to_list() |> cut_parts(room) |> List.to_tuple()

  defp width([_ | tail], count) when count <= @max_width, do: width(tail, count + 1)
  defp width(tuple, 0) when is_tuple(tuple), do: tuple_size(tuple)
  defp width(%{} = map, 0), do: map_size(map)
  defp width(_other, count), do: count

  defp outline(value, _depth) when is_atom(value) or value in -2..8, do: value
  defp outline(value, 0), do: kind(value)
  defp outline([only], depth), do: [outline(only, depth - 1)]

  defp outline([first, second | tail], depth),
    do: [outline(first, depth - 1), outline(second, 0), kind(tail)]

  defp outline(tuple, depth) when tuple_size(tuple) <= 8,
    do: {for(item <- Tuple.to_list(tuple), do: outline(item, depth - 1))}

  defp outline(%{} = map, _depth) when map_size(map) <= 32,
    do: {:map, for(value <- Map.values(map), do: outline(value, 0))}

  defp outline(value, _depth), do: kind(value)

  defp allows?(alternative, {@fun, _name}), do: alternative == :fun
  defp allows?(kind, {@cut, cut}) when is_atom(kind), do: kind == cut
  defp allows?({:text, _text}, {@cut, cut}), do: cut == :nonempty_binary
  defp allows?({:tuple, _items}, {@cut, cut}), do: cut == :tuple
  defp allows?({:list, _items, _ending, _min, _max}, {@cut, cut}), do: cut == :cons
  defp allows?({:map, _known, _keys, _values}, {@cut, cut}), do: cut == :map
  defp allows?(kind, value) when is_atom(kind), do: kind == kind(value)
  defp allows?({tag, exact}, value) when tag in [:atom, :text], do: value === exact

  defp allows?({:range, low, high}, value) when is_integer(value),
    do: (low == nil or value >= low) and (high == nil or value <= high)

  defp allows?({:tuple, shapes}, value) when tuple_size(value) == length(shapes),
    do: value |> Tuple.to_list() |> Enum.zip_with(shapes, &fits?/2) |> Enum.all?()

  defp allows?({:list, shape, ending, min, max}, [_ | _] = value) do
    {items, tail} = unroll(value, [])

    length(items) >= min and (max == nil or length(items) <= max) and fits?(tail, ending) and
      Enum.all?(items, &fits?(&1, shape))
  end

  defp allows?({:map, known, keys, values}, %{} = map) do
    others = map |> Map.drop(Enum.map(known, &elem(&1, 0))) |> Map.to_list()

    Enum.all?(known, fn {key, shape} ->
      is_map_key(map, key) and fits?(Map.get(map, key), shape)
    end) and
      Enum.all?(others, fn {key, value} -> fits?(key, keys) and fits?(value, values) end)
  end

  defp allows?(_alternative, _value), do: false

  defp unroll([head | tail], items), do: unroll(tail, [head | items])
  defp unroll(ending, items), do: {items, ending}

  defp kind(value) when value in [nil, true, false], do: value
  defp kind(value) when is_atom(value), do: :atom
  defp kind(0), do: :zero
  defp kind(value) when is_integer(value), do: if(value < 0, do: :neg_integer, else: :pos_integer)
  defp kind(value) when is_float(value), do: :float
  defp kind(""), do: :empty_binary
  defp kind(value) when is_binary(value), do: :nonempty_binary
  defp kind(value) when is_bitstring(value), do: :bits
  defp kind(value) when is_pid(value), do: :pid
  defp kind(value) when is_port(value), do: :port
  defp kind(value) when is_reference(value), do: :reference
  defp kind([]), do: :empty_list
  defp kind(value) when is_list(value), do: :cons
  defp kind(value) when is_tuple(value), do: :tuple
  defp kind(value) when is_map(value), do: :map
  defp kind(value) when is_function(value), do: :fun
  defp kind(_native_record), do: :record
end
