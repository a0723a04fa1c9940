defmodule Litmus.Projects.TasksTest do
  # The tests share one compiled project, and each puts back what it changes.
  use ExUnit.Case, async: true

  import Litmus.Test.Program, only: [codes: 1]

  alias Litmus.Test.{JSON, Project, Tasks}

  @shop """
  defmodule Shop do
    def total(items), do: Enum.map(items, &cost/1)

    def quantity(text) do
      String.to_integer(text)
    catch
      :error, %ArgumentError{} -> 0
    end

    def double(number), do: number * 2
    def pay(gateway), do: gateway.charge(1)
    def refund(gateway), do: pay(gateway)
    def rate(code), do: Rates.lookup(code)

    @doc false
    def leave(reason), do: if(reason, do: throw(reason), else: exit(:normal))

    defp cost(item) do
      price = Map.fetch!(item, :price)
      price * quantity(Map.fetch!(item, :quantity))
    end
  end
  """

  @odd_file "lib/café, 100% <b>.ex"

  @odd ~S"""
  defmodule Odd do
    def unquote(:"<b>|`x`\"")(map) do
      Map.fetch!(map, "</pre><script>alert(1)</script>")
    rescue
      File.Error -> "50%"
    end
  end
  """

  @rates "defmodule Rates do\n  def lookup(code), do: code\nend\n"

  setup_all do
    deps = [Project.dependency(), {:rates, path: "rates"}]

    project =
      Project.new(%{
        "mix.exs" => Project.mix_exs(:sample, deps: deps),
        "lib/shop.ex" => @shop,
        @odd_file => String.replace(@odd, "\n", "\r\n"),
        "rates/mix.exs" => Project.mix_exs(:rates, []),
        "rates/lib/rates.ex" => @rates
      })

    Project.mix!(project, ["compile"])
    %{project: project}
  end

  describe "mix effect" do
    test "gives rows, calls, a summary and the causes of unknowns", %{project: project} do
      output = Project.mix!(project, ["effect"])

      assert output =~ """
               Shop.total/1
                 Effects: ⟨exn:ArgumentError | exn:KeyError⟩
                 Calls: Enum.map/2, Shop.cost/1
                 Runs: argument 1
             """

      assert output =~ "Shop.double/1\n    Effects: ⟨⟩\n\n"

      assert output =~
               "Shop.leave/1\n    Effects: ⟨throw | exit⟩\n    Itself: exits (line 16), throws"

      assert output =~
               "8 functions in 2 modules: 4 can raise, throw or exit, 2 cannot, 2 unknown."

      assert output =~
               "    2  lib/shop.ex:11: Shop.pay/1 calls charge/1 on a module that is chosen"

      assert output =~ "assume: [{&Shop.pay/1, raises: []}]"
      refute output =~ "  Shop.cost/1\n"
      refute output =~ "\e["
    end

    test "takes paths, modules and functions, and shows more on request", %{project: project} do
      args = ["effect", @odd_file, "Shop.double/1", "Shop.cost", "Rates", "--defects"]
      report = JSON.decode!(Project.mix!(project, args ++ ~w(--format json)))

      assert [odd, %{"name" => "lookup"}, %{"name" => "cost", "private" => true}, double] =
               report["functions"]

      assert double["effects"] == ["defect:ArithmeticError"]

      assert [%{"effect" => "exn:KeyError", "path" => [step | _deeper]} | _defects] =
               odd["causes"]

      assert %{"file" => @odd_file, "line" => 3, "action" => "calls Map.fetch!/2"} = step
      assert step["source"] == ~S|Map.fetch!(map, "</pre><script>alert(1)</script>")|

      assert Project.mix!(project, ~w(effect lib --private)) =~ "Shop.cost/1 (private)"
    end

    test "names stay text in Markdown, which leaves out hidden functions", %{project: project} do
      output = Project.mix!(project, ~w(effect --format markdown))
      assert output =~ ~S'- `` Odd."<b>|`x`\""/1 ``'
      assert output =~ "- `Shop.quantity/1`\n  - Effects: `⟨exn:ArgumentError⟩`\n"
      refute output =~ "Shop.leave/1"
    end

    test "the HTML page is self-contained, and source stays text", %{project: project} do
      assert Project.mix!(project, ~w(effect --format html --output doc/effects.html)) == ""
      page = File.read!(Path.join(project, "doc/effects.html"))
      assert page =~ "&lt;/pre&gt;&lt;script&gt;alert(1)&lt;/script&gt;"
      assert page =~ ~S|<option value="exn:KeyError">exn:KeyError (2)</option>|
      assert page =~ ~S|<details data-effect="exn:KeyError">|
      refute page =~ ~r/<b>|src=|href=|url\(|\r/
    end

    test "colours a terminal", %{project: project} do
      args = ~w(-e Application.put_env\(:elixir,:ansi_enabled,true\) -S mix effect Shop.double/1)
      assert {output, 0} = Project.run(project, "elixir", args)
      assert output =~ "Analysing 1 module"
      assert output =~ "\e[32m⟨⟩"
    end
  end

  describe "mix litmus.why" do
    test "shows the file, line and source of each step", %{project: project} do
      assert Project.mix!(project, ~w(litmus.why Shop.total/1 KeyError)) =~ """
             Shop.total/1 can raise KeyError.

               lib/shop.ex:2: Shop.total/1 calls Enum.map/2
               lib/shop.ex:2: Shop.total/1 calls Shop.cost/1
                   2 | def total(items), do: Enum.map(items, &cost/1)
               lib/shop.ex:19: Shop.cost/1 calls Map.fetch!/2
                   19 | price = Map.fetch!(item, :price)
             """
    end

    test "draws the paths that fork in a callee too", %{project: project} do
      chart = Project.mix!(project, ~w(litmus.why Shop.total/1 KeyError --format mermaid))
      assert "flowchart TD\n" <> _nodes = chart
      assert chart =~ ~S|n2["Shop.total/1 calls Shop.cost/1<br>lib/shop.ex:2"]|
      assert chart =~ ~S|(["exn:KeyError"])|

      for line <- [19, 20] do
        assert [_node, id] = Regex.run(~r|(n\d+)\["Shop.cost/1 .*shop.ex:#{line}"|, chart)
        assert chart =~ "  n2 --> #{id}\n  #{id} --> "
      end
    end

    test "says what is not so, what is not known, and keeps odd names text", %{project: project} do
      [cannot, unknown, defect, throws, chart] =
        Tasks.run(project, [
          ~w(litmus.why Shop.double/1 KeyError),
          ~w(litmus.why Shop.pay/1 KeyError),
          ~w(litmus.why Shop.double/1 ArithmeticError),
          ~w(litmus.why Shop.leave throw),
          ["litmus.why", ~S'Odd."<b>|`x`\""/1', "KeyError", "--format", "mermaid"]
        ])

      assert cannot == "Shop.double/1 cannot raise KeyError.\n"
      assert unknown =~ "Shop.pay/1 may raise KeyError: not all that it raises is known."
      assert defect =~ "can raise ArithmeticError, given a wrong kind of argument."
      assert throws =~ "lib/shop.ex:16: Shop.leave/1 throws"

      assert chart =~
               "Odd.#34;#60;b#62;#124;#96;x#96;#92;#34;#34;/1 calls Map.fetch!/2<br>lib/café, 100#37;"
    end
  end

  describe "mix litmus.check" do
    test "fails on a finding, and suggests rescue for a raw reason", %{project: project} do
      assert {output, 1} = Project.mix(project, ["litmus.check"])
      assert codes(output) == ~w(LIT101 LIT101)

      assert output =~
               "lib/shop.ex:7: [LIT101] a `catch` clause in Shop.quantity/1 can never match"

      assert output =~ "rescue error in [ArgumentError] ->"
      assert output =~ "2 findings: 2 LIT101."
    end

    test "escapes GitHub's annotations, and places them in the repository", %{project: project} do
      env = [{"GITHUB_WORKSPACE", Path.dirname(project)}]
      assert {output, 1} = Project.mix(project, ~w(litmus.check --format github), env: env)
      assert [odd, _shop] = String.split(output, "\n", trim: true)

      assert odd =~
               "::warning file=#{Path.basename(project)}/lib/café%2C 100%25 <b>.ex,line=5,title=LIT101::"

      assert odd =~ ~S(%0A%0A    5 | File.Error -> "50%25"%0A)
    end

    test "writes SARIF", %{project: project} do
      args = ~w(litmus.check --format sarif --enable LIT104)
      assert {output, 1} = Project.mix(project, args, env: [{"GITHUB_WORKSPACE", nil}])
      assert %{"version" => "2.1.0", "runs" => [run]} = JSON.decode!(output)
      assert [%{"ruleId" => "LIT104", "codeFlows" => [flow]} = first | _others] = run["results"]
      assert [%{"physicalLocation" => place}] = first["locations"]
      assert place["artifactLocation"]["uri"] == "lib/caf%C3%A9%2C%20100%25%20%3Cb%3E.ex"
      assert [%{"locations" => [%{"location" => step} | _deeper]}] = flow["threadFlows"]
      assert step["physicalLocation"]["region"]["startLine"] == 3
      assert Enum.any?(run["tool"]["driver"]["rules"], &(&1["id"] == "LIT104"))
    end
  end

  describe ".litmus.exs" do
    test "ignores findings and answers unknowns", %{project: project} do
      put(project, ".litmus.exs", """
      [
        assume: [{{Shop, :pay, 1}, raises: [File.Error], tags: [:network]}, {Rates, raises: [:exit]}],
        ignore: [{"LIT101", {Shop, :quantity, 1}}, {"LIT101", Odd}, {"LIT104", Shop}]
      ]
      """)

      assert [check, effect] = Tasks.run(project, [["litmus.check"], ["effect"]])
      assert check == "No findings.\n"
      assert effect =~ "Shop.refund/1\n    Effects: ⟨exn:File.Error | network⟩"
      assert effect =~ "Shop.pay/1\n    Effects: ⟨exn:File.Error | network⟩"
      assert effect =~ "Shop.rate/1\n    Effects: ⟨exit⟩"
      assert effect =~ "0 unknown."
    end

    test "unused entries and misspelt exceptions are findings", %{project: project} do
      put(project, ".litmus.exs", """
      [
        assume: [{{Rates, :lokup, 1}, raises: [KeyEror]}],
        ignore: [
          {"LIT101", Odd},
          {"LIT101", {Shop, :quantity, 2}}
        ]
      ]
      """)

      assert {output, 1} = Project.mix(project, ["litmus.check"])
      assert codes(output) == ~w(LIT011 LIT106 LIT106 LIT101)

      assert output =~
               "raises: names KeyEror, and there is no such module. Did you mean KeyError?"

      assert output =~ ".litmus.exs:2: [LIT106] the assumption about Rates.lokup/1 is unused"
      assert output =~ "Did you mean Rates.lookup/1?"
      assert output =~ ".litmus.exs:5: [LIT106] ignoring LIT101 in Shop.quantity/2 is unused"
    end

    test "a wrong key is named", %{project: project} do
      put(project, ".litmus.exs", "[ignores: []]")
      assert {output, 1} = Project.mix(project, ["litmus.check"])
      assert output =~ ".litmus.exs:1: unknown key :ignores. Did you mean :ignore?"
    end
  end

  test "the snapshot catches an exception that a dependency brings", %{project: project} do
    path = put(project, "litmus.snapshot", "")

    assert [_wrote, checked] =
             Tasks.run(project, [["litmus.snapshot"], ~w(litmus.snapshot --check)])

    assert checked == "No function can fail in a way that litmus.snapshot does not list.\n"
    written = File.read!(path)

    assert written == ~S"""
           litmus snapshot 1
           # What each public function can raise, throw or exit with. `mix litmus.snapshot` writes it.

           Odd."<b>|`x`\""/1: KeyError
           Shop.double/1: nothing
           Shop.leave/1: throw, exit
           Shop.pay/1: dynamic, throw, exit
           Shop.quantity/1: ArgumentError
           Shop.rate/1: nothing
           Shop.refund/1: dynamic, throw, exit
           Shop.total/1: ArgumentError, KeyError
           """

    upgrade = String.replace(@rates, "do: code", "do: String.to_integer(code)")
    Project.write(project, %{"rates/lib/rates.ex" => upgrade})
    result = Project.mix(project, ~w(litmus.snapshot --check))
    Project.write(project, %{"rates/lib/rates.ex" => @rates})
    Project.mix!(project, ["compile"])

    assert {output, 1} = result
    assert output =~ "Shop.rate/1 can now raise ArgumentError:"
    assert output =~ "rates: lib/rates.ex:2: Rates.lookup/1 calls String.to_integer/1"
    assert output =~ "1 function can fail in a way that litmus.snapshot does not list."
    assert File.read!(path) == written
  end

  test "wrong input is named, with the nearest right one", %{project: project} do
    cases = [
      {~w(effect Shopp), "there is no module Shopp. Did you mean Shop?"},
      {~w(effect Shop.totl/1), "Did you mean Shop.total/1?"},
      {~w(effect Shop.total/2), "Did you mean Shop.total/1?"},
      {~w(effect lib/shopp.ex), "Did you mean lib/shop.ex?"},
      {~w(effect mix.exs), "no module of the dev build is defined in mix.exs"},
      {~w(effect --privat), "unknown option --privat. Did you mean --private?"},
      {~w(effect --format jsno), ~s(unknown format "jsno". Did you mean json?)},
      {~w(effect --format), "--format needs a value."},
      {~w(effect --output lib), "cannot write lib: illegal operation on a directory"},
      {~w(litmus.why Shop.total/1), "expected a function and an exception"},
      {~w(litmus.why Shop KeyError), "expected a function and an exception"},
      {~w(litmus.why Shop.total/1 KeyEror), "Did you mean KeyError?"},
      {~w(litmus.why Map.get KeyError), "give an arity: Map.get/2 or Map.get/3"},
      {~w(litmus.check lib), "this task checks the whole project"},
      {~w(litmus.check --enable LIT999), ~s(there is no code "LIT999")},
      {~w(litmus.explain LIT0001), "Did you mean LIT001?"},
      {~w(litmus.snapshot --check --file none), "there is no none."},
      {~w(litmus.snapshot --file mix.exs), "mix.exs is not a snapshot"}
    ]

    outputs = Tasks.run(project, Enum.map(cases, &elem(&1, 0)))
    for {{_args, expected}, output} <- Enum.zip(cases, outputs), do: assert(output =~ expected)
  end

  test "the tasks have help, and every code has an explanation", %{project: project} do
    codes = Enum.map(Litmus.Base.Catalogue.all(), & &1.code)
    runs = [["help"], ["litmus.explain"] | Enum.map(codes, &["litmus.explain", &1])]
    [help, list | pages] = Tasks.run(project, runs)

    for task <- ~w(effect litmus.check litmus.explain litmus.snapshot litmus.why),
        do: assert(help =~ ~r/^mix #{task} +# \w/m)

    for {code, page} <- Enum.zip(codes, pages) do
      assert list =~ code
      assert page =~ ~r/\A#{code}: .+\n\n.+\n\nExample:\n\n    .+\n\nFix: .+\n\n    \S/s
    end
  end

  defp put(project, name, content) do
    path = Path.join(project, name)
    File.write!(path, content)
    on_exit(fn -> File.rm(path) end)
    path
  end
end
