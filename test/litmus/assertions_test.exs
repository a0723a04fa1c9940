defmodule Litmus.AssertionsTest do
  use ExUnit.Case, async: true

  import Litmus.Assertions

  doctest Litmus.Assertions

  defmodule Shop do
    use Litmus

    def port(settings), do: settings |> fetch() |> String.to_integer()
    def double(number), do: number * 2
    def leave, do: throw(:done)
    def pay(gateway), do: gateway.charge(1)
    def run(fun), do: fun.()
    def tell(pid), do: send(pid, :hello)

    @raises [File.Error]
    def reserved, do: :ok

    defp fetch(settings), do: Map.fetch!(settings, :port)
  end

  test "assert_can_raise" do
    assert_can_raise(&Shop.port/1, KeyError)
    assert_can_raise({Shop, :fetch, 1}, KeyError)
    assert_can_raise(&Shop.leave/0, :throw)
    assert_can_raise(&Shop.reserved/0, File.Error)
    assert_can_raise(&Shop.double/1, ArithmeticError)

    assert failure(fn -> assert_can_raise(&Shop.double/1, ArithmeticError, defects: false) end) =~
             "Shop.double/1 cannot raise ArithmeticError."

    assert failure(fn -> assert_can_raise(&Shop.port/1, File.Error) end) =~
             "It can raise KeyError here"
  end

  test "refute_can_raise prints the path" do
    refute_can_raise(&Shop.double/1, KeyError)
    message = failure(fn -> refute_can_raise(&Shop.port/1, KeyError) end)
    assert message =~ ~r"assertions_test.exs:11: \S+Shop.port/1 calls \S+Shop.fetch/1\n"
    assert message =~ ~r"assertions_test.exs:21: \S+Shop.fetch/1 calls Map.fetch!/2"
  end

  test "assert_raises_only" do
    assert_raises_only(&Shop.port/1, [ArgumentError, KeyError])
    assert_raises_only(&Shop.double/1, [])
    assert_raises_only(&Shop.leave/0, [:throw])

    assert failure(fn -> assert_raises_only(&Shop.port/1, [KeyError]) end) =~
             "can raise ArgumentError, which is not in [KeyError]."

    assert failure(fn -> assert_raises_only(&Shop.leave/0, []) end) =~ "can throw"

    assert failure(fn -> assert_raises_only(&Shop.double/1, [], strict: true) end) =~
             "ArithmeticError"
  end

  test "assert_pure" do
    assert_pure(&Shop.double/1)
    assert_pure(&Shop.tell/1, level: :side_effects)

    assert failure(fn -> assert_pure(&Shop.port/1) end) =~
             "raise ArgumentError or KeyError, so it is not pure"

    assert failure(fn -> assert_pure(&Shop.tell/1) end) =~ "perform :process"
    assert failure(fn -> assert_pure(&Shop.run/1) end) =~ "can run argument 1"
  end

  test "unknown code proves nothing" do
    assert failure(fn -> refute_can_raise(&Shop.pay/1, KeyError) end) =~ "chosen at run time"

    assert failure(fn -> assert_raises_only(&Shop.pay/1, [:throw, :exit]) end) =~
             "unknown exception"

    assert failure(fn -> assert_pure(&Shop.pay/1, allow_exceptions: :any) end) =~ "unknown code"
  end

  test "a capture that the compiler rewrites is still found" do
    assert_can_raise(&String.to_integer/1, ArgumentError)
    assert_raises_only(&Map.fetch!/2, [KeyError])
  end

  test "a typo cannot pass" do
    for {assertion, complaint} <- [
          {fn -> refute_can_raise({Shop, :prot, 1}, KeyError) end, ~r/Did you mean \S+Shop.port/},
          {fn -> refute_can_raise({Shopp, :port, 1}, KeyError) end, ~r/cannot analyse Shopp/},
          {fn -> refute_can_raise(&Shop.port/1, KeyEror) end, ~r/Did you mean KeyError/},
          {fn -> refute_can_raise(&Shop.port/1, Map) end, ~r/not an exception/},
          {fn -> refute_can_raise(& &1, KeyError) end, ~r/expected a capture/},
          {fn -> assert_raises_only(&Shop.port/1, KeyError) end, ~r/takes a list/},
          {fn -> assert_pure(&Shop.double/1, levle: :pure) end, ~r/Did you mean :level/}
        ],
        do: assert_raise(ArgumentError, complaint, assertion)
  end

  defp failure(assertion), do: assert_raise(ExUnit.AssertionError, assertion).message
end
