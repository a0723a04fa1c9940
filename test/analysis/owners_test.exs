defmodule Litmus.Analysis.OwnersTest do
  use ExUnit.Case

  alias Litmus.Test.StandIn

  @functions """
    def header(text), do: ([name, _value] = String.split(text, ":"); name)
    def mode(opts), do: (case opts[:mode] do :fast -> 1; :slow -> 2 end)
    def second(tuple) when is_tuple(tuple), do: elem(tuple, 1)
    def read(path), do: ({:ok, text} = File.read(path); text)
    def parse(text), do: ({:ok, date} = Date.from_iso8601(text); date)
    def checked(n), do: if(n > 9, do: raise(File.Error), else: n)
    def obey(fun), do: (:ok = fun.())
  """

  test "a dependency's assertions are defects, and the same text in the project has errors" do
    build =
      StandIn.new("defmodule Vendor do\n#{@functions}end", "defmodule App do\n#{@functions}end")

    {library, own} = {StandIn.survey(build, "Vendor"), StandIn.survey(build)}

    for {name, error} <- [header: MatchError, mode: CaseClauseError, second: ArgumentError] do
      assert {library[name].errors, own[name].errors} == {[], [error]}
      assert error in library[name].defects
    end

    assert library.checked.errors == [File.Error]
  end

  test "a dependency's match on what the world or a callback chose is an error" do
    build = StandIn.new("defmodule Vendor do\n#{@functions}end", "defmodule App do\nend")
    library = StandIn.survey(build, "Vendor")
    assert library.read.errors == [MatchError]
    assert library.obey.errors == [MatchError]
  end

  test "the project's fun keeps its errors when a dependency runs it" do
    build =
      StandIn.new("defmodule Vendor do\n def run(fun), do: {:ok, fun.()}\nend", """
      defmodule App do
        def go(text), do: Vendor.run(fn -> [_, _] = String.split(text, ":") end)
      end
      """)

    assert StandIn.survey(build).go.errors == [MatchError]
  end

  test "a private function is answered for what its callers pass" do
    build =
      StandIn.new("defmodule Vendor do\nend", """
      defmodule App do
        def half(n), do: share(n, 2)
        def split(n, ways), do: portion(n, ways)
        defp share(n, ways), do: div(n, ways)
        defp portion(n, ways), do: div(n, ways)
      end
      """)

    assert %{share: %{errors: []}, portion: %{errors: [ArithmeticError]}} = StandIn.survey(build)
  end

  test "a fun that is handed on to assumed code is still charged" do
    build =
      StandIn.new("defmodule Vendor do\n def run(fun), do: Process.get(:m).go(fun)\nend", """
      defmodule App do
        def go, do: wrap(fn -> raise File.Error end)
        def calm, do: wrap(fn -> :ok end)
        defp wrap(fun), do: Vendor.run(fun)
      end
      """)

    assume = [{StandIn.module(build, "Vendor"), %{raises: [], tags: []}}]

    assert %{go: %{errors: [File.Error]}, calm: %{errors: []}} =
             StandIn.survey(build, "App", assume: assume)
  end
end
