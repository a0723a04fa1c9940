defmodule Litmus.Projects.NeverStaleTest do
  use ExUnit.Case, async: true

  import Litmus.Test.Program, only: [codes: 1]

  alias Litmus.Test.Project

  @a """
  defmodule A do
    import Litmus.Pure
    def f(x), do: pure(do: B.f(x))
    def back(x), do: x
  end
  """

  @b "defmodule B do\n  def f(x), do: C.f(A.back(x))\nend\n"
  @clean "defmodule C do\n  def f(x), do: x\nend\n"
  @raising "defmodule C do\n  def f(x), do: String.to_integer(x)\nend\n"

  test "an edit two calls away fails every build until it is undone" do
    project = Project.new(%{"lib/a.ex" => @a, "lib/b.ex" => @b, "lib/c.ex" => @clean})
    Project.mix!(project, ~w(compile --warnings-as-errors))
    assert Project.mix!(project, ["compile"]) == ""

    Project.write(project, %{"lib/c.ex" => @raising})
    assert {output, 1} = Project.mix(project, ["compile"])
    assert output =~ "Compiling 1 file"
    assert output =~ "** (Litmus.Pure.ImpurityError) lib/a.ex:3: [LIT001]"
    assert output =~ "lib/c.ex:2: C.f/1 calls String.to_integer/1"

    assert {again, 1} = Project.mix(project, ["compile"])
    assert String.ends_with?(output, again) and codes(again) == ["LIT001"]

    Project.write(project, %{"lib/c.ex" => @clean})
    refute Project.mix!(project, ~w(compile --warnings-as-errors)) =~ "warning"

    # This compiles the edit without the hooks that follow the Elixir compiler.
    Project.write(project, %{"lib/c.ex" => @raising})
    Project.mix!(project, ~w(do loadpaths + compile.elixir))
    assert {_output, 1} = Project.mix(project, ["compile"])
  end

  test "the check outlives a compile that skips it, a build path with dots, and an older hook" do
    # Litmus 0.1 compiled a module like this into the project.
    older = "defmodule :sample_recheck do def __mix_recompile__?, do: Litmus.Build.watch() end"
    project = Project.new(%{"lib/a.ex" => @a, "lib/b.ex" => @b, "lib/c.ex" => @raising})
    env = [{"MIX_BUILD_PATH", Path.join(project, "lib/../_build/dev")}]

    Project.mix!(project, ~w(do loadpaths + compile.elixir), env: env)
    assert {output, 1} = Project.mix(project, ["compile"], env: env)
    assert codes(output) == ["LIT001"]

    Project.write(project, %{"lib/c.ex" => @clean, "lib/older.ex" => older})
    Project.mix!(project, ["compile"], env: env)
    Project.write(project, %{"lib/c.ex" => @raising})
    assert {output, 1} = Project.mix(project, ["compile"], env: env)
    assert codes(output) == ["LIT001"]
  end

  for {fate, content} <- [deleted: nil, emptied: "defmodule First do end"] do
    test "the check goes on when the file that first asked for it is #{fate}" do
      first = "defmodule First do use Litmus end"
      project = Project.new(%{"lib/first.ex" => first})
      Project.mix!(project, ["compile"])
      Project.write(project, %{"lib/a.ex" => @a, "lib/b.ex" => @b, "lib/c.ex" => @clean})
      Project.mix!(project, ["compile"])

      Project.write(project, %{"lib/first.ex" => first <> "\n"})
      assert project |> Project.mix!(["compile"]) |> String.split("Compiling") |> length() == 2

      Project.write(project, %{"lib/first.ex" => unquote(content)})
      Project.mix!(project, ["compile"])
      Project.write(project, %{"lib/c.ex" => @raising})
      for _run <- 1..2, do: assert({_output, 1} = Project.mix(project, ["compile"]))

      Project.write(project, %{"lib/a.ex" => "defmodule A do def back(x), do: x end"})
      refute Project.mix!(project, ["compile"]) =~ "warning"
      refute File.exists?(Path.join(project, "_build/dev/lib/sample/.mix/compile.litmus"))
    end
  end

  test "in an umbrella, an edit in an app without Litmus breaks a contract in the other" do
    paths = [build_path: "../../_build", deps_path: "../../deps", lockfile: "../../mix.lock"]

    project =
      Project.new(%{
        "mix.exs" =>
          "defmodule Umbrella.MixProject do use Mix.Project; def project, do: [apps_path: \"apps\"] end",
        "apps/core/mix.exs" => Project.mix_exs(:core, paths),
        "apps/core/lib/c.ex" => @clean,
        "apps/web/mix.exs" =>
          Project.mix_exs(
            :web,
            [deps: [{:core, in_umbrella: true}, Project.dependency()]] ++ paths
          ),
        "apps/web/lib/web.ex" =>
          "defmodule Web do\n  use Litmus\n  @raises []\n  def f(x), do: C.f(x)\nend\n"
      })

    Project.mix!(project, ["compile"])
    Project.write(project, %{"apps/core/lib/c.ex" => @raising})

    for dir <- [project, Path.join(project, "apps/web")] do
      assert {output, 1} = Project.mix(dir, ["compile"])
      assert output =~ "lib/web.ex:4: [LIT005] Web.f/1 can raise ArgumentError"
      assert output =~ "core: lib/c.ex:2: C.f/1 calls String.to_integer/1"
    end

    Project.write(project, %{"apps/core/lib/c.ex" => @clean})
    refute Project.mix!(project, ["compile"]) =~ "warning"
  end

  test "in IEx, blocks, modules and recompile all work" do
    project = Project.new(%{"lib/a.ex" => @a, "lib/b.ex" => @b, "lib/c.ex" => @clean})
    edit = &"Process.sleep(1000); File.write!(\"lib/c.ex\", #{inspect(&1)})"

    session = """
    import Litmus.Pure
    defmodule Typed do def f(x), do: hd(x) end
    x = 20
    {:value, pure(do: B.f(x) + 1)}
    pure(do: Typed.f(x))
    #{edit.(@raising)}
    recompile()
    #{edit.(@clean)}
    {:mended, recompile()}
    :code.delete(Litmus.Native)
    {:reloaded, pure(do: B.f(x))}
    """

    Project.write(project, %{"session" => session})
    assert {output, 0} = Project.run(project, "sh", ["-c", "iex -S mix < session"])
    assert output =~ "{:value, 21}"
    assert output =~ "Typed.f/1 calls hd/1"
    assert output =~ "C.f/1 calls String.to_integer/1"
    assert output =~ "{:mended, :ok}"
    assert output =~ "{:reloaded, 20}"
    refute output =~ "warning"
  end
end
