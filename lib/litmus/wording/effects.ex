defmodule Litmus.Wording.Effects do
  @moduledoc false
  # Words effects.

  alias Litmus.Engine.Answer
  alias Litmus.Wording.Paths

  @named 5

  @doc "What can happen, to follow \"can\": `raise KeyError or throw`."
  @spec verbs([Answer.effect()]) :: String.t()
  def verbs(effects) do
    effects
    |> sort()
    |> Enum.uniq_by(&words/1)
    |> Enum.chunk_by(&verb/1)
    |> Enum.flat_map(fn [first | rest] ->
      [String.trim("#{verb(first)} #{object(first)}") | Enum.map(rest, &object/1)]
    end)
    |> series("or")
  end

  @doc "Like `verbs/1`, for a headline: a long list of exceptions is cut short."
  @spec brief([Answer.effect()]) :: String.t()
  def brief(effects) do
    {named, others} =
      effects |> sort() |> Enum.uniq_by(&words/1) |> Enum.split_while(&(rank(&1) == 0))

    case Enum.split(named, @named) do
      {shown, [_, _ | _] = more} ->
        names = Enum.map(shown, &object/1) ++ ["#{length(more)} other exceptions"]
        "raise #{series(names, "or")}#{if others != [], do: ", or #{verbs(others)}"}"

      _few ->
        verbs(effects)
    end
  end

  @doc "The paragraphs that show where the effects come from."
  @spec paths([Answer.cause()], [{module, atom}]) :: [String.t()]
  def paths(causes, erlang_calls \\ []), do: Paths.paragraphs(causes, erlang_calls)

  @doc "Whether the effect makes an answer unknown."
  @spec unknown?(Answer.effect()) :: boolean
  def unknown?(effect), do: effect in [:unknown, {:error, :dynamic}]

  # Effects that differ only in tier or level read the same.
  defp words(effect), do: {verb(effect), object(effect)}

  defp sort(effects), do: Enum.sort_by(effects, &{rank(&1), object(&1)})

  defp rank({tier, :dynamic}) when tier in [:error, :defect], do: 1
  defp rank({tier, _exception}) when tier in [:error, :defect], do: 0
  defp rank(:throw), do: 2
  defp rank(:exit), do: 3
  defp rank({:tag, _tag, _level}), do: 4
  defp rank({:callback, _which, _how}), do: 5
  defp rank(:unknown), do: 6
  defp rank(:diverges), do: 7

  defp verb({tier, _exception}) when tier in [:error, :defect], do: "raise"
  defp verb(class) when class in [:throw, :exit], do: Atom.to_string(class)
  defp verb({:tag, _tag, _level}), do: "perform"
  defp verb(_code), do: "run"

  defp object({_tier, :dynamic}), do: "an unknown exception"
  defp object({_tier, exception}), do: inspect(exception)
  defp object(class) when class in [:throw, :exit], do: ""
  defp object({:tag, tag, _level}), do: inspect(tag)

  # The variable may be the fun, or data that holds it.
  defp object({:callback, name, :call}) when is_atom(name),
    do: "a fun from outside through `#{name}`"

  defp object({:callback, name, how}) when is_atom(name) and how in [:module, :held],
    do: "code from outside through `#{name}`"

  defp object({:callback, name, protocol}) when is_atom(name),
    do: "#{inspect(protocol)} on `#{name}`"

  defp object({:callback, position, :call}), do: "argument #{position}"
  defp object({:callback, position, :module}), do: "a module in argument #{position}"
  defp object({:callback, position, :held}), do: "the funs in argument #{position}"
  defp object({:callback, position, protocol}), do: "#{inspect(protocol)} on argument #{position}"
  defp object(:unknown), do: "unknown code"
  defp object(:diverges), do: "for ever"

  defp series([only], _conjunction), do: only

  defp series(items, conjunction) do
    {first, [last]} = Enum.split(items, -1)
    "#{Enum.join(first, ", ")} #{conjunction} #{last}"
  end
end
