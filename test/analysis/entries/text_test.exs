defmodule Litmus.Analysis.Entries.TextTest do
  use ExUnit.Case

  import Litmus.Whitelist.Runs

  test "Erlang's scanner" do
    texts = [~c"a. b", ~c"", ~c"\"open", ~c"1.0e999", ~c"X = 'a', % b\n", wrong([-1])]
    places = [1, {1, 1}]
    options = [[], [:text, :return], [reserved_word_fun: &(&1 == :a)], wrong([:other])]
    {:more, begun} = :erl_scan.tokens([], ~c"a ", 1)
    {:ok, plain, _end} = :erl_scan.string(~c"a.")
    {:ok, full, _end} = :erl_scan.string(~c"a.", {1, 1}, [:text])
    reasons = [{:illegal, :float}, {:base, 99}, :other]

    rows = [
      {:erl_scan, "string/1,2,3", [texts, places, options]},
      {:erl_scan, "tokens/3,4", [[[], begun], texts ++ [:eof], places, options]},
      {:erl_scan, "category/1 symbol/1 line/1 column/1 text/1", [plain ++ full]},
      {:erl_scan, "location/1 end_location/1", [plain ++ full]},
      {:erl_scan, "reserved_word/1", [[:case, :a]]},
      {:erl_scan, "format_error/1", [reasons]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :erl_scan) == []
  end

  test "Elixir's parser" do
    escapes = [~S(:"\xFF"), ~S('\xFF'), ~S(["litmus no such atom": 1])]
    texts = ["a + 1 # b", ~c"a", "", ".", "{", "{)", "do end end", wrong(<<255>>) | escapes]

    options = [
      [existing_atoms_only: true],
      [columns: true, token_metadata: true],
      [literal_encoder: &{:ok, {:literal, &2, [&1]}}],
      [static_atoms_encoder: fn _name, _place -> {:error, "no"} end]
    ]

    rows =
      for name <- ~w(string_to_quoted string_to_quoted_with_comments),
          do: {Code, "#{name}/1,2 #{name}!/1,2", [texts, options]}

    assert faults(rows) == []
  end

  test "the wording of failures" do
    frame = {Kernel, :a, [1], [file: ~c"a.ex", line: 1]}
    error = %File.Error{reason: :enoent, action: "read", path: "a"}
    exits = [{error, [frame]}, {:timeout, {GenServer, :call, [1]}}, {:shutdown, 1}]
    reasons = [error, :badarg, {:badkey, :a, %{}}, {:badmatch, 1}, "a" | exits]
    kinds = [:error, :throw, :exit, {:EXIT, self()}]

    rows = [
      {Exception, "format/2,3 format_banner/2,3", [kinds, reasons, [[], [frame]]]},
      {Exception, "format_exit/1", [reasons]},
      {Exception, "format_fa/2", [[& &1], [1, [1]]]}
    ]

    assert faults(rows) == []
  end

  test "addresses, dates and assigns" do
    addresses = ["http://u@a:1/b?c#d", "", "//a:", "a b", "mailto:a", %URI{path: "a"}]
    moments = [~D[2020-01-02], ~T[03:04:05], ~N[2020-01-02 03:04:05], ~U[2020-01-02 03:04:05Z]]
    formats = ["%d %B %Y", "%H:%M", "%c", "%z", "%K"]

    rows = [
      {URI, "parse/1 new/1 new!/1", [addresses]},
      {Calendar, "strftime/2,3", [moments, formats, [[], [preferred_datetime: "%H"]]]},
      {EEx.Engine, "fetch_assign!/2", [[[a: 1], %{a: 1}], [:a, :b]]}
    ]

    assert faults(rows) == []
  end
end
