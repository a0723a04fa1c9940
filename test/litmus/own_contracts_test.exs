defmodule Litmus.OwnContractsTest do
  # Litmus cannot check itself while it is compiled, since its core is built last.
  use ExUnit.Case, async: true

  setup_all do
    {:ok, results} = Litmus.analyze_with_exceptions([Litmus, Litmus.Exceptions])
    %{results: results}
  end

  test "reading and joining summaries fails only with ArgumentError", %{results: results} do
    for mfa <- [
          {Litmus, :get_exceptions, 2},
          {Litmus.Exceptions, :exceptions_for, 2},
          {Litmus.Exceptions, :merge_exceptions, 2},
          {Litmus.Exceptions, :to_compact, 1}
        ] do
      {_level, info} = results[mfa]

      assert {mfa, Enum.sort(info.errors), info.throws, info.exits} ==
               {mfa, [ArgumentError], :none, :none}
    end
  end

  test "the questions that refuse a typo are seen to", %{results: results} do
    for mfa <- [{Litmus, :can_raise?, 3}, {Litmus, :can_throw?, 2}, {Litmus, :can_exit?, 2}] do
      {_level, info} = results[mfa]
      assert ArgumentError in info.errors
    end
  end
end
