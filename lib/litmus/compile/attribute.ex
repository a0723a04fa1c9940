defmodule Litmus.Compile.Attribute do
  @moduledoc false
  # Reads the value of a contract attribute, or says what is wrong with it.

  alias Litmus.Base.{Bound, Options}
  alias Litmus.Compile.Records

  @type result :: {:ok, [Records.entry()]} | {:error, String.t()}

  @doc "`values` has an entry for each time that the attribute was set above the clause."
  @spec of_function(atom, [term, ...], atom, [Macro.t()]) :: result
  def of_function(:param_raises, values, name, params) do
    names = for param <- params, do: variable(param)

    with {:ok, bounds} <-
           named_bounds(:param_raises, values, names, "parameter of #{name}/#{length(params)}") do
      records =
        for {arity, given} <- arities(params),
            {param, position} <- Enum.with_index(given, 1),
            {:ok, bound} <- [Keyword.fetch(bounds, variable(param))],
            record <- [
              {:param_raises, {name, arity}, position, bound},
              {:param_name, {name, arity}, position, variable(param)}
            ],
            do: record

      {:ok, records}
    end
  end

  def of_function(attribute, [value], name, params) do
    with {:ok, value} <- read(attribute, value),
         do: {:ok, for({arity, _given} <- arities(params), do: {attribute, {name, arity}, value})}
  end

  def of_function(attribute, [_, _ | _], name, params),
    do: {:error, "#{name}/#{length(params)} has @#{attribute} twice. Join them in one list"}

  @spec of_callbacks([term], [{atom, arity}]) :: result
  def of_callbacks(values, callbacks) do
    with {:ok, bounds} <-
           named_bounds(
             :callback_raises,
             values,
             Keyword.keys(callbacks),
             "callback of this module"
           ) do
      {:ok,
       for(
         {name, bound} <- bounds,
         {^name, _arity} = callback <- Enum.uniq(callbacks),
         do: {:callback_raises, callback, bound}
       )}
    end
  end

  defp read(:raises, value), do: Bound.read(value, "@raises")

  defp read(attribute, tags) do
    if is_list(tags) and Enum.all?(tags, &is_atom/1),
      do: {:ok, tags |> Enum.uniq() |> Enum.sort()},
      else: {:error, "@#{attribute} takes a list of tags, such as [:io], got: #{inspect(tags)}"}
  end

  defp named_bounds(attribute, values, names, noun) do
    names = names |> Enum.reject(&is_nil/1) |> Enum.uniq()

    with [] <- Enum.reject(values, &Keyword.keyword?/1),
         pairs = Enum.concat(values),
         bounds =
           for({name, value} <- pairs, do: {name, Bound.read(value, "@#{attribute} #{name}:")}),
         nil <- Enum.find_value(bounds, &fault(&1, attribute, pairs, names, noun)) do
      {:ok, for({name, {:ok, bound}} <- bounds, do: {name, bound})}
    else
      [value | _others] ->
        {:error,
         "@#{attribute} takes a keyword list, such as `#{List.first(names, :name)}: [KeyError]`, got: #{inspect(value)}"}

      message ->
        {:error, message}
    end
  end

  defp fault({name, bound}, attribute, pairs, names, noun) do
    cond do
      name not in names ->
        "@#{attribute} names `#{name}`, which is not a #{noun}." <>
          Options.did_you_mean("`#{name}`", Enum.map(names, &"`#{&1}`"))

      length(Keyword.get_values(pairs, name)) > 1 ->
        "@#{attribute} names `#{name}` twice"

      true ->
        with {:error, message} <- bound, do: message, else: (_ok -> nil)
    end
  end

  # Each arity that default arguments make, with the parameters that its callers give. The last
  # defaults are the first to be left out.
  defp arities(params) do
    optional = for {{:\\, _, _}, index} <- Enum.with_index(params), do: index

    for given <- 0..length(optional) do
      left_out = Enum.drop(optional, given)
      kept = for {param, index} <- Enum.with_index(params), index not in left_out, do: param
      {length(kept), kept}
    end
  end

  defp variable({:\\, _meta, [param, _default]}), do: variable(param)
  defp variable({:=, _meta, [left, right]}), do: variable(right) || variable(left)
  defp variable({name, _meta, context}) when is_atom(name) and is_atom(context), do: name
  defp variable(_pattern), do: nil
end
