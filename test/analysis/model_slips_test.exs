defmodule Litmus.Analysis.ModelSlipsTest do
  use ExUnit.Case

  alias Litmus.{Check, Wording}
  alias Litmus.Base.Finding
  alias Litmus.Test.StandIn

  @library """
  defmodule Vendor.ParseError do
    defexception [:message, :reason]
  end

  defmodule Vendor.Page do
    defstruct [:body]
  end

  defmodule Vendor.Store do
    @callback slip_get(term) :: term
    @callback slip_put(term, term) :: term
    def slip_put(key, _options \\\\ []), do: key
  end

  defmodule Vendor do
    def parse!(text), do: if(text, do: text, else: raise(Vendor.ParseError))
    def number(text), do: String.to_integer(text)
    def wait(ready?), do: ready? || :erlang.error({:vendor_stalled, 1})
    def fetch(url, on_chunk), do: Process.get(:client).slip_request(url, on_chunk, :on_retry)
    def outer(text), do: inner(text)
    defp inner(text), do: text || raise(KeyError)

    defmacro __using__(_opts) do
      quote do
        def all(query), do: Process.get(:pool).slip_query(query)
      end
    end
  end
  """

  @project """
  defmodule App.Repo do
    use Vendor
  end

  defmodule App do
    def parse(text), do: Vendor.parse!(text)
    def number(text), do: Vendor.number(text)
    def wait(ready?), do: Vendor.wait(ready?)
    def outer(text), do: Vendor.outer(text)
    def fetch(url), do: Vendor.fetch(url, fn _chunk -> raise URI.Error end)
    def parse_later(url), do: Vendor.fetch(url, fn _chunk -> raise Vendor.ParseError end)
    def all(query), do: App.Repo.all(query)
    def stored(key), do: Process.get(:store).slip_get(key)
  end
  """

  setup_all do
    build = StandIn.new(@library, @project)
    %{build: build, unmodelled: answers(build, [])}
  end

  describe "a bare name is the exception" do
    test "in errors, cases, helpers and a stream", %{build: build} do
      for sections <- [
            ~s|"parse!/1": {"infer": true, "errors": ["Vendor.ParseError"]}|,
            ~s|"parse!/1": {"errors": ["Vendor.ParseError"]}|,
            ~s|"parse!/1": {"cases": [{"when": "any", "errors": ["Vendor.ParseError"]}]}|
          ] do
        assert {[], %{parse: %{errors: ["Vendor.ParseError"]}}} = try_out(build, sections)
      end

      helper = ~s|"helpers": {"fail/0": {"errors": ["KeyError \| URI.Error"]}}, |
      sections = helper <> functions(~s|"parse!/1": {"calls": ["fail()"]}|)
      assert {[], %{parse: %{errors: ["KeyError", "URI.Error"]}}} = try_file(build, sections)

      lazy = ~s|"parse!/1": {"returns": "each(stream)", "lazy": {"errors": ["KeyError"]}}|
      assert {[], %{parse: %{errors: ["KeyError"]}}} = try_out(build, lazy)
    end

    test "in defects and in a catch", %{build: build} do
      entry = ~s|"parse!/1": {"infer": true, "defects": ["Vendor.ParseError"]}|
      assert {[], %{parse: %{errors: [], defects: defects}}} = try_out(build, entry)
      assert "Vendor.ParseError" in defects

      entry = ~s|"fetch/2": {"calls": ["catch($2(data), :error, Vendor.ParseError)"]}|

      assert {[], %{parse_later: %{errors: []}, fetch: %{errors: ["URI.Error"]}}} =
               try_out(build, entry)
    end

    test "with its raw reasons", %{build: build} do
      entry = ~s|"number/1": {"infer": true, "errors": ["ArgumentError"]}|
      assert {[], %{number: %{errors: ["ArgumentError"]}}} = try_out(build, entry)
    end
  end

  for {entry, said} <- [
        {~s|"parse!/1": {"infer": true, "errors": ["%Vendor.ParsError{}"]}|,
         ~s|the entry for Vendor.parse!/1 names Vendor.ParsError in "errors", and there is no such module.\nCorrect the name. Did you mean Vendor.ParseError? Until then, the entry is set aside.|},
        {~s|"parse!/1": {"errors": ["Vendor.ParsError"]}|, "Did you mean Vendor.ParseError?"},
        {~s|"parse!/1": {"errors": ["%KeyEror{}"]}|, "Did you mean KeyError?"},
        {~s|"*": {"infer": true, "errors": ["%Vendor.Page{}"]}|, "which is not an exception"},
        {~s|"parse!/1": {"infer": true, "errors": ["%Vendor.ParseError{resaon: :a}"]}|,
         "Did you mean %Vendor.ParseError{reason: _}?"},
        {~s|"parse!/1": {"infer": true, "errors": ["{:error, Vendor.ParseError}"]}|,
         "Write %Vendor.ParseError{}."},
        {~s|"parse!/1": {"cases": [{"when": "%Vendor.Pgae{}", "errors": ["%KeyError{}"]}]}|,
         ~s|in "when", and there is no such module.\nCorrect the name. Did you mean Vendor.Page?|},
        {~s|"parse!/1": {"returns": "%Vendor.Store{}"}|, "which is not a struct"},
        {~s|"parse!/1": {"returns": "{:eror, data}"}|, "Did you mean :error?"},
        {~s|"parse!/1": {"returns": "stream", "lazy": {"errors": ["KeyEror"]}}|, "KeyError?"},
        {~s|"number/1": {"infer": true, "errors": [":bad_argh"]}|, "Did you mean :badarg?"},
        {~s|"number/1": {"infer": true, "errors": [":badkey"]}|,
         "Write {:badkey, _, _} or {:badkey, _}."},
        {~s|"wait/1": {"infer": true, "errors": ["{:vendor_staled, _}"]}|, ":vendor_stalled?"},
        {~s|"wait/1": {"infer": true, "errors": ["ErlangError"]}|, "Write the reason itself"},
        {~s|"fecth/2": {}|,
         "there is an entry for Vendor.fecth/2, and there is no such function.\nCorrect the name. Did you mean Vendor.fetch/2?"},
        {~s|"fetch/3": {}|, "Correct the arity. Did you mean Vendor.fetch/2?"},
        {~s|"unheard_of/1": {}|, "Correct the name. Until then"},
        {~s|"__using__/1": {}|, "which is a macro"},
        {~s|"parse!/1": {"as": "Strnig"}|, "Did you mean String?"},
        {~s|"parse!/1": {"as": "String"}|, ~s|names String.parse!/1 in "as"|},
        {~s|"parse!/1": {"calls": ["call(&Vendor.numbr/1, $1)"]}|, "mean Vendor.number/1?"},
        {~s|"parse!/1": {"calls": ["call(&lists.last/1, $1)"]}|, "Did you mean :lists?"},
        {~s|"parse!/1": {"calls": ["apply(self, :numbr, $1)"]}|, "mean Vendor.number/1?"},
        {~s|"parse!/1": {"calls": ["offer(implementers(&Vendor.Store.slip_gte/1), :ok)"]}|,
         "Did you mean Vendor.Store.slip_get/1?"},
        {~s|"fetch/2": {"calls": ["call(get($1, :on_rety))"]}|, "Did you mean :on_retry?"},
        {~s|"fetch/2": {"calls": ["Vendor.number"]}|, "runs no code.\nWrite a call"},
        {~s|"parse!/1": {"drops": ["exit"]}|, ~s|add "infer": true|},
        {~s|"parse!/1": {"when": "binary"}|, ~s|has "when" where it is not read|},
        {~s|"parse!/1": {"lazy": {"errors": ["%KeyError{}"]}}|, ~s|Add "returns": "stream"|},
        {~s|"number/1": {"as": "Vendor", "returns": "integer"}|, ~s|has "as" where|},
        {~s|"parse!/1": {"cases": [{"when": "any", "infer": true}]}|, ~s|has "infer" where|},
        {~s|"parse!/1": {"errors": ["%KeyError{}"], "errors": []}|, ~s|gives "errors" twice|}
      ] do
    test "is named, and changes no answer: #{entry}", context do
      assert {[note], answers} = try_out(context.build, unquote(entry))
      assert note =~ "vendor.json:2: "
      assert note =~ unquote(said)
      assert answers == context.unmodelled
    end
  end

  for {sections, said} <- [
        {~s|"functions": {"Vendor.Pgae": {"new/0": {}}}|, "Did you mean Vendor.Page?"},
        {~s|"functions": {"App": {"parse/1": {}}}|, "which is the project's own module"},
        {~s|"functions": {"Map": {"fetch!/2": {}}}|, "speaks only of its own application"},
        {~s|"generated": {"Vendor": {"alll/1": {}}}|, "Did you mean Vendor.all/1?"},
        {~s|"generated": {"Vendor": {"all/2": {}}}|, "arity. Did you mean Vendor.all/1?"},
        {~s|"generated": {"Vendor.Store": {"all/1": {}}}|, "Did you mean Vendor.all/1?"},
        {~s|"generated": {"Vendor": {"all/1": {"errors": ["KeyEror"]}}}|, "mean KeyError?"},
        {~s|"callbacks": {"Vendor.Store": {"slip_get/0": {}}}|, "Vendor.Store.slip_get/1?"},
        {~s|"callbacks": {"Vendor.Store": {"slip_get/2": {}}}|, "Vendor.Store.slip_get/1?"},
        {~s|"callbacks": {"Vendor.Store": {"slip_get/1": {"infer": true}}}|, ~s|has "infer"|},
        {~s|"literals": {"Vendor.Pgae": {}}|, "Did you mean Vendor.Page?"},
        {~s|"literals": {"Vendor.Store": {}}|, "which is not a struct"},
        {~s|"helpers": {"a/0": {"errors": ["KeyEror"]}, "b/0": {"calls": ["a()"]}}, | <>
           ~s|"functions": {"Vendor": {"parse!/1": {"calls": ["b()"]}}}|,
         "the entries that use the helper are set aside"}
      ] do
    test "is named, and changes no answer: #{sections}", context do
      assert {[note], answers} = try_file(context.build, unquote(sections))
      assert note =~ unquote(said)
      assert answers == context.unmodelled
    end
  end

  test "funs that are named but not called count as run", %{build: build} do
    for fields <- [
          ~s|"calls": ["$2"]|,
          ~s|"calls": ["part($2)"]|,
          ~s|"calls": ["fun"]|,
          ~s|"calls": ["string($1) \| $2"]|,
          ~s|"cases": [{"when": "any, any", "calls": ["$2"]}]|,
          ~s|"returns": "result($2)"|
        ] do
      assert {[note], %{fetch: %{errors: ["URI.Error"]}}} =
               try_out(build, ~s|"fetch/2": {#{fields}}|)

      assert note =~ ~s|"$2(data)"| and note =~ "the funs count as run"
    end

    assert {[_note], %{fetch: %{errors: []}}} =
             try_out(build, ~s|"fetch/2": {"calls": ["apart($2)"]}|)
  end

  test "a slip that can hide nothing leaves the rest of its entry in use", %{build: build} do
    assert {[note], %{parse: %{errors: [], defects: [":dynamic"]}}} =
             try_out(build, ~s|"parse!/1": {"defects": ["KeyEror"]}|)

    assert note =~ "it stands for any value"

    assert {[note], %{fetch: %{errors: ["URI.Error"]}}} =
             try_out(build, ~s|"fetch/2": {"calls": ["catch($2(data), :eror, _)"]}|)

    assert note =~ "which is not a class of failure"
  end

  test "an entry that is set aside keeps its tags, and does not fall to \"*\"", %{build: build} do
    entries =
      ~s|"*": {"infer": true, "errors": []},\n"parse!/1": {"errors": ["KeyEror"], "tags": ["io"]}|

    assert {[note], %{parse: parse, outer: %{errors: []}}} = try_out(build, entries)
    assert %{errors: ["Vendor.ParseError"], tags: [:io]} = parse
    assert note =~ "vendor.json:3: "
  end

  test "a library's model is not checked, and stands in for an entry that is set aside",
       %{build: build} do
    own = functions(~s|"parse!/1": {"errors": ["%File.Error{}"]}, "gone/1": {"errors": ["Gone"]}|)
    path = StandIn.model(build, :vendor, own)
    on_exit(fn -> File.rm!(path) end)

    assert {[_note], %{parse: %{errors: ["File.Error"]}}} =
             try_out(build, ~s|"parse!/1": {"errors": ["KeyEror"]}|)

    StandIn.model(build, :vendor, own, "~> 2.0")
    assert [finding] = Check.Models.findings(StandIn.options(build))
    assert Finding.severity(finding) == :information
    assert Wording.headline(finding) =~ "it is for vendor ~> 2.0, and the build has 1.2.0"
  end

  test "what is right is not reported", %{build: build} do
    entries = ~s"""
    "parse!/1": {"infer": true, "errors": ["%File.Error{}", ":enoent", "misuse"]},
    "wait/1": {"infer": true, "errors": ["{:vendor_stalled, _}"]},
    "inner/1": {"errors": ["%URI.Error{}"], "returns": "{:ok, data} | :never_seen"},
    "fetch/2": {"calls": ["$2(binary)", "call(&:lists.last/1, [data, ...])"], "returns": "result($2)"}
    """

    sections =
      functions(entries) <>
        ~s|, "generated": {"Vendor": {"all/1": {}}}| <>
        ~s|, "callbacks": {"Vendor.Store": {"slip_put/1": {}}}|

    assert {[], answers} = try_file(build, sections)
    assert %{parse: %{errors: []}, wait: %{errors: ["ErlangError"]}} = answers
    assert %{outer: %{errors: ["URI.Error"]}, all: %{errors: []}} = answers
  end

  test "a model is checked again when the build changes", %{build: build} do
    entry = ~s|"parse!/1": {"errors": ["App.LateError"]}|
    assert {[_note], %{parse: %{errors: ["Vendor.ParseError"]}}} = try_out(build, entry)

    late = "defmodule App.LateError do\ndefexception [:message]\nend\n"
    StandIn.compile(build, :app, late <> @project)
    assert {[], %{parse: %{errors: ["App.LateError"]}}} = try_out(build, entry)
  end

  test "a model that is left out is told why", %{build: build} do
    path = Path.join(build.folder, "whole.json")

    for {application, versions, line, severity, said} <- [
          {"vendro", "~> 1.2", 2, :warning,
           ~r/no application vendro\.\n.+ Did you mean vendor\?/},
          {"app", "~> 1.2", 2, :warning, ~r/project's own application\.\n.+`assume:`/},
          {"crypto", "~> 1.2", 2, :warning, ~r/crypto is a part of Elixir or OTP/},
          {"vendor", "~> 2.0", 3, :warning, ~r/the build has 1.2.0\.\n.+widen its "versions"/}
        ] do
      File.write!(
        path,
        ~s({"format": 1,\n"application": "#{application}",\n"versions": "#{versions}"})
      )

      assert [finding] = Check.Models.findings([models: [path]] ++ StandIn.options(build))
      assert {finding.line, Finding.severity(finding)} == {line, severity}
      assert Wording.Models.note(finding) =~ said
    end

    models = [path, StandIn.model(build, :app, functions(""))]
    assert [finding] = Check.Models.findings([models: models] ++ StandIn.options(build))
    assert Finding.severity(finding) == :information
  end

  defp functions(entries), do: ~s|"functions": {"Vendor": {\n#{entries}}}|
  defp try_out(build, entries), do: try_file(build, functions(entries))

  # The notes on a project's model, and the answers under it.
  defp try_file(build, sections) do
    opts = [models: [StandIn.model(build, :app, sections)]]
    findings = Check.Models.findings(opts ++ StandIn.options(build))
    {Enum.map(findings, &plain(Wording.Models.note(&1), build)), answers(build, opts)}
  end

  defp answers(build, opts) do
    names = fn modules -> Enum.map(modules, &plain(inspect(&1), build)) end

    Map.new(StandIn.survey(build, "App", opts), fn {name, found} ->
      lists = %{errors: names.(found.errors), defects: names.(found.defects)}
      {name, Map.merge(Map.take(found, [:level, :tags]), lists)}
    end)
  end

  defp plain(text, build), do: String.replace(text, "#{inspect(build.root)}.", "")
end
