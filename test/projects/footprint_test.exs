defmodule Litmus.Projects.FootprintTest do
  use ExUnit.Case, async: true

  import Litmus.Test.Program, only: [codes: 1]

  alias Litmus.Test.Project

  test "promises leave coverage, xref and the formatter as they were" do
    project =
      Project.new(%{
        "lib/a.ex" =>
          "defmodule A do\n  use Litmus\n  @raises []\n  def f, do: {B.f(), C.f()}\nend\n",
        "lib/b.ex" => "defmodule B do\n  import Litmus.Pure\n  def f, do: pure(do: C.f())\nend\n",
        "lib/c.ex" => "defmodule C do\n  use Litmus\n  @raises []\n  def f, do: 1\nend\n",
        ".formatter.exs" => "[import_deps: [:litmus]]",
        "unformatted.exs" => "pure do: 1\n\npure [strict: true], do: 1\n",
        "test/test_helper.exs" => "ExUnit.start()",
        "test/a_test.exs" => """
        defmodule ATest do
          use ExUnit.Case
          test "f", do: assert(A.f() == {1, 1})
          test "modules", do: assert(Enum.sort(Application.spec(:sample, :modules)) == [A, B, C])
        end
        """
      })

    assert Project.mix!(project, ~w(test --cover --stale)) =~ ~r/100.00% \| Total/

    commands =
      ~w(do xref graph --format cycles --fail-above 0 +) ++
        ~w(xref graph --label compile-connected --fail-above 0 +) ++
        ~w(xref graph --label export --fail-above 0 + format --check-formatted unformatted.exs)

    assert Project.mix!(project, commands, env: [{"MIX_ENV", "test"}]) =~ "No cycles found"
  end

  test "a fetched dependency's broken promise or setting is only a warning" do
    broken = "use Litmus\n@raises []\ndef f(text), do: String.to_integer(text)"

    deps =
      for {app, settings} <- [broken: "[]", unsettled: "[from_a_later_release: true]"] do
        repository =
          Project.write(Project.folder(), %{
            "mix.exs" => Project.mix_exs(app, deps: [Project.dependency()]),
            "lib/a.ex" => "defmodule #{Macro.camelize("#{app}")} do\n#{broken}\nend",
            ".litmus.exs" => settings
          })

        Project.commit(repository)
        {app, git: "file://" <> repository}
      end

    project =
      Project.new(%{
        "mix.exs" => Project.mix_exs(:sample, deps: [Project.dependency() | deps]),
        "lib/mine.ex" => "defmodule Mine do use Litmus; @raises []; def f(x), do: Broken.f(x) end"
      })

    output = Project.mix!(project, ~w(do deps.get + deps.compile))
    assert output =~ "the dependency broken does not keep its promises"
    assert output =~ "unsettled was not checked: .litmus.exs:1: unknown key"

    # The broken promise misleads nobody.
    assert {output, 1} = Project.mix(project, ["compile"])
    assert output =~ "[LIT005] Mine.f/1 can raise ArgumentError"
  end

  test "a contract without `use Litmus` is a finding" do
    project =
      Project.new(%{
        "lib/stray.ex" => "defmodule Stray do\n  @raises []\n  def f(x), do: hd(x)\nend\n",
        "lib/own.ex" => "defmodule Own do\n  @raises [:often]\n  def f, do: @raises\nend\n"
      })

    assert {output, 1} = Project.mix(project, ["litmus.check"])
    assert codes(output) == ["LIT011"]
    assert output =~ "lib/stray.ex:2: [LIT011] @raises promises nothing"

    Project.write(project, %{"lib/other.ex" => "defmodule Other do use Litmus end"})
    assert {output, 1} = Project.mix(project, ["compile"])
    assert codes(output) == ["LIT011"]
  end
end
