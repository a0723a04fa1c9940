defmodule Litmus.Analysis.ThreadTest do
  use ExUnit.Case

  alias Litmus.Engine

  test "a panic is an error, and the next question is answered" do
    assert {:error, {:engine, message}} = Engine.panic()
    assert message =~ "panic"
    assert {:ok, %{Tuple => {:ok, [_ | _]}}} = Engine.summaries([Tuple])
  end

  test "a question whose caller has died frees the engine" do
    test = self()

    wait = fn _module ->
      send(test, :asked)
      Process.sleep(:infinity)
    end

    caller = spawn(fn -> Engine.summaries([Atom], locate: wait) end)
    assert_receive :asked, 60_000
    Process.exit(caller, :kill)
    assert {:ok, %{Atom => {:ok, [_ | _]}}} = Engine.summaries([Atom])
  end

  test "the library stays loaded while a thread runs in it" do
    script = """
    test = self()
    wait = fn _module -> send(test, :asked); Process.sleep(:infinity) end
    caller = spawn(fn -> Litmus.Engine.summaries([Atom], locate: wait) end)
    receive do: (:asked -> Process.exit(caller, :kill))
    :code.delete(Litmus.Native)
    :code.purge(Litmus.Native)
    :erlang.garbage_collect()
    {:ok, %{Atom => {:ok, _summaries}}} = Litmus.Engine.summaries([Atom])
    IO.write("answered")
    """

    ebin = Application.app_dir(:litmus, "ebin")
    assert System.cmd("elixir", ["-pa", ebin, "-e", script]) == {"answered", 0}
  end
end
