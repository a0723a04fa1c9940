defmodule LitmusTest do
  use ExUnit.Case, async: true

  import Litmus.Test.Program

  doctest Litmus

  defmodule Sample do
    use Litmus

    def load(map), do: parse(map)
    def stop, do: exit(:normal)
    def leave, do: throw(:done)
    def add(a, b), do: a + b
    def run(fun), do: fun.()
    def log(text), do: send(:log, text)
    def native, do: :erlang.nif_error(:not_loaded)
    def anything(module), do: module.go(1)

    @raises [File.Error]
    def declared, do: :ok

    defp parse(map), do: Map.fetch!(map, :n)
  end

  setup_all do
    {:ok, results} = Litmus.analyze_exceptions(Sample)
    {:ok, levels} = Litmus.analyze_with_exceptions(Sample)
    %{results: results, levels: levels}
  end

  describe "analysing" do
    test "covers private functions, and only the modules asked for", %{results: results} do
      assert results[{Sample, :parse, 1}].errors == MapSet.new([KeyError])
      assert results |> Map.keys() |> Enum.map(&elem(&1, 0)) |> Enum.uniq() == [Sample]
    end

    test "gives levels", %{levels: levels} do
      assert {:pure, _info} = levels[{Sample, :add, 2}]
      assert {:exceptions, _info} = levels[{Sample, :load, 1}]
      assert {:side_effects, _info} = levels[{Sample, :log, 1}]
      assert {:unknown, _info} = levels[{Sample, :anything, 1}]
    end

    test "gives the same answer without the cache", %{results: results} do
      assert Litmus.analyze_exceptions([Sample, Sample], cache: false) == {:ok, results}
    end

    test "of no modules gives no results" do
      assert Litmus.analyze_exceptions([]) == {:ok, %{}}
    end

    test "names the module that is missing" do
      assert {:error, "cannot analyse Nowhere: " <> _why} =
               Litmus.analyze_exceptions([Map, Nowhere])
    end

    test "names a wrong argument or option" do
      assert_raise ArgumentError, ~r/a module or a list of modules, got: "Map"/, fn ->
        Litmus.analyze_exceptions("Map")
      end

      assert_raise ArgumentError, ~r/unknown option :cach .* Did you mean :cache\?/, fn ->
        Litmus.analyze_exceptions(Map, cach: false)
      end

      assert_raise ArgumentError, ~r/must be true or false, got: :no/, fn ->
        Litmus.analyze_exceptions(Map, cache: :no)
      end
    end

    test "from many processes at once gives one answer", %{results: results} do
      answers =
        Task.async_stream(1..20, fn _ -> Litmus.analyze_exceptions(Sample) end,
          max_concurrency: 20,
          timeout: :infinity
        )

      assert Enum.uniq(answers) == [ok: {:ok, results}]
    end
  end

  describe "the can_*? functions" do
    test "take either kind of results", context do
      for results <- [context.results, context.levels] do
        assert Litmus.can_raise?(results, {Sample, :load, 1}, KeyError)
        refute Litmus.can_raise?(results, {Sample, :load, 1}, RuntimeError)
        assert Litmus.can_raise?(results, {Sample, :add, 2}, ArithmeticError)
        refute Litmus.can_raise?(results, {Sample, :add, 2}, ArithmeticError, defects: false)
        assert Litmus.can_throw?(results, {Sample, :leave, 0})
        refute Litmus.can_exit?(results, {Sample, :leave, 0})
        assert Litmus.can_exit?(results, {Sample, :stop, 0})
        assert {:ok, %{callbacks: [1]}} = Litmus.get_exceptions(results, {Sample, :run, 1})
      end
    end

    test "are true of what is unknown", %{results: results} do
      assert results[{Sample, :native, 0}] == :unknown

      for mfa <- [{Sample, :native, 0}, {Sample, :anything, 1}] do
        assert Litmus.can_raise?(results, mfa, URI.Error, defects: false)
        assert Litmus.can_throw?(results, mfa)
        assert Litmus.can_exit?(results, mfa)
      end
    end

    test "refuse a function that is not in the results", %{results: results} do
      for {mfa, hint} <- [
            {{Sample, :laod, 1}, "Did you mean LitmusTest.Sample.load/1?"},
            {{Sample, :load, 2}, "Did you mean LitmusTest.Sample.load/1?"},
            {{Map, :get, 2}, "No function of Map was analysed."}
          ] do
        error = assert_raise ArgumentError, fn -> Litmus.can_throw?(results, mfa) end
        assert error.message =~ hint
      end
    end

    test "refuse what is no exception, function or results", %{results: results} do
      assert_raise ArgumentError, ~r/expected an exception module/, fn ->
        Litmus.can_raise?(results, {Sample, :load, 1}, :badarg)
      end

      assert_raise ArgumentError, ~r/expected \{module, function, arity\}/, fn ->
        Litmus.can_exit?(results, &Sample.load/1)
      end

      assert_raise ArgumentError, ~r/inside the \{:ok, results\}/, fn ->
        Litmus.can_exit?({:ok, results}, {Sample, :load, 1})
      end
    end
  end

  describe "explain/2" do
    test "gives each step's function, file and line" do
      module =
        compile!(
          "use Litmus\ndef load(map), do: parse(map)\ndefp parse(map), do: String.to_integer(map.n)"
        )

      assert {:ok, [first, second]} = Litmus.explain({module, :load, 1}, ArgumentError)

      assert {first.function, Path.basename(first.file), first.line} ==
               {{module, :load, 1}, "program.ex", 3}

      assert {second.function, second.line, second.action} ==
               {{module, :parse, 1}, 4, "calls String.to_integer/1"}
    end

    test "covers throws, exits, defects, declarations and the unknown" do
      for {function, arity, failure, action} <- [
            {:leave, 0, :throw, "throws"},
            {:stop, 0, :exit, "exits"},
            {:add, 2, ArithmeticError, "calls +/2"},
            {:declared, 0, File.Error, "declares it"},
            {:anything, 1, KeyError, "calls go/1 on a module that is chosen at run time"}
          ] do
        assert {:ok, [%{action: ^action}]} = Litmus.explain({Sample, function, arity}, failure)
      end
    end

    test "says why there is no path" do
      assert Litmus.explain({Sample, :stop, 0}, KeyError) ==
               {:error, "LitmusTest.Sample.stop/0 cannot raise KeyError"}

      assert {:error, message} = Litmus.explain({Sample, :stpo, 0}, :exit)
      assert message =~ "Did you mean LitmusTest.Sample.stop/0?"
      assert {:error, "cannot analyse Nowhere" <> _why} = Litmus.explain({Nowhere, :f, 0}, :exit)
    end
  end
end
