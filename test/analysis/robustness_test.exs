defmodule Litmus.Analysis.RobustnessTest do
  use ExUnit.Case, async: true

  alias Litmus.Engine
  alias Litmus.Test.Beam

  @x {:x, [version: 0], nil}

  describe "large code is analysed:" do
    test "a list of 50,000 elements" do
      items = Enum.map(1..50_000, &{&1, @x}) ++ [call(:erlang, :hd, [@x])]
      assert errors(Beam.elixir_chunk(go: [{[@x], items}])) == [ArgumentError]

      last = {:cons, 1, {:call, 1, {:atom, 1, :hd}, [{:var, 1, :X}]}, {nil, 1}}
      list = Enum.reduce(1..50_000, last, &{:cons, 1, {:integer, 1, &1}, &2})
      assert errors(Beam.erlang_chunk([erlang_function(list)])) == [ArgumentError]
    end

    test "a chain of 50,000 functions" do
      assert errors(Beam.elixir_chunk(chain(50_000, call(:erlang, :hd, [@x])))) == [ArgumentError]
    end

    test "a cycle of 5,000 functions" do
      last = {:go, [], [call(:erlang, :hd, [@x])]}
      assert errors(Beam.elixir_chunk(chain(5_000, last))) == [ArgumentError]
    end

    test "a function of 5,000 clauses" do
      clauses = for n <- 1..5_000, do: {[{:"tag_#{n}", n}], {n, "text #{n}"}}
      last = {[@x], call(:maps, :get, [:key, @x])}
      assert errors(Beam.elixir_chunk(go: clauses ++ [last])) == [KeyError]
    end

    test "patterns that would take exponential time" do
      test = fn n -> call(:erlang, :is_atom, [call(:maps, :find, [n, @x])]) end
      subject = {:{}, [], for(n <- 1..60, do: call(:erlang, :==, [test.(n), @x]))}
      row = fn n -> for i <- 1..60, do: if(i in [n, n + 30], do: true, else: {:_, [], nil}) end
      clauses = for n <- 1..30, do: {:->, [], [[{:{}, [], row.(n)}], n]}
      body = {:case, [], [subject, [do: clauses]]}
      assert errors(Beam.elixir_chunk(go: [{[@x], body}])) == [CaseClauseError]
    end
  end

  describe "past a limit:" do
    test "a million levels of nesting are refused" do
      chunk = <<131>> <> :binary.copy(<<104, 1>>, 1_000_000) <> <<106>>
      assert {:error, {:too_large, _detail}} = answer(Beam.new(Large, chunk))
    end

    test "an expression that is too deep is unknown" do
      body = Enum.reduce(1..30_000, @x, fn _, inner -> call(:erlang, :abs, [inner]) end)
      assert :dynamic in errors(Beam.elixir_chunk(go: [{[@x], body}]))
    end

    test "a chunk that inflates to gigabytes is refused" do
      zeros = :zlib.compress(:binary.copy(<<0>>, 1_000_000))
      chunk = <<131, 80, 4_000_000_000::32>> <> zeros
      assert {:error, {:too_large, _detail}} = answer(Beam.new(Large, chunk))
    end

    test "a chunk that inflates to more than it says is refused" do
      chunk = <<131, 80, 10::32>> <> :zlib.compress(:binary.copy(<<0>>, 1_000_000))
      assert {:error, {:malformed, _detail}} = answer(Beam.new(Large, chunk))
    end
  end

  test "a damaged module says how, and is unknown to a caller that is still analysed" do
    whole = Beam.new(Large, Beam.elixir_chunk(go: [{[@x], :ok}]))
    {:ok, {Large, stripped}} = :beam_lib.strip(whole)
    malformed = :erlang.term_to_binary({:debug_info_v1, :elixir_erl, {:elixir_v1, %{}, []}})
    calls = [go: [{[@x], call(Large, :go, [@x])}], other: [{[@x], call(:erlang, :hd, [@x])}]]
    caller = Beam.new(Caller, Beam.elixir_chunk(calls))

    for {beam, cause} <- [
          {"", :malformed},
          {binary_part(whole, 0, 100), :malformed},
          {Beam.new(Large, malformed), :malformed},
          {stripped, :no_debug_info}
        ] do
      assert {:error, reason} = answer(beam)
      assert reason == cause or elem(reason, 0) == cause

      sources = %{Large => {:beam, beam}, Caller => {:beam, caller}}

      {:ok, %{Caller => {:ok, found}}} =
        Engine.summaries([Caller], sources: sources, cache: false)

      assert [{:go, 1, :unknown, _info}, {:other, 1, :exceptions, _}] = found
    end
  end

  test "a caller that is killed in the middle of a question poisons nothing" do
    for _ <- 1..5 do
      {pid, monitor} =
        spawn_monitor(fn -> Litmus.analyze_exceptions([Code, Macro, :erl_eval]) end)

      Process.sleep(2)
      Process.exit(pid, :kill)
      assert_receive {:DOWN, ^monitor, _, _, _}, 5_000
    end

    assert Litmus.analyze_exceptions(Macro) == Litmus.analyze_exceptions(Macro, cache: false)
  end

  defp call(module, name, args), do: {{:., [], [module, name]}, [], args}

  defp chain(length, last) do
    name = &if(&1 == 1, do: :go, else: :"step_#{&1}")
    body = &if(&1 == length, do: last, else: {name.(&1 + 1), [], [@x]})
    for n <- 1..length, do: {name.(n), [{[@x], body.(n)}]}
  end

  defp erlang_function(body),
    do: {:function, 1, :go, 1, [{:clause, 1, [{:var, 1, :X}], [], [body]}]}

  defp answer(beam) do
    {:ok, answers} = Engine.summaries([Large], sources: %{Large => {:beam, beam}}, cache: false)
    answers[Large]
  end

  defp errors(chunk) do
    assert {:ok, summaries} = answer(Beam.new(Large, chunk))
    {:go, 1, _level, info} = List.keyfind(summaries, :go, 0)
    Enum.sort(info.errors)
  end
end
