defmodule Litmus.Differential.Arguments do
  @moduledoc false
  # Argument lists for a function: well formed by its spec, or with some of them spoilt.
  #
  # Two kinds of argument are never spoilt, because Litmus does not answer for them. One whose
  # code the function runs is charged to the caller, so it is replaced whole, by another clean
  # term. A calendar or time zone database is covered by a stated assumption.

  alias Litmus.Differential.{Terms, Types}

  @typedoc "One clause of a spec: the parameters' types and their scope."
  @type signature :: {[tuple], Types.scope()}

  @anything {:type, 0, :any, []}

  # One multiplication of huge integers cannot be interrupted, nor one copy of a huge indentation,
  # so no cap on time would hold.
  @growing [{Integer, :pow, 2}, {Kernel, :**, 2}]

  @doc "The signatures of each function of a module that has a spec."
  @spec specs(module) :: %{{atom, arity} => [signature]}
  def specs(module) do
    for {:ok, specs} <- [Code.Typespec.fetch_specs(module)], {key, clauses} <- specs, into: %{} do
      {key |> Tuple.to_list() |> Enum.take(-2) |> List.to_tuple(),
       Enum.map(clauses, &signature(&1, module))}
    end
  end

  @doc "A function's own signatures, or those of the one that it supplies defaults to."
  @spec signatures(mfa, %{{atom, arity} => [signature]}) :: [signature, ...]
  def signatures({module, name, arity}, specs) do
    case Enum.find_value(arity..(arity + 4), &specs[{name, &1}]) do
      nil ->
        [{List.duplicate(@anything, arity), Types.scope(module, %{})}]

      found ->
        for {types, scope} <- found, kept <- without_defaults(types, arity), do: {kept, scope}
    end
  end

  @spec well_formed(mfa, [signature]) :: [term]
  def well_formed(mfa, signatures) do
    {types, scope} = Terms.pick(signatures)
    bounded(mfa, Enum.map(types, &Types.draw(&1, scope)))
  end

  @doc "`callbacks` are the positions of the arguments whose code the function runs."
  @spec ill_formed(mfa, [signature], [pos_integer]) :: [term]
  def ill_formed({_, _, arity} = mfa, signatures, callbacks) do
    chosen = :rand.uniform(max(arity, 1))

    args =
      for {value, position} <- Enum.with_index(well_formed(mfa, signatures), 1) do
        cond do
          value in [Calendar.ISO, Calendar.UTCOnlyTimeZoneDatabase] -> value
          position != chosen and not Terms.one_in?(4) -> value
          position in callbacks or Terms.one_in?(2) -> Terms.any()
          true -> Terms.spoil(value)
        end
      end

    bounded(mfa, args)
  end

  defp bounded(mfa, args) when mfa in @growing or elem(mfa, 0) == :io_lib,
    do: Enum.map(args, &if(is_integer(&1), do: rem(&1, 2000), else: &1))

  defp bounded({module, _, _}, args) when module in [Regex, :re], do: survivable(args)
  defp bounded(_mfa, args), do: args

  # Before OTP 28, an offset past the end of the subject can crash the VM, and two `bsr` or `newline`
  # options that disagree end the process in a way that cannot be caught.
  defp survivable(:bsr_unicode), do: :bsr_anycrlf
  defp survivable({:newline, _kind}), do: {:newline, :lf}
  defp survivable({:offset, offset}) when is_integer(offset), do: {:offset, 0}
  defp survivable([head | tail]), do: [survivable(head) | survivable(tail)]
  defp survivable(other), do: other

  defp signature({:type, _, :bounded_fun, [fun, constraints]}, module) do
    bounds = for {:type, _, :constraint, [_, [{:var, _, v}, type]]} <- constraints, do: {v, type}
    {elem(signature(fun, module), 0), Types.scope(module, Map.new(bounds))}
  end

  defp signature({:type, _, :fun, [{:type, _, :product, types}, _result]}, module),
    do: {types, Types.scope(module, %{})}

  # Defaults come last, or just before a final fun, as in `Enum.find/3`.
  defp without_defaults(types, arity) do
    case List.last(types) do
      {:type, _, :fun, _} = fun when arity > 1 and arity < length(types) ->
        [Enum.take(types, arity), Enum.take(types, arity - 1) ++ [fun]]

      _ ->
        [Enum.take(types, arity)]
    end
  end
end
