defmodule Litmus.Engine.Unpack do
  @moduledoc false
  # Turns what the engine sends into the terms of `Litmus.Engine.Answer`. Causes come as tables of
  # their parts, and share those parts here too, which keeps a large answer small.

  @doc "One module's answer."
  @spec answer(binary) :: {:ok, term} | {:error, term}
  def answer(bytes) do
    case :erlang.binary_to_term(bytes) do
      {:ok, %{functions: functions} = survey} ->
        {:ok, %{survey | functions: Enum.map(functions, &function/1)}}

      {:ok, [{_name, _arity, _level, _info} | _others] = summaries} ->
        {:ok, for({name, arity, level, info} <- summaries, do: {name, arity, level, info(info)})}

      other ->
        other
    end
  end

  @doc "A MapSet's layout differs by version, so Rust sends lists."
  @spec info(tuple | :unknown) :: Litmus.Exceptions.info() | :unknown
  def info(:unknown), do: :unknown

  def info({errors, defects, throws?, exits?, callbacks}) do
    %{
      errors: MapSet.new(errors),
      defects: MapSet.new(defects),
      throws: if(throws?, do: :any, else: :none),
      exits: if(exits?, do: :any, else: :none),
      callbacks: callbacks
    }
  end

  defp function(function) do
    Map.new(function, fn
      {:info, info} -> {:info, info(info)}
      {:causes, causes} -> {:causes, causes(causes)}
      {:lints, lints} -> {:lints, Enum.map(lints, &lint/1)}
      {key, all} when key in [:blocks, :shown, :passed] -> {key, Enum.map(all, &with_causes/1)}
      other -> other
    end)
  end

  defp lint({:can_only_fail, line, causes}), do: {:can_only_fail, line, causes(causes)}
  defp lint(other), do: other

  defp with_causes(item), do: %{item | causes: causes(item.causes)}

  defp causes([]), do: []

  defp causes({places, steps, paths, effects, causes}) do
    {places, effects} = {List.to_tuple(places), List.to_tuple(effects)}
    steps = table(steps, &step(&1, places))
    paths = table(paths, fn path -> Enum.map(path, &elem(steps, &1)) end)

    for <<effect::32, path::32 <- causes>>,
      do: %{effect: elem(effects, effect), path: elem(paths, path)}
  end

  defp step({place, line, action, blame}, places) do
    {function, file, owner} = elem(places, place)
    step = %{in: function, file: file, line: line, owner: owner, action: action}
    if blame, do: Map.put(step, :blame, blame), else: step
  end

  defp table(items, unpack), do: items |> Enum.map(unpack) |> List.to_tuple()
end
