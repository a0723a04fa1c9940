defmodule Litmus.Wording.Fix do
  @moduledoc false
  # The advice that ends a finding, and the exact text that makes it pass.

  alias Litmus.Base.{Block, Bound, Finding}
  alias Litmus.Engine.Answer
  alias Litmus.Wording.Calls

  @type t :: {advice :: String.t(), code :: String.t() | nil}

  @spec of(Finding.t()) :: t | nil
  def of(finding) do
    effects = Enum.map(finding.causes, & &1.effect) ++ Map.get(finding.details, :also, [])
    fix(finding.rule, finding.details, effects, finding)
  end

  @doc "The text of the least bound that holds `bound` and allows the effects."
  @spec widened(Bound.t(), [Answer.effect()]) :: String.t()
  def widened(bound, effects), do: bound |> widen(effects) |> literal()

  @spec literal(term) :: String.t()
  def literal(value), do: inspect(value, limit: :infinity)

  defp fix(:pure_exception, %{options: options}, effects, _finding),
    do: {"Handle it inside the block, or allow it:", pure(options, effects)}

  defp fix(:pure_effect, %{options: options}, effects, _finding),
    do: {"Move it out of the block, or allow it:", pure(options, effects)}

  defp fix(:pure_unknown, %{options: options}, effects, _finding) do
    advice =
      if :unknown in effects,
        do: "Move the call out of the block",
        else: "Write the fun inside the block, or call it outside"

    {advice <> ". Or give up the check:", pure(options, effects)}
  end

  defp fix(:pure_divergence, %{options: options}, effects, _finding) do
    {"Recurse on a part of an argument, bound the stream or the wait, or drop the option:",
     pure(options, effects)}
  end

  defp fix(rule, %{bound: bound}, effects, _finding) when rule in [:raises, :require_raises],
    do: {"Handle it, or declare it:", "@raises #{widened(bound, effects)}"}

  defp fix(:param_raises, details, effects, _finding) do
    {"Handle it inside the fun, or declare it on #{Calls.format(details.callee)}:",
     "@param_raises #{details.parameter}: #{widened(details.bound, effects)}"}
  end

  defp fix(:callback_raises, details, effects, %{function: {name, _arity}}) do
    {"Handle it, or declare it in #{inspect(details.behaviour)}:",
     "@callback_raises #{Macro.inspect_atom(:key, name)} #{widened(details.bound, effects)}"}
  end

  defp fix(rule, %{tags: tags}, effects, _finding) when rule in [:effects, :forbids] do
    performed = for {:tag, tag, _level} <- effects, uniq: true, do: tag

    cond do
      :unknown in effects ->
        {"Unknown code can do anything: avoid the call, or remove @#{rule}.", nil}

      rule == :effects ->
        {"Avoid the call, or allow it:", "@effects #{literal(Enum.sort(tags ++ performed))}"}

      tags -- performed == [] ->
        {"Avoid the call, or remove @forbids.", nil}

      true ->
        {"Avoid the call, or forbid less:", "@forbids #{literal(tags -- performed)}"}
    end
  end

  defp fix(rule, _details, _effects, _finding) when rule in [:invalid, :unchecked, :shown],
    do: nil

  defp allow({:exception, effects}, options),
    do: Keyword.put(options, :allow_exceptions, widen(Block.bound(options), effects))

  defp allow({:effect, effects}, options),
    do: Keyword.put(options, :level, Block.worst(for {:tag, _tag, level} <- effects, do: level))

  defp allow({:divergence, _effects}, options), do: Keyword.delete(options, :require_termination)

  defp allow({:unknown, _effects}, options) do
    options
    |> Keyword.drop([:allow_exceptions, :require_termination])
    |> Keyword.put(:level, :unknown)
  end

  # A level changes the default bound, so it is set after the exceptions.
  defp pure(options, effects) do
    breaches = Enum.group_by(effects, &Block.breach(options, &1))
    order = [:exception, :effect, :divergence, :unknown]
    needed = for breach <- order, effects = breaches[breach], do: {breach, effects}

    case needed |> Enum.reduce(options, &allow/2) |> Enum.sort() do
      [] ->
        "pure do"

      options ->
        "pure #{Enum.map_join(options, ", ", fn {key, value} -> "#{key}: #{literal(value)}" end)} do"
    end
  end

  # A bound can name only Elixir's modules, and an exception may be defined under any atom.
  defp widen(bound, effects) do
    case bound |> Bound.widen(effects) |> Bound.read("a bound") do
      {:ok, wider} -> wider
      {:error, _unwritable} -> :any
    end
  end
end
