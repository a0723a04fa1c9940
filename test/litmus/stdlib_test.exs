defmodule Litmus.StdlibTest do
  use ExUnit.Case, async: true

  doctest Litmus.Stdlib

  test "the whitelist has only functions that this toolchain has" do
    whitelist = Litmus.Stdlib.exception_whitelist()
    assert map_size(whitelist) > 500

    assert Enum.reject(Map.keys(whitelist), fn {module, name, arity} ->
             Code.ensure_loaded?(module) and function_exported?(module, name, arity)
           end) == []
  end
end
