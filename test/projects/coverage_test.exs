defmodule Litmus.Projects.CoverageTest do
  use ExUnit.Case, async: true

  alias Litmus.Test.{JSON, Project}

  @shop ~S"""
  defmodule Shop do
    use Shop.Macros

    def port(map, key \\ :port), do: map |> Map.fetch!(key) |> String.to_integer()

    def quantity(text) do
      String.to_integer(text)
    rescue
      ArgumentError -> 0
    end

    def guarded(fun) do
      fun.()
    catch
      :exit, <<"<b>">> -> :gone
    end

    def each(items, fun), do: Enum.each(items, fun)
    def trusting(x), do: Vendor.run(x)
    def pay(_order), do: Process.get(:gateway, URI).charge(1)
    def leave(x), do: if(x, do: throw(x), else: exit(x))

    def serve(count) do
      receive do
        :tick -> again(count + 1)
        {:run, fun} -> again(count, fun.())
      end
    end

    defp again(count, _result \\ nil), do: Shop.serve(count)
  end

  defmodule Vendor do
    def run(x), do: if(x, do: raise(File.Error, reason: :enoent, action: "", path: ""))
  end
  """

  @macros ~S"""
  defmodule Shop.Macros do
    defmacro __using__(_opts) do
      quote do
        def borrowed(x), do: (try do: hd(x), catch: (:throw, _ -> nil))
      end
    end
  end
  """

  @parsing ~S"""
  defmodule ParsingTest do
    use ExUnit.Case, async: true

    test "port" do
      IO.puts("printed by a test")
      Task.await(Task.async(fn -> assert_raise KeyError, fn -> Shop.port(%{}) end end))
    end

    test "quantity", do: assert(Shop.quantity("x") == 0)

    @tag :broken
    test "broken", do: assert(Shop.port(%{port: "x"}))
  end
  """

  @others ~S"""
  defmodule OthersTest do
    use ExUnit.Case, async: true

    test "failures" do
      assert catch_throw(Shop.leave(1))
      assert_raise RuntimeError, fn -> Shop.each([1], fn _ -> raise "mine" end) end
      assert_raise File.Error, fn -> Shop.trusting(true) end
      assert_raise UndefinedFunctionError, fn -> Shop.pay(URI) end
      assert_raise ArgumentError, fn -> Helper.fail() end
    end

    test "a server does not grow" do
      server = spawn_link(Shop, :serve, [0])

      [early, late] =
        for ticks <- [10, 10_000] do
          for _ <- 1..ticks, do: send(server, :tick)
          test = self()
          send(server, {:run, fn -> send(test, Process.info(self(), :stack_size)) end})
          assert_receive {:stack_size, size}, 60_000
          size
        end

      assert early == late
    end
  end
  """

  setup_all do
    config = [deps: [Project.dependency()], elixirc_paths: ["lib", "test/support"]]

    project =
      Project.new(%{
        "mix.exs" => Project.mix_exs(:sample, config),
        ".litmus.exs" => "[assume: [{Vendor, raises: []}], unchecked: [:exit]]",
        "lib/shop.ex" => @shop,
        "lib/macros.ex" => @macros,
        "test/support/helper.ex" => "defmodule Helper do def fail, do: raise(ArgumentError) end",
        "test/test_helper.exs" => "ExUnit.start(exclude: [:broken])",
        "test/parsing_test.exs" => @parsing,
        "test/others_test.exs" => @others
      })

    %{project: project}
  end

  test "the text has what was seen, what was not, and what was not predicted", %{project: project} do
    output = Project.mix!(project, ~w(litmus.coverage --threshold 50))

    assert output =~ """
           Shop.port/2  lib/shop.ex:4
             never seen: ArgumentError
                 lib/shop.ex:4: Shop.port/2 calls String.to_integer/1
             seen: KeyError
                 lib/shop.ex:4: Shop.port/2 calls Map.fetch!/2
           """

    assert output =~ "Handlers that never ran\n  lib/shop.ex:15: catch in Shop.guarded/1\n"
    assert output =~ "a broken assumption\n  Shop.trusting/1 raised File.Error\n"
    assert String.ends_with?(output, "1 of 2 handlers ran. 2 of 3 errors seen: 66.6%\n")
    for absent <- ~w(Shop.each Shop.borrowed Shop.port/1 Helper), do: refute(output =~ absent)
  end

  test "JSON is alone on standard output, and a threshold that is not met fails", %{project: dir} do
    command = "MIX_ENV=test mix litmus.coverage --format=json --threshold 66.7 2>errors"
    assert {output, 1} = Project.run(dir, "sh", ["-c", command])
    errors = File.read!(Path.join(dir, "errors"))
    assert errors =~ "printed by a test"
    assert errors =~ "Error coverage is 66.6%, below the threshold of 66.7%"

    report = JSON.decode!(output)
    functions = Map.new(report["functions"], &{&1["function"], &1})
    assert %{"errors" => 3, "seen" => 2, "percent" => 66.6} = report["summary"]

    assert [%{"function" => "Shop.trusting/1", "error" => "File.Error"} | _] =
             report["unpredicted"]

    assert functions["Shop.pay/1"]["also_seen"] == ["UndefinedFunctionError"]

    assert [
             %{"error" => "exit", "seen" => false, "counted" => false},
             %{"error" => "throw", "seen" => true, "path" => [%{"line" => 21}]}
           ] = functions["Shop.leave/1"]["errors"]
  end

  test "other arguments go to mix test, whose failure still gives a page", %{project: project} do
    args =
      ~w(litmus.coverage test/parsing_test.exs --format html --include broken --output a.html)

    assert {output, 2} = Project.mix(project, args, env: [{"MIX_ENV", "test"}])
    assert output =~ "2 of 3 errors seen"
    page = File.read!(Path.join(project, "a.html"))
    assert page =~ ~s(<b class="seen">seen</b> <code>ArgumentError</code>)
    assert page =~ ~s(<b class="never">never seen</b> <code>throw</code>)
    assert page =~ "&lt;b&gt;"
  end

  test "bad options are refused before anything runs" do
    for {args, message} <- [
          {~w(--threshold 101), "--threshold takes a number from 0 to 100, got: 101."},
          {~w(--threshold), "--threshold needs a value."},
          {~w(--format xml), "The formats are: text, json, html"},
          {~w(--cover), "so run it separately"}
        ] do
      error = assert_raise Mix.Error, fn -> Mix.Tasks.Litmus.Coverage.run(args) end
      assert error.message =~ message
    end
  end

  test "an umbrella gives one report, and one application's tests count for another" do
    paths = [build_path: "../../_build", deps_path: "../../deps", lockfile: "../../mix.lock"]
    deps = [{:core, in_umbrella: true}, Project.dependency()]
    suite = &"defmodule #{&1}Test do use ExUnit.Case, async: true; test \"it\", do: #{&2} end"

    project =
      Project.new(%{
        "mix.exs" =>
          ~S|defmodule Umbrella.MixProject do use Mix.Project; def project, do: [apps_path: "apps"] end|,
        "apps/core/mix.exs" => Project.mix_exs(:core, paths),
        "apps/core/lib/core.ex" =>
          "defmodule Core do def f(x), do: hd(x); def g(x), do: div(1, x) end",
        "apps/core/src/legacy.erl" => """
        -module(legacy).
        -export([f/1]).
        f(X) -> try binary_to_integer(X) catch error:badarg -> throw(bad) end.
        """,
        "apps/core/test/test_helper.exs" => "ExUnit.start()",
        "apps/core/test/core_test.exs" => suite.("Core", ~S|catch_throw(:legacy.f("x"))|),
        "apps/web/mix.exs" => Project.mix_exs(:web, [deps: deps] ++ paths),
        "apps/web/lib/web.ex" => "defmodule Web do def f(x), do: Core.f(x) end",
        "apps/web/test/test_helper.exs" => "ExUnit.start()",
        "apps/web/test/web_test.exs" => suite.("Web", "catch_error(Web.f([]))")
      })

    output = Project.mix!(project, ["litmus.coverage"], env: [{"MIX_ENV", "test"}])
    assert output =~ "Core.f/1  apps/core/lib/core.ex:1\n  seen: ArgumentError"
    assert output =~ "Core.g/1  apps/core/lib/core.ex:1\n  never seen: ArithmeticError"
    assert String.ends_with?(output, "1 of 1 handler ran. 3 of 4 errors seen: 75.0%\n")
  end
end
