defmodule Litmus.Coverage.TracerTest do
  use ExUnit.Case, async: true

  alias Litmus.Coverage.{Tracer, Verdict}
  alias Litmus.Test.{Program, Project}

  defmodule Stranger do
    def load(map), do: Map.fetch!(map, :a)
    def loader(key), do: &Map.fetch!(&1, key)
  end

  describe "a traced function" do
    test "is seen to raise, throw, exit and return, in any process" do
      {module, tracer} =
        trace("""
        def parse(text), do: hidden(text)
        defp hidden(text), do: String.to_integer(text)
        def leave(:throw), do: throw(:up)
        def leave(:exit), do: exit(:gone)
        """)

      Task.await(Task.async(fn -> assert catch_error(module.parse("x")) == :badarg end))
      assert module.parse("7") == 7
      assert catch_throw(module.leave(:throw)) == :up
      assert catch_exit(module.leave(:exit)) == :gone
      trace = Tracer.read(tracer)

      assert Enum.map(trace.failures, &{elem(&1.mfa, 1), &1.name, &1.class, &1.reason}) == [
               {:hidden, ArgumentError, :error, :badarg},
               {:leave, :exit, :exit, :gone},
               {:leave, :throw, :throw, :up},
               {:parse, ArgumentError, :error, :badarg}
             ]

      assert Enum.map(trace.results, &{elem(&1.mfa, 1), &1.value}) == [hidden: 7, parse: 7]
    end

    test "is not charged with what it catches, and its handler is seen to run" do
      for detail <- [:failures, :results] do
        {module, tracer} =
          trace(
            """
            def fail(_), do: raise("no")
            def safe(x) do
              fail(x)
            rescue
              KeyError -> :key
              RuntimeError -> :runtime
            end
            """,
            detail
          )

        assert module.safe(1) == :runtime
        trace = Tracer.read(tracer)
        assert [%{mfa: {^module, :fail, 1}}] = trace.failures
        assert trace.handlers == [{{module, :safe, 1}, 7}]
      end
    end

    test "is charged with a failure of its inner call that the outer one catches" do
      {module, tracer} =
        trace(
          """
          def nest(0), do: throw(:bottom)
          def nest(n), do: (try do: nest(n - 1), catch: (:bottom -> :ok))
          """,
          :failures
        )

      assert module.nest(2) == :ok
      assert [%{name: :throw, args: [0]}] = Tracer.read(tracer).failures
    end

    test "fails as it did before, and leaves the process as it was" do
      {module, file} =
        build("""
        def only(1), do: :one
        def nested(x), do: {only(x), :done}
        def run(fun), do: {fun.(1), :done}
        def on(module), do: {module.nothing(1), :done}
        """)

      endings = fn ->
        for {name, argument} <- [nested: 2, run: :no_fun, run: fn -> 1 end, on: URI, on: 1] do
          try do
            apply(module, name, [argument])
          rescue
            error ->
              frames = Enum.take_while(__STACKTRACE__, &(elem(&1, 0) != __MODULE__))
              lines = for {^module, name, _, at} <- frames, uniq: true, do: {name, at[:line]}
              {Exception.message(error), lines}
          end
        end
      end

      {before, dictionary} = {endings.(), Process.get()}
      Tracer.start(%{module => file}, detail: :results)
      assert Enum.map(endings.(), &elem(&1, 1)) == Enum.map(before, &elem(&1, 1))
      assert elem(hd(endings.()), 0) == elem(hd(before), 0)
      assert Process.get() == dictionary
    end

    test "loops in constant space, through other functions, closures and module values" do
      for detail <- [:failures, :results] do
        {module, _tracer} =
          trace(
            """
            def loop(0), do: Process.info(self(), [:stack_size, :dictionary])
            def loop(n) when rem(n, 2) == 0, do: loop(n - 1)
            def loop(n), do: step(fn -> again(__MODULE__, n - 1) end)
            def step(next), do: next.()
            defp again(module, n), do: module.loop(n)
            """,
            detail
          )

        {short, long} = {module.loop(10), module.loop(10_000)}
        assert long[:stack_size] == short[:stack_size]
        assert :erts_debug.size(long[:dictionary]) == :erts_debug.size(short[:dictionary])
      end
    end
  end

  describe "a failure's origin" do
    setup do
      {module, tracer} =
        trace("""
        def run(fun, x), do: {fun.(x), Map.fetch!(x, :own)}
        def each(items, fun), do: {Enum.map(items, fun), :done}
        def fetcher(key), do: fn map -> Map.fetch!(map, key) end
        def load(options, x), do: {options.source.load(x), Map.fetch!(x, :own)}
        def later(source, x), do: {source.loader(:a).(x), Map.fetch!(x, :own)}
        def retry(fun, x) do
          try do: fun.(x), rescue: (KeyError -> :ok)
          Map.fetch!(x, :own)
        end
        def again(fun), do: (try do: fun.(), rescue: (e -> reraise(e, __STACKTRACE__)))
        def wrap(fun), do: (try do: fun.(), rescue: (_ -> raise("wrapped")))
        """)

      verdict = fn name, args, callbacks ->
        catch_error(apply(module, name, args))
        [failure] = for %{mfa: {_, ^name, _}} = each <- Tracer.read(tracer).failures, do: each
        none = MapSet.new()
        info = %{errors: none, defects: none, throws: :none, exits: :none, callbacks: callbacks}
        Verdict.of(failure, info)
      end

      %{module: module, verdict: verdict}
    end

    test "is a supplied fun, though that ends in a call", %{verdict: verdict} do
      assert verdict.(:run, [&Stranger.load(&1), %{}], [1]) == :supplied
      assert verdict.(:again, [fn -> String.to_integer(inspect(self())) end], [1]) == :supplied
    end

    test "is no excuse if the answer does not list the argument", %{verdict: verdict} do
      assert verdict.(:run, [&Stranger.load/1, %{}], [2]) == :missed
    end

    test "is the function itself after the fun has returned", %{verdict: verdict} do
      assert verdict.(:run, [&Stranger.load/1, %{a: 1}], [1]) == :missed
    end

    test "is the function itself after it has caught the fun's failure", %{verdict: verdict} do
      assert verdict.(:retry, [&Stranger.load/1, %{}], [1]) == :missed
      assert verdict.(:wrap, [fn -> raise "inner" end], [1]) == :missed
    end

    test "is a traced closure that Enum ran", %{module: module, verdict: verdict} do
      assert verdict.(:each, [[%{}], module.fetcher(:a)], [2]) == :supplied
    end

    test "is open if Enum ran a fun that left no frame", %{verdict: verdict} do
      fun = fn map -> Stranger.load(Map.delete(map, :a)) end
      assert verdict.(:each, [[%{}], fun], [2]) == :undecided
    end

    test "is a module inside an argument", %{verdict: verdict} do
      assert verdict.(:load, [%{source: Stranger}, %{}], [1]) == :supplied
    end

    test "is a closure that a supplied module made", %{verdict: verdict} do
      assert verdict.(:later, [Stranger, %{}], [1]) == :supplied
    end

    test "is the function itself after such a closure has returned", %{verdict: verdict} do
      assert verdict.(:later, [Stranger, %{a: 1}], [1]) == :missed
    end

    test "is outside the build for a module of a test file", %{verdict: verdict} do
      assert verdict.(:load, [%{source: Stranger}, %{}], []) == :outside
    end

    test "is not a module that merely came along", %{verdict: verdict} do
      assert verdict.(:load, [%{source: Stranger, other: Map}, %{a: 1}], [1]) == :missed
    end
  end

  test "a module without debug info, or one that is replaced, is named" do
    {module, file} = build("def go, do: :ok")
    tracer = Tracer.start(%{module => file}, detail: :failures)
    :code.purge(module)
    {:module, ^module} = :code.load_binary(module, ~c"", File.read!(file))
    assert Tracer.read(tracer).untraced == %{module => "it was replaced while the tests ran"}

    {:ok, _stripped} = :beam_lib.strip(String.to_charlist(file))
    tracer = Tracer.start(%{module => file}, detail: :failures)
    assert Tracer.read(tracer).untraced == %{module => "it has no debug info"}
  end

  test "a kept copy is not used once it is damaged or the module has changed" do
    opts = [detail: :results, cache_dir: Project.folder()]
    {module, file} = build("def go, do: 1")
    Tracer.start(%{module => file}, opts)
    [kept] = Path.wildcard(Path.join(opts[:cache_dir], "*"))
    File.write!(kept, binary_part(File.read!(kept), 0, 100))
    assert Tracer.start(%{module => file}, opts).untraced == %{}

    :code.purge(module)
    :code.delete(module)
    {^module, file} = build("def go, do: 2", module)
    tracer = Tracer.start(%{module => file}, opts)
    assert module.go() == 2
    assert [%{value: 2}] = Tracer.read(tracer).results
  end

  defp trace(body, detail \\ :results) do
    {module, file} = build(body)
    {module, Tracer.start(%{module => file}, detail: detail)}
  end

  defp build(body, module \\ Program.name()) do
    source = "defmodule #{inspect(module)} do @compile :debug_info\n#{body}\nend"
    [{^module, beam}] = Code.compile_string(source, "program.ex")
    file = Path.join(Project.folder(), "#{module}.beam")
    File.write!(file, beam)
    {module, file}
  end
end
