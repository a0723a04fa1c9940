defmodule Litmus.Base.Store do
  @moduledoc false
  # What Litmus remembers within one VM. The table is made on first use, because the compiler
  # and `runtime: false` projects never start the application.

  @spec get(term) :: term | nil
  def get(key), do: table() |> :ets.lookup(key) |> value()

  @spec take(term) :: term | nil
  def take(key), do: table() |> :ets.take(key) |> value()

  @spec put(term, term) :: :ok
  def put(key, value) do
    :ets.insert(table(), {key, value})
    :ok
  end

  @doc "Stores the value unless the key has one. Of concurrent callers, one gets `true`."
  @spec claim(term, term) :: boolean
  def claim(key, value), do: :ets.insert_new(table(), {key, value})

  @doc "Every `name` that has a value under `{group, name}`."
  @spec names(term) :: [term]
  def names(group), do: :ets.select(table(), [{{{group, :"$1"}, :_}, [], [:"$1"]}])

  defp value([{_key, value}]), do: value
  defp value([]), do: nil

  defp table do
    with :undefined <- :ets.whereis(__MODULE__) do
      create()
      __MODULE__
    end
  end

  # The owner runs no code of Litmus's, so purging Litmus does not kill it; and it belongs to no
  # application, so stopping the caller's does not either.
  defp create do
    owner = spawn(:timer, :sleep, [:infinity])
    Process.group_leader(owner, Process.whereis(:init))

    try do
      __MODULE__ |> :ets.new([:named_table, :public, :ordered_set]) |> :ets.give_away(owner, nil)
    rescue
      ArgumentError -> Process.exit(owner, :another_process_was_first)
    end
  end
end
