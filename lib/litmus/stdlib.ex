defmodule Litmus.Stdlib do
  @moduledoc """
  The whitelist: what Litmus knows of the VM's built-in functions, which have no code to read, and
  of the core library. Every other function is inferred from its code.
  """

  alias Litmus.{Engine, Exceptions, Settings}
  alias Litmus.Base.Store
  alias Litmus.Query.Results
  alias Litmus.Wording.{AnalysisError, Rewrites}

  @doc """
  The summary of every whitelisted function that the installed Elixir and OTP have.

      iex> Litmus.Stdlib.exception_whitelist()[{:erlang, :hd, 1}].errors
      MapSet.new([ArgumentError])
  """
  @spec exception_whitelist() :: Litmus.results()
  def exception_whitelist do
    load()
    Map.new(Store.names(:whitelist), &{&1, Store.get({:whitelist, &1})})
  end

  @doc """
  The summary of one function, or `nil` if it is not on the whitelist. That says nothing of what it
  can raise: ask `Litmus.analyze_exceptions/2`.

      iex> Litmus.Stdlib.get_exception_info({String, :to_integer, 1}).errors
      MapSet.new([ArgumentError])

      iex> Litmus.Stdlib.get_exception_info({Litmus, :explain, 2})
      nil
  """
  @spec get_exception_info(mfa) :: Exceptions.result() | nil
  def get_exception_info(mfa) do
    Results.mfa!(mfa)
    load()
    Store.get({:whitelist, mfa})
  end

  # The compiler turns a call such as `String.to_integer/1` into one of a built-in, whose entry it shares.
  # Arguments may change places on the way, so one with callbacks is left out.
  defp rewritten(entries) do
    for {compiled, written} <- Rewrites.all(),
        %{callbacks: []} = info <- [entries[compiled]],
        mfa <- written,
        do: {mfa, info}
  end

  # The answer rests on the toolchain alone, which does not change under a running VM.
  defp load do
    unless Store.get(:whitelist_loaded) do
      case Engine.whitelist(Settings.engine_options(assume: [])) do
        {:ok, entries} ->
          entries = rewritten(Map.new(entries)) ++ entries
          Enum.each(entries, fn {mfa, info} -> Store.put({:whitelist, mfa}, info) end)

        {:error, reason} ->
          raise AnalysisError.describe(nil, reason)
      end

      Store.put(:whitelist_loaded, true)
    end
  end
end
