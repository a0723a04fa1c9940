defmodule Litmus.Projects.BuildTest do
  use ExUnit.Case, async: true

  import Litmus.Test.Program, only: [codes: 1]

  alias Litmus.Test.Project

  test "all of a build's findings come in one run, sorted, as diagnostics" do
    project =
      Project.new(%{
        "lib/store.ex" => """
        defmodule Store do
          use Litmus
          @callback_raises load: []
          @callback load(term) :: term
          @param_raises fun: []
          def later(fun), do: fun
          def seen(x), do: (hd(x); Litmus.show_effects())
        end
        """,
        "lib/plain.ex" => """
        defmodule Plain do
          @behaviour Store
          def load(x), do: hd(x)
          def go, do: Store.later(&hd/1)
        end
        """,
        "lib/body.ex" => """
        defmodule Body do
          import Litmus.Pure
          @first pure(do: Plain.load([1]) + Map.fetch!(Map.new(a: 1), :a))
          def first, do: @first
        end
        """,
        "diagnose.exs" => """
        {:error, diagnostics} = Mix.Task.run("compile", ["--return-errors"])

        for %Mix.Task.Compiler.Diagnostic{compiler_name: "Litmus"} = d <- diagnostics,
            do: IO.puts("> \#{Path.relative_to_cwd(d.file)} \#{d.position} \#{d.severity} \#{String.slice(d.message, 0, 8)}")
        """
      })

    assert {output, 1} = Project.mix(project, ["compile"])
    assert codes(output) == ~w(LIT001 LIT008 LIT007 LIT013)

    output = Project.mix!(project, ~w(run --no-compile --no-start diagnose.exs))

    assert for("> " <> line <- String.split(output, "\n"), do: line) ==
             [
               "lib/body.ex 3 error [LIT001]",
               "lib/plain.ex 3 error [LIT008]",
               "lib/plain.ex 4 error [LIT007]"
             ]
  end

  test "a promise that cannot be checked fails the build" do
    project =
      Project.new(%{"lib/a.ex" => "defmodule A do use Litmus; @raises []; def f, do: 1 end"})

    assert {output, 1} = Project.mix(project, ~w(compile --no-debug-info))
    assert output =~ "lib/a.ex: [LIT012] cannot analyse A: it has no debug info"
  end

  test "a project's tests find every module, with coverage on" do
    project =
      Project.new(%{
        "mix.exs" =>
          Project.mix_exs(:sample,
            deps: [Project.dependency()],
            test_coverage: [summary: [threshold: 0]]
          ),
        "lib/parse.ex" => "defmodule Parse do def int(text), do: String.to_integer(text) end",
        "test/test_helper.exs" => "ExUnit.start()",
        "test/sample_test.exs" => """
        defmodule AtTheTop do
          def f(map), do: Parse.int(Map.fetch!(map, :n))
          def same(x), do: x
        end

        defmodule SampleTest do
          use ExUnit.Case, async: true
          import Litmus.Pure

          test "modules" do
            defmodule Inside do
              def f(map), do: AtTheTop.f(map)
            end

            assert {:ok, results} = Litmus.analyze_exceptions([Parse, AtTheTop, Inside])
            assert Enum.sort(results[{Inside, :f, 1}].errors) == [ArgumentError, KeyError]
            refute List.keymember?(Application.started_applications(), :litmus, 0)
          end

          test "the macro" do
            assert pure([allow_exceptions: [ArgumentError]], do: AtTheTop.same(Parse.int("1"))) == 1

            assert_raise Litmus.Pure.ImpurityError, ~r/Parse.int/, fn ->
              defmodule Rejected do
                def f(text), do: pure(do: Parse.int(text))
              end
            end
          end
        end
        """
      })

    output = Project.mix!(project, ~w(test --cover))
    assert output =~ ~r/2 tests, 0 failures|2 passed/
    refute output =~ "warning"
  end
end
