defmodule Litmus.Projects.InstallationTest do
  use ExUnit.Case, async: true

  alias Litmus.Test.Project

  @checked """
  defmodule Shop do
    use Litmus
    import Litmus.Pure

    @raises [ArgumentError]
    def double(text), do: pure([allow_exceptions: [ArgumentError]], do: String.to_integer(text) * 2)
  end
  """

  @ask ["run", "-e", "IO.inspect(elem(Litmus.analyze_exceptions(Shop), 0))"]

  test "a release runs with no Litmus in it" do
    config = [deps: [Project.dependency()], releases: [sample: [include_erts: false]]]

    project =
      Project.new(%{"mix.exs" => Project.mix_exs(:sample, config), "lib/shop.ex" => @checked})

    Project.mix!(project, ["release"], env: [{"MIX_ENV", "prod"}])

    release = Path.join(project, "_build/prod/rel/sample")
    assert {files, 0} = Project.run(release, "find", ["."])
    refute files =~ ~r/litmus/i

    code = "IO.inspect({Shop.double(\"21\"), Code.ensure_loaded?(Litmus)})"

    assert Project.run(release, Path.join(release, "bin/sample"), ["eval", code]) ==
             {"{42, false}\n", 0}
  end

  test "a project still compiles once Litmus is taken out of it" do
    project = Project.new(%{"lib/shop.ex" => @checked})
    Project.mix!(project, ["compile"])

    Project.write(project, %{
      "mix.exs" => Project.mix_exs(:sample, []),
      "lib/shop.ex" => "defmodule Shop do end"
    })

    refute Project.mix!(project, ["compile"]) =~ "warning"
  end

  test "a fetched dependency gets its library back when that is missing" do
    project = Project.new(%{"lib/shop.ex" => @checked})
    File.rm_rf!(Path.join(project, "deps/litmus/priv/native"))
    assert Project.mix!(project, @ask) =~ ":ok"
  end

  test "the package works unpacked elsewhere, and says when Cargo is missing" do
    package = Project.unpack(Project.folder())
    mix_exs = Project.mix_exs(:sample, deps: [{:litmus, path: package, runtime: false}])
    project = Project.write(Project.folder(), %{"mix.exs" => mix_exs, "lib/shop.ex" => @checked})

    path =
      "PATH"
      |> System.fetch_env!()
      |> String.split(":")
      |> Enum.reject(&File.exists?(Path.join(&1, "cargo")))

    no_cargo = [{"PATH", Enum.join(path, ":")}]

    assert {output, 1} =
             Project.mix(project, ["compile"],
               env: [{"CARGO_TARGET_DIR", Project.folder()} | no_cargo]
             )

    assert output =~ "Litmus needs Cargo"

    assert Project.mix!(project, @ask, env: no_cargo) =~ ":ok"
  end
end
