defmodule Litmus.PureTest do
  use ExUnit.Case, async: true

  import Litmus.Pure
  import Litmus.Test.Program

  alias Litmus.Pure.ImpurityError
  alias Litmus.Test.Project

  doctest Litmus.Pure

  describe "in a function" do
    test "returns the block's value, and keeps its bindings" do
      assert pure(do: double(21)) == 42
      pure(do: bound = 1)
      assert bound == 1
    end

    test "compiles to the same code as the block alone" do
      code = fn wrapper ->
        module = name()

        source =
          "defmodule #{inspect(module)} do import Litmus.Pure, warn: false; def f(x), do: #{wrapper} end"

        [{^module, beam}] = Code.compile_string(source)
        {:beam_file, _module, _exports, _attributes, _info, functions} = :beam_disasm.file(beam)

        for {:function, :f, 1, _entry, code} <- functions,
            op <- code,
            not match?({:func_info, _, _, _}, op),
            do: op
      end

      assert code.("pure(do: Enum.reverse(x))") == code.("Enum.reverse(x)")
    end

    test "accepts what its options allow" do
      for {options, block} <- [
            {"", "x |> Enum.map(&(&1 * 2)) |> Enum.sum()"},
            {"", "try do String.to_integer(x) rescue ArgumentError -> 0 end"},
            {"", "\"got \#{x}\""},
            {"", "fn -> IO.puts(x) end"},
            {"allow_exceptions: [ArgumentError, :throw],", "throw(hd(x))"},
            {"allow_exceptions: @allowed,", "Map.fetch!(x, :a)"},
            {"allow_exceptions: :any,", "raise x"},
            {"allow_exceptions: [ArithmeticError], strict: true,", "x + 1"},
            {"level: :exceptions,", "exit(x)"},
            {"level: :dependent,", "{node(), hd(x)}"},
            {"level: :side_effects,", "send(x, :hello)"},
            {"level: :unknown,", "x.()"},
            {"require_termination: true,", "Enum.map([x, x], &{&1})"}
          ] do
        module =
          compile!(
            "import Litmus.Pure\n@allowed [KeyError]\ndef allowed, do: @allowed\ndef f(x), do: pure(#{options} do: (#{block}))"
          )

        assert function_exported?(module, :f, 1)
      end
    end

    test "rejects the rest, and its fix is accepted" do
      for {options, block, code, text} <- [
            {"", "String.to_integer(x)", "LIT001", "calls String.to_integer/1"},
            {"", ":erlang.binary_to_integer(x)", "LIT001", "calls :erlang.binary_to_integer/1"},
            {"", "elem(x, 2)", "LIT001", "calls elem/2"},
            {"allow_exceptions: :none,", "raise x", "LIT001", "an unknown exception"},
            {"allow_exceptions: [ArgumentError],", "throw(hd(x))", "LIT001", "can throw"},
            {"strict: true,", "x + 1", "LIT001", "ArithmeticError"},
            {"level: :dependent, allow_exceptions: [KeyError],", "hd(x)", "LIT001",
             "ArgumentError"},
            {"allow_exceptions: :any,", "IO.puts(x)", "LIT002", "calls IO.puts/1"},
            {"level: :exceptions,", "System.get_env(x)", "LIT002", "level: :dependent"},
            {"", "Enum.map([1], x)", "LIT003", "a fun from outside through `x`"},
            {"level: :side_effects,", "x.go(1)", "LIT003", "chosen at run time"},
            {"", "apply(Nowhere, :f, [x])", "LIT003", "Nowhere cannot be read"},
            {"require_termination: true,", "x |> Stream.cycle() |> Enum.sum()", "LIT004",
             "Stream.cycle/1"}
          ] do
        message =
          assert_rejected(
            ImpurityError,
            "import Litmus.Pure\ndef f(x), do: pure(#{options} do: (#{block}))",
            ["program.ex:3", text]
          )

        assert code in codes(message)

        if codes(message) == [code] do
          [fix] = Regex.run(~r/^ +pure .*do$/m, message)
          compile!("import Litmus.Pure\ndef f(x) do\n#{fix} #{block} end\nend")
        end
      end
    end

    test "follows private functions further down, and macros" do
      body = """
      import Litmus.Pure
      defmacrop shout(x), do: quote(do: IO.puts(unquote(x)))
      def f(x), do: pure([allow_exceptions: :any], do: outer(x))
      defp outer(x), do: shout(x)
      """

      assert_rejected(ImpurityError, body, ["outer/1", "program.ex:5", "IO.puts/1"])
    end

    test "checks only the block, and each block by its own options" do
      body = """
      import Litmus.Pure
      def f(x) do
        IO.puts(x)
        _ = pure([level: :exceptions], do: hd(x))
        pure([level: :exceptions], do: pure(do: tl(x)))
      end
      """

      assert body |> then(&assert_rejected(ImpurityError, &1, ["program.ex:6"])) |> codes() == [
               "LIT001"
             ]
    end

    test "names an effect once, and shows a few of its call sites" do
      block = String.duplicate("send(self(), 1)\n", 6)

      message =
        assert_rejected(ImpurityError, "import Litmus.Pure\ndef f, do: pure(do: (#{block}))", [
          "Further call sites: "
        ])

      assert message =~ "f/0 can perform :process\n"
    end

    test "a block too deep to read is unknown, and one that was dropped is nothing" do
      {module, block} = {name(), %{line: 1, options: [], erlang_calls: []}}

      deep =
        Enum.reduce(1..20_000, {:__block__, [litmus: {:pure, 0}], [nil, 1]}, fn _n, inner ->
          {:{}, [], [inner]}
        end)

      contracts = [litmus_contracts: {:pure, 0, block}, litmus_contracts: {:pure, 1, block}]

      source =
        Litmus.Sources.Definitions.source(
          "deep.ex",
          [{{:f, 0}, :def, [], [{[], [], [], deep}]}],
          contracts
        )

      assert [%{rule: :pure_unknown, function: {:f, 0}}] =
               Litmus.Check.modules([module], %{module => source})
    end

    test "a rejected module is not left loaded" do
      module = name()

      assert_raise ImpurityError, fn ->
        compile!("import Litmus.Pure\ndef f(x), do: pure(do: hd(x))", module)
      end

      refute :erlang.module_loaded(module)
    end

    test "follows the module around it" do
      outer = name()

      program =
        &"defmodule Inner do import Litmus.Pure; def f(x), do: pure(do: #{inspect(outer)}.g(x)) end\ndef g(x), do: #{&1}"

      assert_raise ImpurityError, ~r/calls hd\/1/, fn -> compile!(program.("hd(x)"), outer) end
      :code.purge(outer)
      :code.delete(outer)
      assert compile!(program.("x"), outer).g(1) == 1
    end
  end

  describe "outside functions" do
    test "in a module body it reads attributes and variables as data" do
      module =
        compile!(
          "import Litmus.Pure\n@base [1, 2]\nstep = 2\n@sum pure(do: Enum.sum(@base) * step)\ndef sum, do: @sum"
        )

      assert module.sum() == 6
    end

    test "in a module body it is rejected before it runs" do
      assert_rejected(ImpurityError, "import Litmus.Pure\npure(do: send(self(), :ran))", [
        "program.ex:3",
        "send/2"
      ])

      refute_received :ran
    end

    test "in evaluated code" do
      assert {3, _binding} = Code.eval_string("import Litmus.Pure; pure(do: a + b)", a: 1, b: 2)

      assert_raise ImpurityError, ~r/a fun from outside through `fun`/, fn ->
        Code.eval_string("import Litmus.Pure; fn -> pure(do: fun.()) end", fun: fn -> 1 end)
      end
    end

    test "in a script it follows the script's modules, which may call each other" do
      script = """
      defmodule Even do
        import Litmus.Pure
        def even?(0), do: true
        def even?(n), do: pure(do: Odd.odd?(n - 1))
      end

      defmodule Odd do
        def odd?(n), do: n != 0 and Even.even?(n - 1)
        def first(list), do: hd(list)
      end

      import Litmus.Pure
      IO.inspect(pure(do: Even.even?(4)))
      """

      assert run_script(script) == {"true\n", 0}
      assert {output, 1} = run_script(script <> "list = [1]; pure(do: Odd.first(list))")
      assert output =~ "script.exs:9: Odd.first/1 calls hd/1"
      assert {output, 1} = run_script(String.replace(script, "Odd.odd?(n - 1)", "Odd.first(n)"))
      assert output =~ "Even.even?/1"
    end
  end

  test "bad use gets a clear error" do
    for {call, text} <- [
          {"pure([allow_exception: [KeyError]], do: x)", "Did you mean :allow_exceptions?"},
          {"pure([level: :pur], do: x)", "Did you mean :pure?"},
          {"pure([strict: 1], do: x)", "must be true or false"},
          {"pure([strict: true, strict: false], do: x)", "given twice"},
          {"pure([allow_exceptions: KeyError], do: x)", "takes a list, such as [KeyError]"},
          {"pure([allow_exceptions: [:badarg]], do: x)", "takes exception modules"},
          {"pure([allow_exceptions: x], do: x)", "must be known when it is compiled"},
          {"pure(:any, do: x)", "takes a keyword list"},
          {"pure(x)", "takes one do-block"},
          {"pure(do: x, rescue: (_ -> 1))", "put a `try` inside it"},
          {"pure(do: y) = x", "cannot be used in a pattern"}
        ] do
      assert_rejected(ArgumentError, "import Litmus.Pure\ndef f(x), do: #{call}", [text])
    end

    body = "import Litmus.Pure\ndef f(x), do: pure([allow_exceptions: [KeyEror]], do: x)"
    assert_rejected(Litmus.ContractError, body, ["Did you mean KeyError?"])
  end

  defp double(n), do: n * 2

  defp run_script(text) do
    dir = Project.write(Project.folder(), %{"script.exs" => text})
    Project.run(dir, "elixir", ["-pa", Application.app_dir(:litmus, "ebin"), "script.exs"])
  end
end
