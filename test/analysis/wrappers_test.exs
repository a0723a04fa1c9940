defmodule Litmus.Analysis.WrappersTest do
  use ExUnit.Case

  alias Litmus.Test.StandIn

  setup do
    project = """
    defmodule App.Back do
      def has?(map, key), do: Map.has_key?(map, key)
      def number(text), do: String.to_integer(text)
      def price(code), do: Vendor.price(code)
    end

    defmodule App.Front do
      defdelegate has?(map, key), to: App.Back
      defdelegate price(code), to: App.Back
      def number(text, _options \\\\ []), do: App.Back.number(text)
    end

    defmodule App do
      def size(order), do: if(App.Front.has?(order, :size), do: Map.fetch!(order, :size))
      def number(text) when is_binary(text), do: App.Front.number(text)
      def direct(params), do: Vendor.price(params["code"])
      def wrapped(params), do: App.Front.price(params["code"])
      def unknown_code(code), do: Vendor.price(code)
    end
    """

    build = StandIn.new("defmodule Vendor do\ndef price(code), do: code\nend", project)
    entry = ~s({"takes": "binary", "defects": ["%URI.Error{}"], "returns": "integer"})
    StandIn.model(build, :vendor, ~s("functions": {"Vendor": {"price/1": #{entry}}}))
    %{answers: StandIn.survey(build, "App", paths: true)}
  end

  test "a test shows as much through wrappers as without them", %{answers: answers} do
    assert answers.size.errors == []
  end

  test "a path goes through each wrapper", %{answers: answers} do
    %{path: path} = Enum.find(answers.number.causes, &(&1.effect == {:error, ArgumentError}))

    functions =
      for %{in: {module, name, arity}} <- path, do: {List.last(Module.split(module)), name, arity}

    assert [
             {"App", :number, 1},
             {"Front", :number, 1},
             {"Front", :number, 2},
             {"Back", :number, 1} | _library
           ] = functions
  end

  test "a variant outside a model's takes is an error, and a value of which nothing is known a defect",
       %{answers: answers} do
    assert {answers.direct.errors, answers.wrapped.errors} == {[URI.Error], [URI.Error]}
    assert {answers.unknown_code.errors, answers.unknown_code.defects} == {[], [URI.Error]}
  end
end
