defmodule Litmus.Analysis.CallbacksTest do
  use ExUnit.Case

  alias Litmus.Callbacks.{Judge, Recorder}
  alias Litmus.Engine
  alias Litmus.Test.StandIn

  setup do
    library = """
    defmodule Vendor do
      def save(row, hook), do: {:ok, Enum.map([%{row | action: :insert}], hook)}
      def load(type, text), do: type.stand_in_load(text)
    end
    """

    project = """
    defmodule App do
      def stand_in_load(text), do: {:ok, text}

      def run(tag) do
        Vendor.save(%{action: nil}, &{tag, &1.action})
        Vendor.load(App, "a")
      end
    end
    """

    %{build: StandIn.new(library, project)}
  end

  defp misses(build, save, load) do
    StandIn.model(
      build,
      :vendor,
      ~s("functions": {"Vendor": {"save/2": #{save}, "load/2": #{load}}})
    )

    {:ok, modelled} = Engine.modelled(StandIn.options(build))
    app = StandIn.module(build, "App")
    recorder = Recorder.start(self(), modelled)
    Recorder.add_user(recorder, app, File.read!(:code.which(app)))
    app.run(:tag)

    for %{call: %{mfa: {_vendor, name, 2}}, misses: misses} <-
          Judge.verdicts(Recorder.stop(recorder), StandIn.options(build)),
        do: {name, Enum.map(misses, &elem(&1, 0))}
  end

  test "a model that says what the library does has no miss", %{build: build} do
    save = ~s|{"returns": "{:ok, [$2(put($1, :action, :insert))]}"}|
    load = ~s|{"returns": "apply($1, :stand_in_load, $2)"}|
    assert misses(build, save, load) == [load: [], save: []]
  end

  test "other arguments, another result and code that is not run are misses", %{build: build} do
    save = ~s|{"calls": ["$2($1)"], "returns": "{:ok, [atom]}"}|
    assert misses(build, save, "{}") == [load: [:not_called], save: [:arguments, :result]]
  end
end
