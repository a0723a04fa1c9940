defmodule Litmus.Projects.GateTest do
  use ExUnit.Case, async: true

  import Litmus.Test.Program, only: [codes: 1]

  alias Litmus.Base.Catalogue
  alias Litmus.Test.{JSON, Project}
  alias Litmus.Wording.Manual

  @noisy """
  defmodule Noisy do
    require Logger
    IO.puts("printed while compiling")
    Logger.error("logged while compiling")
  end
  """

  @quiet """
  defmodule Quiet do
    use Litmus

    def asserted!(map) do
      {:ok, value} = Map.fetch(map, :key)
      value
    end

    def meant!(map) do
      case Map.fetch(map, :key) do
        {:ok, value} -> value
        :error -> nil
        other -> raise "unexpected \#{other}"
      end
    end

    @spec order(term) :: :lt | :gt
    def order(%{coef: :nan} = number), do: if(number.sign, do: :nan, else: :gt)
    def order(_number), do: :lt

    def ordered!(%{coef: :nan}), do: nil

    def ordered!(number) do
      case order(number) do
        :lt -> 0
        :gt -> 1
      end
    end

    def start!(arg) do
      case GenServer.start_link(__MODULE__, arg) do
        {:ok, pid} -> pid
        {:error, _reason} -> nil
      end
    end

    def incomplete!(module) do
      module.run(1)
    rescue
      KeyError -> nil
    end

    @raises [KeyError]
    def default!(map, key \\\\ :key), do: Map.fetch!(map, key)
  end
  """

  @loud """
  defmodule Loud do
    use Litmus

    @spec colour(:red | :green | {:rgb, integer}) :: integer
    def colour(:red), do: 1

    @raises [KeyError, :throw]
    def again!([_ | rest], key \\\\ :key), do: again!(rest, key) + Map.fetch!(rest, key)

    @raises :any
    def anything!(map), do: Map.fetch!(map, :key)
  end
  """

  test "each example of the manual has its finding, and its fix has none" do
    entries = Enum.reject(Catalogue.all(), &(&1.rule == :unused_setting))

    files =
      for entry <- entries, version <- [:example, :fixed], into: %{} do
        name = "#{Macro.camelize("#{version}")}#{entry.code}"
        {"lib/#{name}.ex", "defmodule #{name} do\n#{Manual.page(entry.rule)[version]}\nend\n"}
      end

    project =
      files
      |> Map.merge(%{"lib/noisy.ex" => @noisy, "lib/quiet.ex" => @quiet, "lib/loud.ex" => @loud})
      |> Map.put(".litmus.exs", Manual.page(:unused_setting).example)
      |> Project.new()

    # This is the first compile, and a plain one would fail.
    command = "mix litmus.check --format json --enable LIT104,LIT105,LIT108 2>errors"
    assert {output, 1} = Project.run(project, "sh", ["-c", command])
    found = Enum.group_by(JSON.decode!(output)["findings"], & &1["file"])
    errors = File.read!(Path.join(project, "errors"))
    assert errors =~ "printed while compiling"
    assert errors =~ "logged while compiling"

    for %{code: code, severity: severity} <- entries do
      [example, fixed] =
        for name <- ["Example", "Fixed"] do
          for finding <- found["lib/#{name}#{code}.ex"] || [],
              finding["code"] != "LIT104" or code == "LIT104",
              do: finding["code"]
        end

      assert {code, example} == {code, if(severity == :information, do: [], else: [code])}
      assert {code, fixed} == {code, []}
    end

    assert [%{"code" => "LIT106"}] = found[".litmus.exs"]
    assert [%{"code" => "LIT108", "function" => "Quiet.order/1"}] = found["lib/quiet.ex"]

    # The tasks work on a project with broken contracts, and do not let it pass a later compile.
    assert {output, 1} = Project.mix(project, ~w(do effect ExampleLIT005 + compile))
    assert output =~ "Effects: ⟨exn:ArgumentError | exn:KeyError⟩"
    assert "LIT005" in codes(output)

    assert {output, 1} = Project.mix(project, ["litmus.snapshot"])
    assert output =~ "cannot analyse ExampleLIT012: it has no debug info"
    refute File.exists?(Path.join(project, "litmus.snapshot"))

    Project.write(project, %{"lib/noisy.ex" => "defmodule Noisy do"})
    assert Project.run(project, "sh", ["-c", command]) == {"", 1}
    assert File.read!(Path.join(project, "errors")) =~ "the project does not compile"

    assert Enum.map(found["lib/loud.ex"], &{&1["line"], &1["headline"]}) == [
             {5, "Loud.colour/1 has no clause for `:green`, `{:rgb, _}`"},
             {7, "Loud.again!/2 cannot throw, which its @raises declares"},
             {10, "Loud.anything!/1 has `@raises :any`, but all of its failures are known"}
           ]
  end

  test "an umbrella gives one result, and its applications share their settings" do
    config = [build_path: "../../_build", deps_path: "../../deps", lockfile: "../../mix.lock"]

    broken =
      &"defmodule #{&1} do\n  use Litmus\n  @raises []\n  def f(x), do: hd(x)\n  @raises []\n  def g(x), do: tl(x)\nend\n"

    project =
      Project.new(%{
        "mix.exs" =>
          ~S|defmodule Umbrella.MixProject do use Mix.Project; def project, do: [apps_path: "apps"] end|,
        ".litmus.exs" => ~S|[ignore: [{"LIT005", {Core, :g, 1}}, {"LIT005", {Web, :g, 1}}]]|,
        "apps/core/mix.exs" => Project.mix_exs(:core, [deps: [Project.dependency()]] ++ config),
        "apps/core/lib/core.ex" => broken.("Core"),
        "apps/web/mix.exs" =>
          Project.mix_exs(:web, [deps: [{:core, in_umbrella: true}]] ++ config),
        "apps/web/lib/web.ex" => broken.("Web")
      })

    check = fn dir ->
      assert {output, 1} =
               Project.run(dir, "sh", ["-c", "mix litmus.check --format json 2>errors"])

      for finding <- JSON.decode!(output)["findings"], do: {finding["file"], finding["function"]}
    end

    assert check.(project) == [
             {"apps/core/lib/core.ex", "Core.f/1"},
             {"apps/web/lib/web.ex", "Web.f/1"}
           ]

    assert check.(Path.join(project, "apps/core")) == [{"lib/core.ex", "Core.f/1"}]
    assert Project.mix!(project, ~w(effect apps/web)) =~ "2 functions in 1 module"
  end
end
