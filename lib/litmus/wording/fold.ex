defmodule Litmus.Wording.Fold do
  @moduledoc false
  # Folds the steps of a path that lie in libraries. The step before a fold names the call that
  # enters them, and the one that is kept is their last: the origin, or a call back into the project.

  @typedoc "A step, and how many steps it stands for."
  @type t(step) :: {step, pos_integer}

  @doc "A path that starts in a library is about that library, whose steps then stay."
  @spec steps([step, ...]) :: [t(step), ...] when step: map
  def steps([first | _deeper] = path) do
    folded? = &folded?(&1, first)

    path
    |> Enum.dedup_by(&nesting/1)
    |> Enum.chunk_by(folded?)
    |> Enum.flat_map(fn run ->
      if folded?.(hd(run)), do: [{List.last(run), length(run)}], else: Enum.map(run, &{&1, 1})
    end)
  end

  @doc "The path up to the call that leaves for libraries and does not come back."
  @spec stem([step, ...]) :: [step, ...] when step: map
  def stem([first | _deeper] = path),
    do: path |> Enum.reverse() |> Enum.drop_while(&folded?(&1, first)) |> Enum.reverse()

  @doc "What follows the words of a step that stands for this many."
  @spec note(pos_integer) :: String.t()
  def note(1), do: ""
  def note(count), do: " (the last of #{count} steps in libraries)"

  # A template is many closures, one inside the other. The second form is a step in words.
  defp nesting(%{action: :call_fun, in: function}), do: function
  defp nesting(%{action: "calls a fun", function: function}), do: function
  defp nesting(step), do: step

  defp folded?(step, first), do: step[:owner] not in [nil, :project, first[:owner]]
end
