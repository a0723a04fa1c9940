defmodule Litmus.Projects.InstallationTest do
  use ExUnit.Case, async: true

  alias Litmus.Test.{Project, StandInCargo}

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

    assert Enum.sort(File.ls!(Path.join(release, "lib/sample-0.1.0/ebin"))) ==
             ~w(Elixir.Shop.beam sample.app)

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

  test "the precompiled package needs no Cargo, except on another platform" do
    folder = Project.folder()
    assert {tarball, 0} = Project.run(File.cwd!(), Path.expand("script/package"), [folder])
    assert {"", 0} = Project.run(folder, "tar", ["xzf", String.trim(tarball)])
    package = Path.join(folder, "litmus")

    mix_exs = Project.mix_exs(:sample, deps: [{:litmus, path: package, runtime: false}])
    project = Project.write(Project.folder(), %{"mix.exs" => mix_exs, "lib/shop.ex" => @checked})

    path =
      "PATH"
      |> System.fetch_env!()
      |> String.split(":")
      |> Enum.reject(&File.exists?(Path.join(&1, "cargo")))
      |> Enum.join(":")

    env = [{"PATH", path}, {"CARGO_TARGET_DIR", Project.folder()}]
    assert Project.mix!(project, @ask, env: env) =~ ":ok"

    [name] = File.ls!(Path.join(package, "priv/native"))
    library = Path.join([package, "priv/native", name])
    File.write!(library, StandInCargo.foreign_library())
    assert {output, 1} = Project.mix(project, ["compile"], env: env)
    assert output =~ "is for s390x-"
    assert output =~ "Litmus needs Cargo"

    # This one has the right header, and only the VM can tell that it is of no use.
    File.write!(library, binary_part(StandInCargo.library(), 0, 64))
    assert {output, 1} = Project.mix(project, @ask, env: env)
    assert output =~ ~r/Litmus could not load .*Litmus needs Cargo/s

    cargo = StandInCargo.new(StandInCargo.library())
    assert Project.mix!(project, @ask, env: [{"PATH", "#{cargo}:#{path}"} | tl(env)]) =~ ":ok"
  end
end
