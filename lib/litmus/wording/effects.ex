defmodule Litmus.Wording.Effects do
  @moduledoc false
  # Words effects, and the paths that cause them.

  alias Litmus.Engine.Answer
  alias Litmus.Wording.Steps

  @paths_shown 5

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

  @doc """
  A paragraph for each path. Every effect gets its shortest one, and further call sites follow
  while there are few.
  """
  @spec paths([Answer.cause()], [{module, atom}]) :: [String.t()]
  def paths(causes, erlang_calls \\ []) do
    causes = Enum.sort_by(causes, &{length(&1.path), hd(&1.path).line, &1})
    shortest = causes |> Enum.uniq_by(&words(&1.effect)) |> Enum.map(& &1.path) |> Enum.uniq()
    sites = Enum.map(shortest, &hd/1)

    further =
      causes |> Enum.map(& &1.path) |> Enum.uniq_by(&hd/1) |> Enum.reject(&(hd(&1) in sites))

    {further, left_out} = Enum.split(further, max(@paths_shown - length(shortest), 0))

    paragraphs =
      for path <- Enum.sort_by(shortest ++ further, &hd(&1).line) do
        effects = for %{path: ^path, effect: effect} <- causes, do: effect

        Enum.join(
          [
            "It can #{verbs(effects)} here:"
            | Enum.map(path, &("  " <> Steps.format(&1, erlang_calls)))
          ],
          "\n"
        )
      end

    if left_out == [],
      do: paragraphs,
      else: paragraphs ++ ["Further call sites: #{length(left_out)}"]
  end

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
  defp object({:callback, name, :call}) when is_atom(name), do: "the fun `#{name}` from outside"

  defp object({:callback, name, how}) when is_atom(name) and how in [:module, :held],
    do: "code in `#{name}` from outside"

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
