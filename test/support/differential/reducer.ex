defmodule Litmus.Differential.Reducer do
  @moduledoc false
  # Shrinks a generated program for as long as Litmus still misses the same thing in it: it drops
  # definitions, and puts a part of an expression, or `nil`, in the place of the whole.

  alias Litmus.Differential.Programs

  @spec reduce(Programs.miss(), Programs.generator()) :: Programs.miss()
  def reduce(miss, generator) do
    definitions =
      for {module, texts} <- Programs.program(miss.seed, generator),
          text <- texts,
          definition <- definitions(Code.string_to_quoted!(text)),
          do: {module, definition}

    # Alone, and so with other neighbours than before, a program may not show the miss.
    if still(definitions, miss, generator),
      do: shrink(definitions, 0, miss, generator),
      else: miss
  end

  defp definitions({:__block__, _meta, several}), do: several
  defp definitions(one), do: [one]

  # Candidates that have failed once are skipped, which is far quicker and nearly as good.
  defp shrink(definitions, skipped, miss, generator) do
    candidates = candidates(definitions) |> Enum.with_index() |> Enum.drop(skipped)

    case Enum.find(candidates, &still(elem(&1, 0), miss, generator)) do
      {smaller, index} -> shrink(smaller, index, miss, generator)
      nil -> still(definitions, miss, generator)
    end
  end

  defp candidates(definitions) do
    indexed = Enum.with_index(definitions)
    dropped = for {_definition, at} <- indexed, do: List.delete_at(definitions, at)

    dropped ++
      for {{module, {kind, meta, [head, [do: body]]}}, at} <- indexed,
          smaller <- smaller(body),
          do: List.replace_at(definitions, at, {module, {kind, meta, [head, [do: smaller]]}})
  end

  defp smaller({:->, meta, [head, body]}),
    do: for(each <- smaller(body), do: {:->, meta, [head, each]})

  defp smaller({:__aliases__, _meta, _name}), do: []

  defp smaller({form, meta, args}) when is_list(args) do
    [nil | Enum.flat_map(args, &parts/1)] ++
      for(each <- inside(args), do: {form, meta, each}) ++
      case form do
        {:., at, [callee | name]} ->
          for each <- smaller(callee), do: {{:., at, [each | name]}, meta, args}

        _name ->
          []
      end
  end

  defp smaller({key, value}) when is_atom(key), do: for(each <- smaller(value), do: {key, each})

  defp smaller({left, right}),
    do: [left, right | Enum.map(inside([left, right]), &List.to_tuple/1)]

  defp smaller([_, _ | _] = items),
    do: for(at <- 0..(length(items) - 1), do: List.delete_at(items, at)) ++ inside(items)

  defp smaller([only]), do: inside([only])
  defp smaller(_leaf), do: []

  defp inside(items) do
    for {item, at} <- Enum.with_index(items),
        each <- smaller(item),
        do: List.replace_at(items, at, each)
  end

  defp parts({:->, _meta, [_head, body]}), do: [body]
  defp parts({key, value}) when is_atom(key), do: parts(value)
  defp parts(items) when is_list(items), do: Enum.flat_map(items, &parts/1)
  defp parts({:__aliases__, _meta, _name}), do: []
  defp parts(expression), do: if(is_tuple(expression), do: [expression], else: [])

  defp still(definitions, miss, generator) do
    program =
      definitions |> Enum.group_by(&elem(&1, 0), &Macro.to_string(elem(&1, 1))) |> Map.to_list()

    with true <- Enum.any?(program[:Main] || [], &String.starts_with?(&1, "def run_")),
         {:ok, [report]} <- Programs.check([{miss.seed, program}], generator, [miss.way]) do
      Enum.find(report.misses, &(&1.missed == miss.missed))
    else
      _no_program -> nil
    end
  end
end
