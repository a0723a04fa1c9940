defmodule Litmus.Projects.ReportsTest do
  # A project with a library, as the tasks show it. Each test puts back what it changes.
  use ExUnit.Case, async: true

  alias Litmus.Test.{JSON, Project, Tasks}

  @shop """
  defmodule Shop do
    use Litmus
    use Vendor
    use GenServer
    require Vendor.Macros
    def init(state), do: {:ok, state}
    def price(code, currency \\\\ :eur), do: {Vendor.price(code), currency}
    def first(list \\\\ [1]), do: hd(list)
    def load(store, id), do: store.load(id)
    def notify(map), do: {Map.fetch!(map, :id), Vendor.notify(map)}
    def notify_all(maps), do: Enum.each(maps, &notify/1)
    def later, do: Vendor.run(fn -> Vendor.notify(1) end)
    def year(text), do: Date.from_iso8601!(text).year
    def tag(code), do: Vendor.Macros.price(code)
  end

  defmodule Shop.Store do
    @callback load(term) :: term
  end

  defmodule Shop.Store.Memory do
    @behaviour Shop.Store
    def load(id), do: Map.fetch!(id, :value)
  end
  """

  @vendor """
  defmodule Vendor do
    defmacro __using__(_opts) do
      quote location: :keep do
        def quote!(code), do: raise(KeyError, key: code)
      end
    end

    def price(code), do: look_up(code)
    def run(job), do: job.()
    def notify(event), do: deliver(event)

    defp look_up(code), do: parse(code)
    defp parse(code), do: String.to_integer(code)
    defp deliver(event), do: Process.get(:sink).deliver_to_nobody(event)
  end

  defmodule Vendor.Macros do
    defmacro price(code), do: quote(do: Vendor.price(unquote(code)))
  end
  """

  setup_all do
    deps = [Project.dependency(), {:vendor, path: "vendor"}]

    project =
      Project.new(%{
        "mix.exs" => Project.mix_exs(:sample, deps: deps),
        "lib/shop.ex" => @shop,
        "vendor/mix.exs" => Project.mix_exs(:vendor, []),
        "vendor/lib/vendor.ex" => @vendor,
        "vendor/priv/litmus/old.json" => model("vendor", "< 0.1.0", %{}),
        "vendor/priv/litmus/bad.json" => model("vendor", ">= 0.1.0", entry("Vendor", "%%"))
      })

    Project.mix!(project, ["compile"])

    # Mix may compile once more as it starts, and what that prints belongs to no task.
    runs = [
      started: ["compile"],
      text: ["effect"],
      named: ~w(effect Shop),
      stem: ~w(effect lib/shop),
      markdown: ~w(effect --format markdown),
      json: ~w(effect --format json),
      html: ~w(effect --format html),
      why: ~w(litmus.why Shop.price/2 ArgumentError),
      why_inside: ~w(litmus.why Vendor.price/1 ArgumentError),
      why_not: ~w(litmus.why Shop.load/2 File.Error)
    ]

    outputs = Tasks.run(project, Keyword.values(runs))
    Map.new([{:project, project} | Enum.zip(Keyword.keys(runs), outputs)])
  end

  test "every format marks what rests on the closed world", context do
    assert context.text =~ "  Shop.load/2 (closed world)\n    Effects: ⟨exn:KeyError"
    assert context.text =~ "\n1 answer rests on the closed world"
    assert context.markdown =~ "- `Shop.load/2` (closed world)\n"
    assert context.html =~ "<span>Shop.load/2</span> <small>line 9, closed world</small>"
    assert context.why_not =~ ~r/cannot raise File.Error.+ That rests on the closed world/

    report = JSON.decode!(context.json)
    assert [%{"name" => "load"}] = Enum.filter(report["functions"], & &1["closed_world"])
    assert report["summary"]["closed_world"] == 1
  end

  test "default arities are shown together, each with its own effects", context do
    assert context.text =~ """
             Shop.price/1,2
               Effects: ⟨exn:ArgumentError⟩
               Calls: Vendor.price/1
           """

    assert context.text =~ """
             Shop.first/0,1
               Effects of /0: ⟨⟩
               Effects of /1: ⟨exn:ArgumentError⟩
           """

    assert context.markdown =~ "- `Shop.price/1`, `Shop.price/2`\n"
    assert [1, 2] == for(%{"name" => "price"} = f <- functions(context), do: f["arity"])
  end

  test "what a library wrote is counted, and listed when its module is named", context do
    assert context.text =~ ~r/  \d functions written by GenServer, Vendor: see `mix effect Shop`/
    refute context.text =~ "Shop.quote!/1"
    assert context.named =~ ~r/Shop.year\/1\n.+Shop.quote!\/1\n/s
    assert context.stem == context.text
  end

  test "files outside the project are named by application", context do
    files =
      for function <- functions(context),
          cause <- function["causes"],
          step <- cause["path"],
          uniq: true,
          do: step["file"]

    assert "vendor: lib/vendor.ex" in files
    assert "elixir: lib/calendar/date.ex" in files
    assert "elixir: lib/gen_server.ex" in files
    assert Enum.reject(files, &(&1 =~ ~r/^\w+: \w/)) == ["lib/shop.ex"]
  end

  test "the steps inside a library are folded, unless it is asked about", context do
    assert context.why =~ """
             lib/shop.ex:7: Shop.price/2 calls Vendor.price/1
                 7 | def price(code, currency \\\\ :eur), do: {Vendor.price(code), currency}
             vendor: lib/vendor.ex:13: Vendor.parse/1 calls String.to_integer/1 (the last of 3 steps in libraries)
                 13 | defp parse(code), do: String.to_integer(code)
           """

    assert context.why_inside =~ "vendor: lib/vendor.ex:12: Vendor.look_up/1 calls Vendor.parse/1"
    refute context.html =~ "Vendor.look_up/1"
  end

  test "the page has an entry for each count of its filter, and each effect once", context do
    assert context.html =~ ~S|<details class="module"><summary class="columns"><span>Shop <small>|
    refute context.html =~ ~r/<details[^>]* open/

    entries =
      for article <- tl(String.split(context.html, "<article")) do
        for [_all, labels] <- Regex.scan(~r/<details data-effect="([^"]+)"/, article),
            label <- String.split(labels, " | "),
            do: label
      end

    assert Enum.all?(entries, &(&1 == Enum.uniq(&1)))

    counts =
      for [_all, label, count] <-
            Regex.scan(~r/<option value="([^"]+)">\S+ \((\d+)/, context.html),
          into: %{},
          do: {label, String.to_integer(count)}

    assert counts == Enum.frequencies(Enum.concat(entries))
  end

  test "rows wrap on a terminal", %{project: project} do
    args = ~w(-e Application.put_env\(:elixir,:ansi_enabled,true\) -S mix effect Shop.notify/1)
    assert {output, 0} = Project.run(project, "elixir", args, env: [{"COLUMNS", "44"}])
    output = String.replace(output, ~r/\e\[\d*[mK]/, "")
    assert output =~ "    Effects: ⟨exn:KeyError | exn:dynamic |\n      throw | exit | "
  end

  test "unknowns are ranked by where the project meets them, and the remedies can be pasted",
       %{project: project, text: text} do
    assert text =~ "    2  Vendor.notify/1 can fail in ways that cannot be named\n"

    assert text =~
             "    1  lib/shop.ex:12: Shop.later/0 calls Vendor.run/1, with arguments that lead to"

    entries = for [_all, entry] <- Regex.scan(~r/^ +assume: \[(.+)\]$/m, text), do: entry
    assert "{&Vendor.notify/1, raises: [], tags: [:state]}" in entries

    put(project, ".litmus.exs", "[assume: [#{Enum.join(entries, ", ")}]]")
    assert [effect, check] = Tasks.run(project, [["effect"], ["litmus.check"]])
    assert check =~ "No findings.\n"
    assert effect =~ " 0 unknown."
  end

  test "a rejection folds the library, and its assumption can be pasted", %{project: project} do
    put(project, "lib/promise.ex", """
    defmodule Promise do
      use Litmus
      @raises []
      def send(event), do: Vendor.notify(event)
    end
    """)

    args = ~w(litmus.check --format sarif --output found.sarif)
    assert {_output, 1} = Project.mix(project, args, env: [{"GITHUB_WORKSPACE", nil}])
    %{"runs" => [%{"results" => [result]}]} = JSON.decode!(File.read!("#{project}/found.sarif"))
    assert [%{"threadFlows" => [%{"locations" => [_call, origin]}]}] = result["codeFlows"]

    assert origin["location"]["physicalLocation"]["artifactLocation"] == %{
             "uri" => "lib/vendor.ex",
             "uriBaseId" => "vendor",
             "description" => %{"text" => "vendor: lib/vendor.ex"}
           }

    assert {output, 1} = Project.mix(project, ["compile"])
    assert output =~ "    vendor: lib/vendor.ex:14: Vendor.deliver/1 calls deliver_to_nobody/1"
    assert [assume] = Regex.run(~r/assume: .+/, output)
    put(project, ".litmus.exs", "[#{assume}]")
    Project.mix!(project, ["compile"])
  end

  test "a library's models that are left out are named", context do
    assert context.text =~
             "  vendor: priv/litmus/old.json is not used: it is for vendor < 0.1.0, and the build has 0.1.0.\n"

    assert context.text =~
             ~r/  vendor: priv.litmus.bad.json is not used, as it is badly.+price\/1/

    assert context.markdown =~ "- vendor: priv/litmus/old.json is not used"
    assert context.html =~ "it is for vendor &lt; 0.1.0"

    assert Enum.map(JSON.decode!(context.json)["models"], & &1["file"]) ==
             ["vendor: priv/litmus/bad.json", "vendor: priv/litmus/old.json"]
  end

  test "a call that a library puts on a line is not taken for the author's", %{text: text} do
    assert text =~ "Effects: ⟨exn:ArgumentError⟩\n    Itself: reaches Vendor.price/1 (line 14)\n"
  end

  test "a project's models that name what is not there are named", %{project: project} do
    put(project, "absent.json", model("vendro", ">= 0.1.0", %{}))
    put(project, "lacks.json", model("vendor", ">= 0.1.0", entry("Vendro", ":badarg")))
    put(project, ".litmus.exs", ~S|[models: ["absent.json", "lacks.json"]]|)
    output = Project.mix!(project, ["effect"])
    assert output =~ "  absent.json is not used: the build has no application vendro.\n"
    assert output =~ "  lacks.json names Vendro, which vendor does not have."
  end

  test "a slip warns in a compile, and fails the check in every format", %{project: project} do
    put(project, "slip.json", model("vendor", ">= 0.1.0", entry("Vendor", "ArgumentEror")))
    put(project, ".litmus.exs", ~S|[models: ["slip.json"]]|)
    slip = "the entry for Vendor.price/1 names ArgumentEror"

    output = Project.mix!(project, ~w(compile --warnings-as-errors))
    assert output =~ "warning: slip.json:1: [LIT106] #{slip}"
    assert output =~ "Did you mean ArgumentError?"
    assert output =~ "note: vendor: priv/litmus/old.json is not used"

    assert {output, 1} = Project.mix(project, ["litmus.check"])
    assert output =~ "slip.json:1: [LIT106] #{slip}" and output =~ "\n1 finding: 1 LIT106."

    assert {output, 1} = Project.mix(project, ~w(litmus.check --format github))
    assert output =~ "::warning file=slip.json,line=1,title=LIT106::"
    assert output =~ "::notice file=mix.exs,title=LIT106::"
    assert Project.mix!(project, ["effect"]) =~ "  slip.json:1: #{slip}"
  end

  test "a library's model that is left out does not fail the check", %{project: project} do
    formats = for format <- ~w(text json sarif), do: ~w(litmus.check --format #{format})
    assert [text, json, sarif] = Tasks.run(project, formats)
    assert text =~ ~r/note: vendor: priv.litmus.old.json is not used.+\nNo findings\.\n/s
    assert %{"findings" => [], "models" => [_bad, old]} = JSON.decode!(json)
    assert old["file"] == "vendor: priv/litmus/old.json"
    assert [%{"results" => [], "invocations" => [invocation]}] = JSON.decode!(sarif)["runs"]
    assert [_bad, %{"level" => "note"}] = invocation["toolConfigurationNotifications"]
  end

  test "a bad model of the project's stops every task, and a compile", %{project: project} do
    put(project, "bad.json", model("vendor", ">= 0.1.0", entry("Vendor", "%%")))
    put(project, ".litmus.exs", ~S|[models: ["bad.json"]]|)
    complaint = ~r/a model is badly written: bad.json: .*price\/1/
    runs = [["effect"], ["litmus.check"], ["litmus.snapshot"], ~w(litmus.why Shop.load/2 exit)]

    for args <- [["compile"] | runs] do
      assert {output, 1} = Project.mix(project, args)
      assert output =~ complaint
      refute output =~ "nofile"
    end
  end

  defp functions(context), do: JSON.decode!(context.json)["functions"]

  defp model(application, versions, functions) do
    Litmus.Base.JSON.document(%{
      format: 1,
      application: application,
      versions: versions,
      functions: functions
    })
  end

  defp entry(module, error), do: %{module => %{"price/1" => %{errors: [error]}}}

  defp put(project, name, content) do
    path = Path.join(project, name)
    File.write!(path, content)
    on_exit(fn -> File.rm(path) end)
  end
end
