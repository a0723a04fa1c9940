defmodule Litmus.Analysis.ConfigurationTest do
  use ExUnit.Case

  alias Litmus.Settings.Configuration
  alias Litmus.Test.StandIn

  describe "a configuration file" do
    defp entries(text), do: Enum.sort(Configuration.of_text({:ok, "import Config\n" <> text}))

    test "names modules by application and key, and is not run" do
      assert entries("""
             alias Shop.{Cache, Files}
             alias Shop.Mail, as: M
             if config_env() == :prod, do: raise("this is not run")
             config :shop, files: Files, json: :jsx, port: String.to_integer(System.get_env("PORT"))
             config :shop, M, adapter: {Cache.Disk, size: 1}, plugs: [{M.Log, []}]
             """) == [
               {:shop, Shop.Mail, [Shop.Cache.Disk, Shop.Mail.Log], false},
               {:shop, :files, [Shop.Files], false},
               {:shop, :json, [:jsx], false},
               {:shop, :port, [], false}
             ]
    end

    test "gives a variable the modules that are written outside the settings" do
      assert entries("""
             store = if System.get_env("S3"), do: Shop.S3, else: Shop.Disk
             config :shop, store: store, other: Shop.Other
             """) == [
               {:shop, :other, [Shop.Other], false},
               {:shop, :store, [Shop.Disk, Shop.S3], false}
             ]
    end

    test "says where a module may be computed" do
      for value <- ["Module.concat([name])", "String.to_atom(name)", "Shop.Env.store()", "pick()"] do
        assert [{:shop, :store, [], true}] = entries("config :shop, store: #{value}")
      end

      assert entries("config app, key, Shop.Disk") == [{nil, nil, [Shop.Disk], false}]
      assert entries("config :shop, (") == [{nil, nil, [], true}]
    end
  end

  describe "a call on a configured module" do
    setup do
      library = """
      defmodule Vendor.Type do
        @callback stand_in_load(term) :: term
      end

      defmodule Vendor.Stranger do
        @behaviour Vendor.Type
        def stand_in_load(value), do: value || raise(URI.Error)
      end

      defmodule Vendor.Client do
        def stand_in_load(value), do: value || raise(RuntimeError)
        def stand_in_post(value), do: value || raise(RuntimeError)
      end

      defmodule Vendor do
        def load(value), do: Application.get_env(:vendor, :type).stand_in_load(value)
      end
      """

      project = """
      defmodule App.Files do
        def stand_in_load(path), do: path || raise(File.Error)
        def stand_in_motto, do: raise(File.Error)
      end

      defmodule App.Store do
        @callback stand_in_load(term) :: term
      end

      defmodule App.Disk do
        @behaviour App.Store
        def stand_in_load(path), do: path || raise(KeyError)
      end

      defmodule App.Cloud do
        @behaviour App.Store
        def stand_in_load(path), do: path || raise(Enum.EmptyError)
      end

      defmodule App do
        def load(path), do: Application.get_env(:app, :files).stand_in_load(path)
        def nested(path), do: Keyword.get(Application.get_env(:app, :files, []), :module).stand_in_load(path)
        def motto, do: Application.get_env(:app, :files, %{stand_in_motto: 1}).stand_in_motto
        def default(path), do: Application.get_env(:app, :other, App.Disk).stand_in_load(path)
        def post(value), do: Application.get_env(:app, :files).stand_in_post(value)
        def kept(path), do: Process.get(:files, App.Disk).stand_in_load(path)
        def library(path), do: Vendor.load(path)
      end
      """

      %{build: StandIn.new(library, project)}
    end

    defp survey(build, named, computed? \\ false) do
      modules = Enum.map(named, &StandIn.module(build, &1))

      functions =
        StandIn.survey(build, "App", configuration: [{:app, :files, modules, computed?}])

      Map.new(functions, fn {name, function} ->
        errors = function.errors -- [UndefinedFunctionError]
        {name, if(function.level == :unknown, do: :unknown, else: errors)}
      end)
    end

    test "reaches the module that a file names, with or without parentheses", %{build: build} do
      assert %{load: [File.Error], nested: [File.Error], motto: [File.Error]} =
               survey(build, ["App.Files"])

      assert %{post: [RuntimeError]} = survey(build, ["Vendor.Client"])
    end

    test "reaches the implementations of a named or a default module's behaviours", %{
      build: build
    } do
      both = [Enum.EmptyError, KeyError]
      assert %{load: ^both, default: ^both} = survey(build, ["App.Disk"])
    end

    test "reaches all the project's modules with the function if none is named", %{build: build} do
      assert %{load: [Enum.EmptyError, File.Error, KeyError], motto: [File.Error], post: :unknown} =
               survey(build, [])
    end

    test "is not narrowed if the module is computed, or was kept somewhere", %{build: build} do
      all = [Enum.EmptyError, File.Error, KeyError, RuntimeError, URI.Error]
      assert %{load: ^all, kept: ^all, library: ^all} = survey(build, ["Vendor.Client"], true)
    end
  end
end
