defmodule Litmus.Wording.Paths do
  @moduledoc false
  # Chooses the paths that a message shows, so that it fits on a screen. What is unknown comes
  # first, since it decides the fix; then what starts in the user's own code.

  alias Litmus.Engine.Answer
  alias Litmus.Wording.{Calls, Effects, Fold, Steps}

  @lines 13
  @ends 4

  @doc """
  A paragraph for each path. Each effect gets its shortest one and further call sites follow,
  while there is room. A last paragraph says what was left out.
  """
  @spec paragraphs([Answer.cause()], [{module, atom}]) :: [String.t()]
  def paragraphs(causes, erlang_calls) do
    causes = Enum.sort_by(causes, &{length(&1.path), hd(&1.path).line, &1})
    shortest = Enum.uniq_by(causes, &Effects.verbs([&1.effect]))
    sites = MapSet.new(shortest, &hd(&1.path))
    further = causes |> Enum.reject(&(hd(&1.path) in sites)) |> Enum.uniq_by(&hd(&1.path))

    {shown, left_out} =
      (groups(shortest, causes) ++ groups(further, causes))
      |> Enum.map(&{&1, lines(&1, erlang_calls)})
      |> fit()

    paragraphs =
      for {_group, lines} <- Enum.sort_by(shown, fn {[cause | _], _} -> hd(cause.path).line end),
          do: Enum.join(lines, "\n  ")

    paragraphs ++ rest(Enum.flat_map(left_out, &elem(&1, 0)), Enum.flat_map(shown, &elem(&1, 0)))
  end

  # Paths that differ only inside a library are told as one.
  defp groups(chosen, causes) do
    paths = MapSet.new(chosen, & &1.path)
    unknown = for cause <- causes, Effects.unknown?(cause.effect), do: cause.path

    causes
    |> Enum.filter(&(&1.path in paths))
    |> Enum.group_by(&{&1.path in unknown, Fold.stem(&1.path)})
    |> Enum.sort_by(fn {{unknown?, stem}, [cause | _longer]} ->
      {not unknown?, stem != cause.path, length(stem), hd(stem).line, stem}
    end)
    |> Enum.map(&elem(&1, 1))
  end

  defp lines([%{path: path} | _others] = group, erlang_calls) do
    path = if Enum.all?(group, &(&1.path == path)), do: path, else: Fold.stem(path)

    steps =
      for {step, count} <- Fold.steps(path),
          do: Steps.format(step, erlang_calls) <> Fold.note(count)

    ["It can #{Effects.verbs(Enum.map(group, & &1.effect))} here:" | elide(steps)]
  end

  defp elide(steps) when length(steps) <= 2 * @ends + 2, do: steps

  defp elide(steps) do
    middle = "... #{length(steps) - 2 * @ends} more steps ..."
    Enum.take(steps, @ends) ++ [middle | Enum.take(steps, -@ends)]
  end

  defp fit(paragraphs) do
    used = Enum.scan(paragraphs, 0, fn {_group, lines}, sum -> sum + length(lines) + 1 end)
    Enum.split(paragraphs, max(Enum.count(used, &(&1 <= @lines)), 1))
  end

  defp rest([], _shown), do: []

  defp rest(left_out, shown) do
    told = MapSet.new(shown, &Effects.verbs([&1.effect]))

    case Enum.reject(left_out, &(Effects.verbs([&1.effect]) in told)) do
      [] ->
        ["Further call sites: #{length(Enum.uniq_by(left_out, &hd(&1.path)))}"]

      untold ->
        ["It can also #{Effects.brief(Enum.map(untold, & &1.effect))}.#{command(untold)}"]
    end
  end

  defp command(causes) do
    commands =
      for %{effect: {_tier, exception}, path: [%{in: function} | _deeper]} <- causes,
          exception != :dynamic and elem(function, 0) != Litmus.Query.Snippet,
          do: "\nFor a path: mix litmus.why #{Calls.format(function)} #{inspect(exception)}"

    List.first(commands)
  end
end
