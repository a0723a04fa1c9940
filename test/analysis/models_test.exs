defmodule Litmus.Analysis.ModelsTest do
  use ExUnit.Case

  alias Litmus.Engine
  alias Litmus.Test.StandIn

  setup do
    library = """
    defmodule Vendor.Page do
      defstruct [:body]
    end

    defmodule Vendor.Store do
      @callback stand_in_get(term) :: term
    end

    defmodule Vendor do
      def fetch(url, on_chunk), do: Process.get(:client).stand_in_request(url, on_chunk)
      def parse!(text), do: if(text, do: raise(URI.Error), else: raise(RuntimeError))

      defmacro __using__(_opts) do
        quote do
          def all(query), do: Process.get(:pool).stand_in_query(query)
          def one(query), do: Process.get(:pool).stand_in_query(query)
          defoverridable one: 1
        end
      end
    end
    """

    project = """
    defmodule App.Repo do
      use Vendor
      def one(query), do: Map.fetch!(query, :id)
    end

    defmodule App do
      def fetch(url), do: Vendor.fetch(url, &String.to_integer/1)
      def parse(text), do: Vendor.parse!(text)
      def all(query), do: App.Repo.all(query)
      def one(query), do: App.Repo.one(query)
      def stored(key), do: Process.get(:store, Vendor).stand_in_get(key)
      def page(map), do: %Vendor.Page{body: fn -> Map.fetch!(map, :title) end}
    end
    """

    %{build: StandIn.new(library, project)}
  end

  defp fetch(error) do
    ~s|"functions": {"Vendor": {"fetch/2": {"errors": ["%#{error}{}"], "tags": ["network"], "calls": ["$2(binary)"]}}}|
  end

  test "a library's own model is a cut point, which runs the user's fun", %{build: build} do
    assert StandIn.survey(build).fetch.level == :unknown
    StandIn.model(build, :vendor, fetch("File.Error"))
    assert %{errors: [ArgumentError, File.Error], tags: [:network]} = StandIn.survey(build).fetch
  end

  test "the project's model wins over the library's", %{build: build} do
    StandIn.model(build, :vendor, fetch("File.Error"))
    models = [StandIn.model(build, :app, fetch("KeyError"))]
    assert StandIn.survey(build, "App", models: models).fetch.errors == [ArgumentError, KeyError]
  end

  test "a model is not used outside its versions", %{build: build} do
    StandIn.model(build, :vendor, fetch("File.Error"), ">= 1.0.0 and < 1.2.0")
    assert StandIn.survey(build).fetch.level == :unknown

    assert {:ok, [%{source: :library, status: {:out_of_range, "vendor", "1.2.0", _range}}]} =
             Engine.models(StandIn.options(build))
  end

  test "a library's bad model is left out, and the project's is an error", %{build: build} do
    bad = ~s("functions": {"Vendor": {"fetch/2": {"returns": "{:ok,"}}})
    StandIn.model(build, :vendor, bad)
    assert StandIn.survey(build).fetch.level == :unknown
    assert {:ok, [%{status: {:invalid, problem}}]} = Engine.models(StandIn.options(build))
    assert problem =~ ~s(Vendor "fetch/2")

    path = StandIn.model(build, :app, bad)
    assert {:error, {:model, message}} = Engine.models([models: [path]] ++ StandIn.options(build))
    assert message =~ path and message =~ ~s(Vendor "fetch/2")
  end

  test "a library's model cannot speak for other code", %{build: build} do
    StandIn.model(
      build,
      :vendor,
      ~s("functions": {"Map": {"fetch!/2": {}}, "App.Repo": {"one/1": {}}})
    )

    assert StandIn.survey(build).one.errors == [KeyError]
  end

  test "a correction says which inferred failures are errors", %{build: build} do
    entry = ~s("parse!/1": {"infer": true, "errors": ["%URI.Error{}"]})
    StandIn.model(build, :vendor, ~s("functions": {"Vendor": {#{entry}}}))
    assert %{errors: [URI.Error], defects: defects} = StandIn.survey(build).parse
    assert RuntimeError in defects
  end

  test "what a macro wrote has its entry, unless the user overrode it", %{build: build} do
    entry = ~s("all/1 one/1": {"errors": ["%File.Error{}"], "tags": ["database"]})
    StandIn.model(build, :vendor, ~s("generated": {"Vendor": {#{entry}}}))

    assert %{
             all: %{errors: [File.Error], tags: [:database]},
             one: %{errors: [KeyError], tags: []}
           } = StandIn.survey(build)
  end

  test "an entry for a callback stands for its own library's implementations", %{build: build} do
    assert StandIn.survey(build).stored.level == :unknown
    entry = ~s("stand_in_get/1": {"errors": ["%File.Error{}"]})
    StandIn.model(build, :vendor, ~s("callbacks": {"Vendor.Store": {#{entry}}}))
    assert StandIn.survey(build).stored.errors == [File.Error]

    StandIn.add(build, :third, """
    defmodule Vendor.Store.Cloud do
      @behaviour Vendor.Store
      def stand_in_get(key), do: key || raise(KeyError)
    end
    """)

    assert StandIn.survey(build).stored.errors == [File.Error, KeyError]
  end

  test "a literal is charged where it is written", %{build: build} do
    assert StandIn.survey(build).page.errors == []

    StandIn.model(
      build,
      :vendor,
      ~s|"literals": {"Vendor.Page": {"calls": ["visit($1)"], "returns": "$1"}}|
    )

    assert StandIn.survey(build).page.errors == [KeyError]
  end

  test "every shipped model is well formed, though its library is absent" do
    files = Path.wildcard(Path.join(Litmus.Native.priv_dir(), "models/*.json"))
    assert {:ok, models} = Engine.models(models: files, shipped_models: false)
    assert Enum.map(models, & &1.file) == files
    assert length(files) > 10
  end
end
