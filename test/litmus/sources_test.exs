defmodule Litmus.SourcesTest.AtTheTop do
  defmodule Error do
    defexception [:message]
  end

  @name inspect(__MODULE__)
  def fail, do: raise(Error, @name)
end

defmodule Litmus.SourcesTest do
  # These tests change the code path.
  use ExUnit.Case, async: false

  import ExUnit.CaptureIO
  import Litmus.Test.Program

  alias Litmus.SourcesTest.AtTheTop
  alias Litmus.Test.Project

  describe "in a test file" do
    test "a module at the top" do
      assert errors({AtTheTop, :fail, 0}) == [AtTheTop.Error]
    end

    test "modules inside a test, with its aliases, imports and literals" do
      import Map, only: [fetch!: 2], warn: false
      key = :id

      defmodule Inner do
        @key key
        def get(map), do: fetch!(map, @key)
      end

      defmodule Outer do
        def run(map), do: {Inner.get(map), AtTheTop.fail()}
      end

      assert errors({Outer, :run, 1}) == [KeyError, AtTheTop.Error]
    end

    test "a module with a computed name" do
      name = name()

      defmodule name do
        def computed(list), do: hd(list)
      end

      assert errors({name, :computed, 1}) == [ArgumentError]
    end

    test "a protocol and its implementations" do
      defprotocol Size do
        def of(value)
      end

      defimpl Size, for: [Map, List] do
        def of(value), do: Map.fetch!(value, :size)
      end

      defmodule Measure do
        def run(value), do: Size.of(value)
      end

      assert errors({Measure, :run, 1}) == [BadMapError, KeyError]
    end

    test "a redefined module never gets its old answer" do
      defmodule Twice do
        def f(x), do: hd(x)
      end

      assert errors({Twice, :f, 1}) == [ArgumentError]

      capture_io(:stderr, fn ->
        defmodule Twice do
          def f(x), do: Map.fetch!(x, :a)
        end
      end)

      assert errors({Twice, :f, 1}) == [KeyError]
    end

    test "reading a module leaves it loaded and runs none of its hooks" do
      Process.register(self(), :sources_test)

      defmodule Hooked do
        @after_compile __MODULE__
        def __after_compile__(_env, _beam), do: send(:sources_test, :hooked)
      end

      assert_received :hooked
      assert errors({Hooked, :__after_compile__, 2}) == [ArgumentError]
      refute_received :hooked
      assert :erlang.module_loaded(Hooked) and not :erlang.check_old_code(Hooked)
    end

    test "a body that needs a computed value is refused, unless it uses Litmus" do
      value = System.unique_integer()

      defmodule Computed do
        @value value
        def f, do: @value
      end

      defmodule Kept do
        use Litmus
        @value value
        def f, do: @value
      end

      assert {{:error, reason}, _warnings} =
               with_io(:stderr, fn -> Litmus.analyze_exceptions(Computed) end)

      assert reason =~ "its source file alone does not give the loaded code. Add `use Litmus`"
      assert errors({Kept, :f, 0}) == []
    end
  end

  describe "compiled in memory" do
    test "from a file that is edited afterwards, it is refused" do
      {module, file} = {name(), Path.join(Project.folder(), "edited.exs")}
      File.write!(file, "defmodule #{inspect(module)} do def f(x), do: hd(x) end")
      Code.compile_file(file)
      File.write!(file, "defmodule #{inspect(module)} do def f(x), do: x end")
      assert {:error, reason} = Litmus.analyze_exceptions(module)
      assert reason =~ "does not give the loaded code"
    end

    test "from a string, it needs `use Litmus`, each time" do
      module = compile!("use Litmus\ndef f(x), do: hd(x)")
      assert errors({module, :f, 1}) == [ArgumentError]
      redefine(module, "def f(x), do: Map.fetch!(x, :a)")
      assert {:error, reason} = Litmus.analyze_exceptions(module)
      assert reason =~ "has no source file. Add `use Litmus`"
    end

    test "a redefinition that changes only a contract is seen" do
      module = compile!("use Litmus\n@raises [KeyError]\ndef f, do: :ok")
      assert errors({module, :f, 0}) == [KeyError]
      redefine(module, "use Litmus\n@raises [File.Error]\ndef f, do: :ok")
      assert errors({module, :f, 0}) == [File.Error]
    end
  end

  describe "with a .beam on the code path" do
    setup do
      {module, ebin} = {name(), Project.folder()}
      Code.prepend_path(ebin)
      on_exit(fn -> Code.delete_path(ebin) end)
      %{subject: module, beam: Path.join(ebin, "#{module}.beam")}
    end

    test "it is used once it is there, and while it matches", %{subject: module, beam: path} do
      beam = beam(module, "@compile :debug_info\ndef f(x), do: hd(x)")
      assert {:error, _reason} = Litmus.analyze_exceptions(module)
      File.write!(path, beam)
      assert errors({module, :f, 1}) == [ArgumentError]
      redefine(module, "def f(x), do: x")
      assert {:error, _reason} = Litmus.analyze_exceptions(module)
    end

    test "a module that is not loaded stays so", %{subject: module, beam: path} do
      File.write!(path, beam(module, "@compile :debug_info\ndef f(x), do: hd(x)"))
      :code.delete(module)
      assert errors({module, :f, 1}) == [ArgumentError]
      refute :erlang.module_loaded(module)
    end

    test "a stripped one is named as such", %{subject: module, beam: path} do
      File.write!(path, beam(module, "@compile {:debug_info, false}\ndef f, do: 1"))
      assert {:error, reason} = Litmus.analyze_exceptions(module)
      assert reason =~ "it has no debug info. Compile it with `debug_info: true`"
    end

    test "a truncated one is refused, and is unknown as a callee", %{subject: module, beam: path} do
      beam = beam(module, "def f, do: 1")
      File.write!(path, beam)
      caller = compile!("use Litmus\ndef f, do: #{inspect(module)}.f()")
      File.write!(path, binary_part(beam, 0, 100))
      :code.delete(module)
      assert {:error, reason} = Litmus.analyze_exceptions(module)
      assert reason =~ "Compile it again"
      assert errors({caller, :f, 0}) == [:dynamic]
    end
  end

  defp redefine(module, body), do: capture_io(:stderr, fn -> compile!(body, module) end)

  defp beam(module, body) do
    [{^module, beam}] = Code.compile_string("defmodule #{inspect(module)} do\n#{body}\nend")
    beam
  end
end
