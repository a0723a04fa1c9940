defmodule Litmus.Exceptions do
  @moduledoc """
  The summary of how code can fail, and functions that make, join and read such summaries.
  """

  alias Litmus.Results

  @typedoc """
  `:dynamic` is an exception that cannot be named. `callbacks` holds the positions, from 1, of the
  arguments whose code the function runs: what those do is charged to the caller.
  """
  @type info :: %{
          errors: MapSet.t(module | :dynamic),
          defects: MapSet.t(module | :dynamic),
          throws: :any | :none,
          exits: :any | :none,
          callbacks: [pos_integer]
        }

  @typedoc "A function with no code to read, such as a NIF, is `:unknown`."
  @type result :: info | :unknown

  @spec can_raise?(Litmus.results() | Litmus.results_with_levels(), mfa, module) :: boolean
  def can_raise?(results, mfa, exception) do
    case Results.fetch!(results, mfa) do
      :unknown -> true
      info -> Enum.any?([exception, :dynamic], &(&1 in info.errors or &1 in info.defects))
    end
  end
end
