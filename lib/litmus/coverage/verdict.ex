defmodule Litmus.Coverage.Verdict do
  @moduledoc false
  # Holds an answer to a failure that was seen.

  alias Litmus.Coverage.Trace

  @typedoc """
  | verdict | the failure |
  | --- | --- |
  | `:supplied` | came out of code that an argument in `callbacks` supplied |
  | `:error` | is among the errors, or is a throw or an exit that was predicted |
  | `:defect` | is among the defects only |
  | `:unknown` | is not named, and the answer says that it does not name everything |
  | `:undecided` | is not predicted, and a fun in `callbacks` may have run without a trace |
  | `:outside` | is not predicted, and came out of a module that is not part of the build |
  | `:missed` | is not predicted, and nothing excuses it |
  """
  @type t :: :supplied | :error | :defect | :unknown | :undecided | :outside | :missed

  @spec of(Trace.failure(), Litmus.Exceptions.info() | :unknown) :: t
  def of(_failure, :unknown), do: :unknown

  def of(%{origin: origin} = failure, info) do
    cond do
      Enum.any?(origin.through, &(&1 in info.callbacks)) -> :supplied
      verdict = predicted(failure, info) -> verdict
      Enum.any?(origin.maybe, &(&1 in info.callbacks)) -> :undecided
      origin.outside -> :outside
      true -> :missed
    end
  end

  defp predicted(%{class: :throw}, info), do: if(info.throws == :any, do: :error)
  defp predicted(%{class: :exit}, info), do: if(info.exits == :any, do: :error)

  defp predicted(%{name: name}, info) do
    cond do
      name in info.errors -> :error
      :dynamic in info.errors -> :unknown
      name in info.defects -> :defect
      :dynamic in info.defects -> :unknown
      true -> nil
    end
  end
end
