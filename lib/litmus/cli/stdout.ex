defmodule Litmus.CLI.Stdout do
  @moduledoc false
  # Keeps standard output for a task's result, which another program may be parsing.

  @doc """
  Sends to standard error what `work` prints. Mix and the code that it compiles write to their
  group leader, and Logger to the process named `:user`, so both are replaced for the while.
  """
  @spec aside((() -> result)) :: result when result: term
  def aside(work) do
    leader = Process.group_leader()
    user = Process.whereis(:user)

    # It outlives the work, because processes started meanwhile keep it as their group leader.
    relay = spawn(&relay/0)
    Process.group_leader(self(), relay)
    if user, do: name_user(relay)

    try do
      work.()
    after
      # Logger is not one of Litmus's applications, so the compiler would warn of a plain call.
      if Process.whereis(Logger), do: apply(Logger, :flush, [])
      if user, do: name_user(user)
      Process.group_leader(self(), leader)
    end
  end

  defp name_user(pid) do
    Process.unregister(:user)
    Process.register(pid, :user)
  end

  defp relay do
    receive do
      request -> send(:standard_error, request)
    end

    relay()
  end
end
