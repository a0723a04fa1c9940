defmodule Litmus.Coverage.SampleTest do
  use ExUnit.Case, async: true

  alias Litmus.Coverage.Sample

  @pair {:tuple, [[{:atom, :ok}], [{:range, 1, nil}]]}
  @list {:list, [:zero], [:empty_list], 2, 3}
  @map {:map, [a: [:float]], [:atom], [nil]}

  for {alternative, allowed, ruled_out} <- [
        {:atom, [:a], [nil, true, "a"]},
        {:bits, [<<1::1>>], ["a", ""]},
        {{:text, "a"}, ["a"], ["b", :a]},
        {{:range, nil, 3}, [3, -9], [4, 3.0]},
        {@pair, [{:ok, 1}], [{:ok, 0}, {:error, 1}, {:ok}, [:ok, 1]]},
        {@list, [[0, 0], [0, 0, 0]], [[], [0], [0, 1], [0, 0 | 0], [0, 0, 0, 0]]},
        {@map, [%{a: 1.0}, %{a: 1.0, b: nil}],
         [%{}, %{a: 1}, %{a: 1.0, b: 1}, %{1 => nil, a: 1.0}]}
      ] do
    test "#{inspect(alternative)} allows its values and no others" do
      {alternative, allowed, ruled_out} = unquote(Macro.escape({alternative, allowed, ruled_out}))
      fitting = Enum.filter(allowed ++ ruled_out, &Sample.fits?(Sample.of(&1), [alternative]))
      assert fitting == allowed
    end
  end

  test "a large part is cut down to its kind, and the rest is still checked" do
    sample = Sample.of({:ok, Enum.to_list(1..10_000), String.duplicate("a", 10_000), &hd/1})
    assert byte_size(:erlang.term_to_binary(sample)) < 200
    assert Sample.fits?(sample, [{:tuple, [[:atom], [@list], [:nonempty_binary], [:fun]]}])
    refute Sample.fits?(sample, [{:tuple, [[:atom], [:tuple], [:nonempty_binary], [:fun]]}])
    refute Sample.fits?(sample, [{:tuple, [[nil], [:cons], [:nonempty_binary], [:fun]]}])
  end

  test "variants have outlines of their own, and mere data does not" do
    variants = [
      {:ok, 100},
      {:ok, nil},
      {:error, :a},
      {:error, :b},
      [],
      [1],
      %URI{},
      %URI{port: 1}
    ]

    assert variants |> Enum.uniq_by(&Sample.outline/1) |> length() == length(variants)
    assert Sample.outline({:ok, "a", 100}) == Sample.outline({:ok, "b", 200})
  end
end
