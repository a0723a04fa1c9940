defmodule Litmus.StdlibTest do
  use ExUnit.Case, async: true

  doctest Litmus.Stdlib

  test "it answers for the core's functions, listed by name or not, as the analysis does" do
    {:ok, results} = Litmus.analyze_exceptions([List, Keyword, File])

    for mfa <- [{List, :first, 1}, {Keyword, :fetch!, 2}, {File, :read!, 1}],
        do: assert(Litmus.Stdlib.get_exception_info(mfa) == results[mfa])
  end

  test "the whitelist has only functions that this toolchain has" do
    whitelist = Litmus.Stdlib.exception_whitelist()
    assert map_size(whitelist) > 500

    assert Enum.reject(Map.keys(whitelist), fn {module, name, arity} ->
             Code.ensure_loaded?(module) and function_exported?(module, name, arity)
           end) == []
  end
end
