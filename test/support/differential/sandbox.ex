defmodule Litmus.Differential.Sandbox do
  @moduledoc false
  # Runs one call in a process of its own, with a cap on its heap and its time.

  @heap_words 1_000_000

  @typedoc """
  A failure has its raw reason, and the name that Litmus reports it under. A call is `:stopped`
  by the heap cap or a system limit, or when the VM ends it in a way that cannot be caught.
  """
  @type outcome ::
          {:returned, term}
          | {:failed, :error | :throw | :exit, reason :: term, name :: module | :throw | :exit}
          | :stopped
          | :timeout

  @spec run(module, atom, [term], timeout) :: outcome
  def run(module, name, args, milliseconds \\ 100) do
    cap = {:max_heap_size, %{size: @heap_words, kill: true, error_logger: false}}
    tag = make_ref()
    call = fn -> exit({tag, outcome(module, name, args)}) end
    {pid, monitor} = :erlang.spawn_opt(call, [:monitor, cap])

    receive do
      {:DOWN, ^monitor, _, _, {^tag, outcome}} -> outcome
      {:DOWN, ^monitor, _, _, _killed} -> :stopped
    after
      milliseconds ->
        Process.demonitor(monitor, [:flush])
        Process.exit(pid, :kill)
        :timeout
    end
  end

  @doc "Whether the results allow for the failure of this name."
  @spec predicted?(map, mfa, atom) :: boolean
  def predicted?(results, mfa, :throw), do: Litmus.can_throw?(results, mfa)
  def predicted?(results, mfa, :exit), do: Litmus.can_exit?(results, mfa)
  def predicted?(results, mfa, exception), do: Litmus.can_raise?(results, mfa, exception)

  defp outcome(module, name, args) do
    {:returned, apply(module, name, args)}
  catch
    :error, :system_limit -> :stopped
    :error, reason -> {:failed, :error, reason, Exception.normalize(:error, reason).__struct__}
    class, value -> {:failed, class, value, class}
  end
end
