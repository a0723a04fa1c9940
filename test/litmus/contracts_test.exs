defmodule Litmus.ContractsTest do
  use ExUnit.Case, async: true

  import Litmus.Test.Program

  describe "@raises" do
    test "is an upper bound that callers see" do
      module =
        accept(
          "@raises [KeyError, File.Error, :throw]\ndef f(map), do: Map.fetch!(map, :id)\ndef g(map), do: f(map)"
        )

      assert errors({module, :g, 1}) == [File.Error, KeyError]

      reject("@raises [File.Error]\ndef f, do: :ok\n@raises []\ndef g, do: f()", ["LIT005"], [
        "f/0 declares it"
      ])
    end

    test "covers every clause and default arity" do
      reject("@raises []\ndef f(nil), do: 0\ndef f(x), do: hd(x)", ["LIT005"], [
        "@raises [ArgumentError]"
      ])

      reject("@raises []\ndef f(x \\\\ raise(KeyError))\ndef f(x), do: x", ["LIT005"], ["f/0"])
      reject("@raises []\ndef f(x, y \\\\ 1), do: {hd(x), y}", ["LIT005"], ["f/2"])
    end

    test "covers throws, exits and private functions, but not defects or callbacks" do
      reject(
        "def g(x), do: f(x)\n@raises []\ndefp f(x), do: if(x, do: throw(x), else: exit(x))",
        ["LIT005"],
        ["@raises [:throw, :exit]"]
      )

      accept("@raises []\ndef f(x, fun), do: fun.(x + 1)")
    end

    test "is broken by unknown code, unless that is handled or it is :any" do
      reject("@raises [KeyError]\ndef f(m), do: m.go(1)", ["LIT005"], ["@raises :any"])
      accept("@raises :any\ndef f(m), do: m.go(1)")
      accept("@raises []\ndef f(m) do m.go(1) catch _, _ -> nil end")
    end

    test "is trusted on a NIF" do
      module =
        accept("@raises [ArgumentError]\ndef hash(_data), do: :erlang.nif_error(:not_loaded)")

      assert errors({module, :hash, 1}) == [ArgumentError]
    end

    test "is replaced when the function is overridden" do
      module =
        accept(
          "@raises []\ndef f(x), do: x\ndefoverridable f: 1\n@raises [KeyError]\ndef f(x), do: Map.fetch!(super(x), :a)"
        )

      assert errors({module, :f, 1}) == [KeyError]
    end

    test "may name the exception that the module defines, or the one around it" do
      accept("defexception [:message]\n@raises [__MODULE__]\ndef f, do: raise(__MODULE__)")
      outer = name()

      compile!(
        "defexception [:message]\ndefmodule Inner do use Litmus; @raises [#{inspect(outer)}]; def f, do: raise(#{inspect(outer)}) end",
        outer
      )

      assert errors({Module.concat(outer, Inner), :f, 0}) == [outer]
    end

    test "adds no function to the module" do
      assert accept("@raises []\ndef f, do: :ok").__info__(:functions) == [f: 0]
    end
  end

  describe "require_raises: true" do
    test "holds public functions to []" do
      reject(
        "use Litmus, require_raises: true\ndef f(x), do: g(x)\ndefp g(x), do: hd(x)",
        ["LIT006"],
        ["f/1", "@raises [ArgumentError]"]
      )

      reject(
        "use Litmus, require_raises: true\ndefdelegate f(map, key), to: Map, as: :fetch!",
        ["LIT006"],
        ["KeyError"]
      )
    end

    test "leaves alone what other macros define" do
      accept(
        "use Litmus, require_raises: true\nuse GenServer\n@enforce_keys [:a]\ndefstruct [:a]\ndef init(x), do: {:ok, x}"
      )
    end

    test "reports the cause and not its echoes, even in a cycle" do
      body =
        "use Litmus, require_raises: true\ndef a(x), do: b(x)\ndef b([x]), do: a(x)\ndef b(x), do: hd(x)"

      refute reject(body, ["LIT006"], [".b/1 can raise"]) =~ ".a/1 can raise"
    end
  end

  test "@param_raises bounds what callers pass, at every arity" do
    callee =
      accept(
        "@param_raises on_line: [File.Error]\ndef watch(path \\\\ nil, on_line), do: {path, on_line}"
      )

    accept("def f, do: #{inspect(callee)}.watch(&raise(File.Error, path: &1))")

    for call <- ["watch(&hd/1)", "watch(1, &hd/1)"] do
      reject("def f, do: #{inspect(callee)}.#{call}", ["LIT007"], [
        "@param_raises on_line: [ArgumentError, File.Error]"
      ])
    end
  end

  test "@param_raises holds through functions that hand their parameter on" do
    module =
      inspect(
        accept("""
        @param_raises on_line: []
        def watch(on_line), do: {on_line}
        def retry([], fun, _other), do: watch(fun)
        def retry([_ | rest], fun, other), do: retry(rest, fun, other)
        def captures(data), do: watch(fn _line -> data end)
        """)
      )

    accept("def f, do: #{module}.retry([1], & &1, &hd/1)")
    accept("def f, do: #{module}.captures(Process.get(:data))")
    reject("def f, do: #{module}.retry([1], &hd/1, nil)", ["LIT007"], ["watch/1 as `on_line`"])
  end

  describe "@callback_raises" do
    test "bounds a behaviour's implementations and its dynamic calls" do
      store = inspect(accept("@callback_raises load: [File.Error]\n@callback load(term) :: term"))
      accept("@behaviour #{store}\ndef load(path), do: raise(File.Error, path: path)")

      reject("@behaviour #{store}\ndef load(x), do: hd(x)", ["LIT008"], [
        "@callback_raises load: [ArgumentError, File.Error]"
      ])

      reject(
        "@behaviour #{store}\n@raises [KeyError]\ndef load(_x), do: :erlang.nif_error(:nif)",
        ["LIT008"],
        ["KeyError"]
      )
    end

    test "makes a dynamic call definite" do
      store =
        "@callback_raises fetch_record: [File.Error]\n@callback fetch_record(term) :: term\n"

      module = accept(store <> "def get(store, id), do: store.fetch_record(id)")
      assert errors({module, :get, 2}) == [File.Error]
    end

    test "bounds a protocol's implementations" do
      body = """
      defprotocol Size do
        use Litmus
        @callback_raises of: []
        def of(value)
      end

      defimpl Size, for: List do
        use Litmus
        def of(list), do: hd(list)
      end
      """

      reject(body, ["LIT008"], ["Size.List.of/1"])
    end
  end

  describe "tags" do
    test "@effects allows only its own" do
      accept("@effects [:io]\ndef f(x), do: :erlang.display(hd(x))")

      reject("@effects [:io]\ndef f(x), do: {:erlang.display(x), self()}", ["LIT009"], [
        "self/0",
        "@effects [:io, :process]"
      ])
    end

    test "@forbids sees the user's own, through other functions" do
      charge = "@performs [:billing]\ndef charge(x), do: x\ndef pay(x), do: charge(x)\n"
      accept(charge <> "@forbids [:network]\ndef f(x), do: pay(x)")

      reject(charge <> "@forbids [:billing, :io]\ndef f(x), do: pay(x)", ["LIT010"], [
        "charge/1",
        "@forbids [:io]"
      ])
    end

    test "an unknown call breaks both" do
      reject("@effects [:io]\n@forbids [:network]\ndef f(m), do: m.go(1)", ["LIT009", "LIT010"], [
        "unknown code"
      ])
    end
  end

  test "a faulty declaration is named" do
    for {body, text} <- [
          {"@raises [KeyError]\n@raises []\ndef f, do: 1", "f/0 has @raises twice"},
          {"@raises []\ndef f(1), do: 1\n@raises []\ndef f(2), do: 2", "f/1 has @raises twice"},
          {"@raises [\"KeyError\"]\ndef f, do: 1", "Write KeyError in place of \"KeyError\""},
          {"@raises KeyError\ndef f, do: 1", "such as [KeyError]"},
          {"@raises [:badarg]\ndef f, do: 1", "got: :badarg"},
          {"@raises [String]\ndef f(x \\\\ 1), do: x", "String, which is not an exception"},
          {"@raises [KeyEror]\ndef f, do: 1", "Did you mean KeyError?"},
          {"def f, do: 1\n@raises []", "@raises has no function after it"},
          {"@effects :io\ndef f, do: 1", "takes a list of tags"},
          {"@forbids [:netwrok]\ndef f, do: 1", "Did you mean :network?"},
          {"@performs [:mail]\n@forbids [:mail]\ndef f, do: 1", "in both"},
          {"@param_raises on_lin: []\ndef f(on_line), do: on_line", "Did you mean `on_line`?"},
          {"@param_raises [KeyError]\ndef f(fun), do: fun", "such as `fun: [KeyError]`"},
          {"@param_raises fun: [], fun: []\ndef f(fun), do: fun", "names `fun` twice"},
          {"@callback_raises lod: []\n@callback load() :: term", "not a callback of this module"}
        ] do
      reject(body, ["LIT011"], [text])
    end

    assert_rejected(ArgumentError, "use Litmus, require_raise: true", [
      "Did you mean :require_raises?"
    ])

    assert_rejected(ArgumentError, "require Litmus\nLitmus.show_effects()", [
      "in the body of a function"
    ])
  end

  test "all findings come at once, in order of line" do
    body =
      "@raises []\ndef z(x), do: hd(x)\n@raises 1\ndef y, do: 1\n@effects []\ndef x, do: self()"

    reject(body, ["LIT005", "LIT011", "LIT009"], [])
  end

  defp accept(body), do: compile!("use Litmus\n" <> body)

  defp reject(body, codes, texts) do
    message = assert_rejected(Litmus.ContractError, "use Litmus\n" <> body, texts)
    assert codes(message) == codes, message
    message
  end
end
