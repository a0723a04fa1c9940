defmodule Litmus.Assertions do
  @moduledoc """
  ExUnit assertions about what a function can do. The function is analysed and never called, and a
  failure prints the path.

      import Litmus.Assertions

      test "parsing fails only on bad input" do
        assert_raises_only(&Shop.parse/1, [ArgumentError])
        refute_can_raise({Shop, :name, 1}, KeyError)
      end

  A function is a capture such as `&Shop.parse/1`, or `{module, name, arity}`, which can also name
  a private one. A function or an exception that does not exist raises `ArgumentError`, so that a
  typo cannot pass. Unknown code can do anything: it fails every assertion but
  `assert_can_raise/3`.
  """

  alias Litmus.Base.{Block, Bound, Memo, Options}
  alias Litmus.Check.Declarations
  alias Litmus.Query.{Profile, Results}
  alias Litmus.Reports.Why
  alias Litmus.Wording.{Calls, Effects}

  @type target :: mfa | function
  @type failure :: module | :throw | :exit

  @doc """
  Asserts that the function can raise the exception, or can `:throw` or `:exit`.

  Like `Litmus.can_raise?/4` it covers errors and defects, unless `defects: false`.

      iex> assert_can_raise({Map, :fetch!, 2}, KeyError)
      true
  """
  @spec assert_can_raise(target, failure, defects: boolean) :: true
  def assert_can_raise(function, failure, opts \\ []) do
    {profile, causes} = causes!(function, failure, opts, "assert_can_raise/3")
    others = Enum.filter(profile.causes, &Bound.broken_by?([], &1.effect))

    causes != [] or
      fail(Why.headline(profile, failure), others)
  end

  @doc """
  Asserts that the function cannot raise the exception, or cannot `:throw` or `:exit`.

  It covers errors and defects, unless `defects: false`.

      iex> refute_can_raise({Map, :has_key?, 2}, KeyError)
      true
      iex> refute_can_raise({Map, :has_key?, 2}, BadMapError, defects: false)
      true
  """
  @spec refute_can_raise(target, failure, defects: boolean) :: true
  def refute_can_raise(function, failure, opts \\ []) do
    {profile, causes} = causes!(function, failure, opts, "refute_can_raise/3")
    causes == [] or fail(Why.headline(profile, failure), causes)
  end

  @doc """
  Asserts that the function fails in no way but those listed: exceptions, `:throw` and `:exit`.

  Like `@raises`, it is an upper bound on errors. `strict: true` adds defects.

      iex> assert_raises_only({Map, :fetch!, 2}, [KeyError])
      true
  """
  @spec assert_raises_only(target, [failure], strict: boolean) :: true
  def assert_raises_only(function, failures, opts \\ []) do
    %{strict: strict?} = Options.validate!(opts, [strict: false], "assert_raises_only/3")
    bound = bound!(failures, "assert_raises_only/3")
    profile = profile!(function)
    causes = Enum.filter(profile.causes, &Bound.broken_by?(bound, &1.effect, strict?))
    causes == [] or fail("#{can(profile, causes)}, which is not in #{inspect(bound)}.", causes)
  end

  @doc """
  Asserts that the function's body would pass as a `Litmus.Pure.pure/2` block, whose options it
  takes. So a function that calls a fun which it is given is not pure.

      iex> assert_pure({Map, :has_key?, 2})
      true
      iex> assert_pure({Map, :fetch!, 2}, allow_exceptions: [KeyError])
      true
  """
  @spec assert_pure(target, keyword) :: true
  def assert_pure(function, opts \\ []) do
    %{options: options} = Block.new(Macro.escape(opts), nil, __ENV__)
    bound!(Keyword.get(options, :allow_exceptions, []), "allow_exceptions:")
    profile = profile!(function)
    causes = Enum.filter(profile.causes, &Block.breach(options, &1.effect))
    causes == [] or fail("#{can(profile, causes)}, so it is not pure.", causes)
  end

  defp causes!(function, failure, opts, owner) do
    %{defects: defects?} = Options.validate!(opts, [defects: true], owner)
    bound!([failure], owner)
    profile = profile!(function)
    causes = Enum.filter(profile.causes, &(defects? or not match?({:defect, _}, &1.effect)))
    profile = %{profile | causes: causes}
    {profile, Profile.causes(profile, failure)}
  end

  defp bound!(failures, owner) do
    bound = Bound.read!(failures, owner)

    case Declarations.of_bound(bound, owner) do
      [] -> bound
      [%{message: message} | _others] -> raise ArgumentError, message
    end
  end

  defp profile!(function) do
    case function |> mfa!() |> Profile.fetch() do
      {:ok, profile} -> profile
      {:error, message} -> raise ArgumentError, message
    end
  end

  defp mfa!(fun) when is_function(fun) do
    info = Function.info(fun)

    if info[:type] != :external do
      raise ArgumentError,
            "expected a capture with its module, such as &Shop.parse/1, or " <>
              "{module, function, arity}, got: #{inspect(fun)}"
    end

    {info[:module], info[:name], info[:arity]}
  end

  defp mfa!(mfa), do: Results.mfa!(mfa)

  defp can(profile, causes),
    do: "#{Calls.format(profile.mfa)} can #{Effects.verbs(Enum.map(causes, & &1.effect))}"

  @spec fail(String.t(), [Litmus.Engine.Answer.cause()]) :: no_return
  defp fail(headline, causes) do
    paths = Memo.during(fn -> Effects.paths(causes) end)
    raise ExUnit.AssertionError, message: Enum.join([headline | paths], "\n\n")
  end
end
