defmodule Litmus.FixesTest do
  # The last line of a rejection is pasted over the promise, and the program must then compile.
  use ExUnit.Case, async: true

  alias Litmus.Test.Program

  @error "use Litmus\ndefexception [:message]"
  @many Enum.map_join(1..60, "\n", &"defmodule Error#{&1} do\n#{@error}\nend")
  @raising Enum.map_join(1..60, "\n", &"#{&1} -> raise Error#{&1}")

  for {name, promise, rest} <- [
        {"errors", "@raises [KeyError]", "def f(x), do: {hd(x), Map.fetch!(x, 1)}"},
        {"classes", "@raises []", "def f(x), do: if(x, do: throw(1), else: exit(2))"},
        {"unknown code", "@raises []", "def f(x), do: x.nobody_has_this(1)"},
        {"a raw reason", "@raises []", "def f(x), do: :erlang.error({:odd, x})"},
        {"default arities", "@raises []", "def f(x, y \\\\ 1), do: {hd(x), y}"},
        {"a parameter", "@param_raises g: []", "def f(g), do: %{g: g}\ndef h, do: f(&hd/1)"},
        {"tags", "@effects [:io]", "def f(x), do: {IO.puts(x), System.os_time()}"},
        {"fewer tags", "@forbids [:io, :time]", "def f(x), do: IO.puts(x)"}
      ] do
    test "for a contract: #{name}" do
      assert_mended("use Litmus\n#{unquote(promise)}\n#{unquote(rest)}", unquote(promise))
    end
  end

  for {promise, code} <- [
        {"pure do", "if x, do: hd(x), else: throw(x)"},
        {"pure do", "raise x"},
        {"pure strict: true do", "x + 1"},
        {"pure allow_exceptions: [KeyError] do", "{Map.fetch!(x, 1), System.os_time()}"},
        {"pure require_termination: true do", "x.hook.()"},
        {"pure allow_exceptions: [KeyError] do", "x.nobody_has_this(1)"},
        {"pure level: :exceptions, require_termination: true do", "Enum.sum(Stream.cycle(x))"}
      ] do
    test "for a block: #{promise} #{code} end" do
      body = "import Litmus.Pure\ndef f(x) do\n#{unquote(promise)}\n#{unquote(code)}\nend\nend"
      assert_mended(body, unquote(promise))
    end
  end

  test "each fix of a block answers all of its findings" do
    for {promise, code} <- [
          {"pure do", "{hd(x), System.os_time()}"},
          {"pure require_termination: true, strict: true do", "x.hook.()"}
        ] do
      body = "import Litmus.Pure\ndef f(x) do\n#{promise}\n#{code}\nend\nend"
      assert [fix, fix] = fixes(body)
      assert Program.compile!(String.replace(body, promise, fix))
    end
  end

  test "a caller's fix holds what its callee is about to declare" do
    body = &"use Litmus\n#{&1}\ndef f(x), do: {hd(x), g(x)}\n#{&2}\ndef g(x), do: throw(x)"
    assert [caller, callee] = fixes(body.("@raises []", "@raises []"))
    assert Program.compile!(body.(caller, callee))
  end

  test "for an exception that no bound can name" do
    exception = :"litmus_error_#{System.unique_integer([:positive])}"
    Program.compile!("use Litmus\ndefexception [:message]", exception)
    assert_mended("use Litmus\n@raises []\ndef f, do: raise(#{inspect(exception)})", "@raises []")
  end

  test "a rejection with a great many causes fits on a screen, and its fix has them all" do
    errors =
      Program.compile!(
        "use Litmus\n#{@many}\ndef run(x) do\ncase x do\n#{@raising}\n_ -> x\nend\nend"
      )

    message =
      assert_mended(
        "use Litmus\n@raises []\ndef f(x), do: #{inspect(errors)}.run(x)",
        "@raises []"
      )

    assert length(String.split(message, "\n")) <= 24
    assert message =~ ~r/can raise (\S+, ){4}\S+ or 55 other exceptions, which its @raises/
    assert message =~ ~r/For a path: mix litmus.why Program\d+.f\/1 Program\d+.Error\d+\n/
  end

  test "a long chain of calls is shown by its ends" do
    chain = Enum.map_join(1..30, "\n", &"def f#{&1}(x), do: f#{&1 + 1}(x)")

    message =
      assert_mended("use Litmus\n@raises []\n#{chain}\ndef f31(x), do: hd(x)", "@raises []")

    assert message =~ ~r/f4\/1 calls \S+\n +\.\.\. 23 more steps \.\.\.\n.+f28\/1 calls/
    assert message =~ "f31/1 calls hd/1"
  end

  test "closures inside one another are one step" do
    body =
      "use Litmus\n@raises []\ndef f(x) do\n(fn ->\n(fn ->\n(fn -> hd(x) end).()\nend).()\nend).()\nend"

    assert assert_mended(body, "@raises []") =~ ~r/here:\n.+ calls a fun\n.+ calls hd\/1\n/
  end

  test "a call that has a @callback_raises is not told to get one" do
    message =
      Program.assert_rejected(
        Litmus.ContractError,
        """
        use Litmus
        @callback_raises bounded_for_fixes: [KeyError]
        @callback bounded_for_fixes(term) :: term
        @raises []
        def f(module), do: module.bounded_for_fixes(1)
        """,
        ["@raises [KeyError]"]
      )

    refute message =~ "@callback_raises"
  end

  defp fixes(body) do
    message = Exception.message(catch_error(Program.compile!(body)))
    for [_line, fix] <- Regex.scan(~r/^    ((?:pure|@raises) .+)$/m, message), do: fix
  end

  defp assert_mended(body, promise) do
    message = Exception.message(catch_error(Program.compile!(body)))
    assert [_one] = Program.codes(message)
    fix = message |> String.split("\n") |> List.last() |> String.trim()
    assert Program.compile!(String.replace(body, promise, fix))
    message
  end
end
