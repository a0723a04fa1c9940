defmodule Litmus.Native do
  @moduledoc false
  # The NIF's stubs. Only `Litmus.Engine` calls them.

  alias Litmus.Native.Library

  # The library is built after the Elixir code, so the compiler must not load this module.
  @compile {:autoload, false}
  @on_load :load

  @root Path.expand("../..", __DIR__)

  @spec ask(integer, binary) :: reference
  def ask(_id, _request), do: :erlang.nif_error(failure())

  @spec reply(reference, binary) :: term
  def reply(_job, _reply), do: :erlang.nif_error(failure())

  @spec cancel(reference) :: term
  def cancel(_job), do: :erlang.nif_error(failure())

  @spec reachable_labels([{non_neg_integer, non_neg_integer}], [[non_neg_integer]]) ::
          [[non_neg_integer]]
  def reachable_labels(_edges, _labels), do: :erlang.nif_error(failure())

  @spec priv_dir() :: String.t()
  def priv_dir do
    # `:code.priv_dir/1` would take any folder on the code path named "litmus-..." for a version.
    case :code.which(__MODULE__) do
      [_ | _] = beam -> Path.expand("../../priv", List.to_string(beam))
      _no_file -> Path.join(@root, "priv")
    end
  end

  # A failed `@on_load` would show as "module is not available". Loading without the library
  # lets the stubs say what went wrong.
  @spec load() :: :ok
  def load do
    # After a `recompile`, the old code still holds the library, which cannot be loaded twice.
    :code.purge(__MODULE__)

    case with({:ok, library} <- library(), do: load(library, :may_rebuild)) do
      :ok -> :ok
      {:error, message} -> :persistent_term.put(__MODULE__, message)
    end
  end

  defp load(library, attempt) do
    with {:error, {kind, text}} <- :erlang.load_nif(String.to_charlist(library), 0) do
      refusal = "Litmus could not load #{library}: #{text}"

      # A header does not tell all: the library may need a newer C library than this system's.
      with true <- attempt == :may_rebuild and kind == :load_failed and sources?(),
           :ok <- Library.rebuild(@root),
           {:ok, rebuilt} <- Library.find(Path.join(@root, "priv")) do
        load(rebuilt, :last)
      else
        {:error, message} -> {:error, "#{refusal}\n#{message}"}
        _no_second_try -> {:error, refusal}
      end
    end
  end

  defp sources?, do: File.regular?(Path.join(@root, "Cargo.toml"))

  # Mix does not look at a fetched dependency again once it is compiled, so a library that has
  # gone missing since is rebuilt here.
  defp library do
    with :error <- Library.find(priv_dir()),
         true <- sources?(),
         status when status in [:ok, :noop] <- Library.install(@root),
         {:ok, library} <- Library.find(Path.join(@root, "priv")) do
      {:ok, library}
    else
      missing when missing in [false, :error] ->
        {:error, "Litmus's Rust core is missing. Run `mix deps.compile litmus --force`."}

      found_or_failed ->
        found_or_failed
    end
  end

  defp failure, do: RuntimeError.exception(:persistent_term.get(__MODULE__))
end
