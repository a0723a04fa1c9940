defmodule Litmus.Base.Memo do
  @moduledoc false
  # A report asks about the same few files many thousands of times. While one is made, or a message
  # is worded, each answer is worked out once. At any other time nothing is kept, since files change.

  @spec during((() -> result)) :: result when result: term
  def during(work), do: if(Process.get(__MODULE__), do: work.(), else: afresh(work))

  @spec fetch(term, (() -> value)) :: value when value: term
  def fetch(key, compute) do
    case Process.get(__MODULE__) do
      nil ->
        compute.()

      %{^key => value} ->
        value

      %{} ->
        value = compute.()
        Process.put(__MODULE__, Map.put(Process.get(__MODULE__), key, value))
        value
    end
  end

  defp afresh(work) do
    Process.put(__MODULE__, %{})
    work.()
  after
    Process.delete(__MODULE__)
  end
end
