defmodule Litmus.ExceptionsTest do
  use ExUnit.Case, async: true

  import Litmus.Exceptions

  doctest Litmus.Exceptions

  @nothing %{
    errors: MapSet.new(),
    defects: MapSet.new(),
    throws: :none,
    exits: :none,
    callbacks: []
  }
  @anything %{@nothing | errors: MapSet.new([:dynamic]), throws: :any, exits: :any}

  describe "extract_exceptions/1" do
    test "reads code before and after expansion" do
      for {source, expected} <- [
            {"raise KeyError", [KeyError]},
            {"raise \"no\"", [RuntimeError]},
            {"raise %ArgumentError{}", [ArgumentError]},
            {"raise error", [:dynamic]},
            {"text |> String.to_integer() |> div(n)", [ArgumentError, ArithmeticError]},
            {"Enum.map(list, &Map.fetch!(&1, :id))", [KeyError]},
            {"{:ok, x} = result; x", [MatchError]},
            {"x = [1]; hd(x)", []},
            {"y = x; x = [1]; hd(y) + hd(x)", [ArgumentError]},
            {"case x do ^y -> 1; _ -> 2 end", []},
            {"for <<byte::size(8) <- bits>>, do: byte", []},
            {"<<a::binary-size(1), rest::binary>> = text; a <> rest", [MatchError]},
            {"try do hd(x) rescue ArgumentError -> nil end", []},
            {"try do x rescue e in KeyError -> reraise e, __STACKTRACE__ end", []},
            {"\"got \#{x}\"", []},
            {"fn -> raise KeyError end", []}
          ] do
        quoted = Code.string_to_quoted!(source)
        assert {source, errors(quoted)} == {source, expected}
        assert {source, errors(expanded(source))} == {source, expected}
      end
    end

    test "keeps the aliases and imports of a quote" do
      alias ArgumentError, as: BadArg
      import Map, only: [fetch!: 2]
      assert errors(quote do: raise(BadArg)) == [ArgumentError]
      assert errors(quote do: fetch!(map, :id)) == [KeyError]
    end

    test "reads a definition as a call of it" do
      assert errors(quote do: def(first(list, _default \\ nil) when is_list(list), do: hd(list))) ==
               [ArgumentError]

      assert errors(quote do: defp(zero, do: hd([]), rescue: (ArgumentError -> 0))) == []
    end

    test "tells throws and exits" do
      assert extract_exceptions(quote do: throw(x)) == %{@nothing | throws: :any}
      assert extract_exceptions(quote do: exit(x)) == %{@nothing | exits: :any}
      assert extract_exceptions(42) == @nothing
    end

    test "does not take the unknown for clean" do
      for source <- [
            "helper(x)",
            "fun.(1)",
            "Enum.each(list, fun)",
            "Nowhere.f()",
            "%Nowhere{}",
            "def 1, do: 1",
            "Enum.map(list, &helper/1)",
            "try do helper() rescue UndefinedFunctionError -> 1 end"
          ] do
        info = extract_exceptions(Code.string_to_quoted!(source))
        assert {source, %{info | defects: MapSet.new()}} == {source, @anything}
      end
    end

    test "refuses what is not quoted code" do
      assert_raise ArgumentError, ~r/expected quoted code/, fn -> extract_exceptions(%{a: 1}) end
    end
  end

  describe "propagate_exceptions/2" do
    test "agrees with a plain search on random graphs" do
      :rand.seed(:exsss, 7)
      nodes = for n <- 0..11, do: {Graph, :f, n}

      for _round <- 1..50 do
        graph = Map.new(nodes, &{&1, Enum.take_random(nodes, :rand.uniform(3) - 1)})

        initial =
          Map.new(
            nodes,
            &{&1,
             raising(
               Enum.take_random([KeyError, ArgumentError, File.Error], :rand.uniform(2) - 1)
             )}
          )

        expected =
          Map.new(nodes, fn node ->
            {node,
             graph
             |> reach([node], [])
             |> Enum.map(&initial[&1])
             |> Enum.reduce(&merge_exceptions/2)}
          end)

        assert propagate_exceptions(graph, initial) == expected
      end
    end

    test "charges callers with an unknown or absent callee" do
      graph = %{{A, :f, 0} => [{A, :nif, 0}], {A, :g, 0} => [{B, :absent, 0}], {A, :h, 0} => []}

      assert propagate_exceptions(graph, %{{A, :nif, 0} => :unknown}) ==
               %{
                 {A, :f, 0} => @anything,
                 {A, :g, 0} => @anything,
                 {A, :h, 0} => @nothing,
                 {A, :nif, 0} => :unknown
               }
    end

    test "refuses what is not a summary" do
      assert_raise ArgumentError, ~r/expected :unknown or a summary/, fn ->
        propagate_exceptions(%{}, %{{A, :f, 0} => [KeyError]})
      end
    end
  end

  test "merging joins every field, and the unknown wins" do
    left = %{raising([KeyError]) | throws: :any, callbacks: [2]}
    right = %{@nothing | defects: MapSet.new([BadMapError]), exits: :any, callbacks: [1, 2]}
    assert merge_exceptions(left, right) == %{right | errors: left.errors, throws: :any}
    assert merge_exceptions(left, :unknown) == :unknown
  end

  test "the compact form is sorted" do
    assert to_compact(raising([KeyError, :dynamic, ArgumentError])) ==
             {:e, [:dynamic, "Elixir.ArgumentError", "Elixir.KeyError"]}

    assert to_compact(@nothing) == {:e, []}
  end

  defp errors(quoted), do: Enum.sort(extract_exceptions(quoted).errors)
  defp raising(errors), do: %{@nothing | errors: MapSet.new(errors)}

  defp expanded(source) do
    fun =
      Code.string_to_quoted!(
        "fn error, text, n, list, result, x, y, bits -> {error, text, n, list, result, x, y, bits}; #{source} end"
      )

    {:fn, _, [{:->, _, [_params, {:__block__, _, [_used | body]}]}]} =
      Litmus.Base.Compiler.expand(fun, Code.env_for_eval([]))

    {:__block__, [], body}
  end

  defp reach(_graph, [], seen), do: seen

  defp reach(graph, [node | rest], seen),
    do:
      if(node in seen,
        do: reach(graph, rest, seen),
        else: reach(graph, graph[node] ++ rest, [node | seen])
      )
end
