defmodule Litmus.Base.Block do
  @moduledoc false
  # What is recorded of a `pure` block, and what its options allow.

  alias Litmus.Base.{Bound, Options}
  alias Litmus.Engine.Answer

  @typedoc """
  `options` holds only those that were given. `erlang_calls` has the Erlang functions that the
  block names itself, to tell them from rewritten Elixir calls where there is no source file.
  """
  @type t :: %{line: non_neg_integer, options: keyword, erlang_calls: [{module, atom}]}

  @type breach :: :exception | :effect | :unknown | :divergence

  @levels [:pure, :exceptions, :dependent, :nif, :side_effects, :unknown]
  @defaults [allow_exceptions: :none, level: :pure, require_termination: false, strict: false]

  @spec new(Macro.t(), Macro.t(), Macro.Env.t()) :: t
  def new(quoted_opts, code, env) do
    opts = Options.expand!(quoted_opts, env, "`pure`")
    Options.validate!(opts, @defaults, "`pure`")

    calls =
      for {:., _, [module, name]} when is_atom(module) <- Macro.prewalker(code),
          uniq: true,
          do: {module, name}

    %{line: env.line, options: Enum.map(opts, &read!/1), erlang_calls: calls}
  end

  @doc "Which rule of the block, if any, the effect breaks."
  @spec breach(keyword, Answer.effect()) :: breach | nil
  def breach(options, {:tag, _tag, level}), do: if(above?(level, options), do: :effect)
  def breach(options, :unknown), do: if(above?(:unknown, options), do: :unknown)
  def breach(options, :diverges), do: if(options[:require_termination], do: :divergence)

  def breach(options, {:callback, _variable, :call}) do
    if above?(:unknown, options) or bound(options) != :any or options[:require_termination],
      do: :unknown
  end

  # A value from outside the block is plain data to the protocols.
  def breach(_options, {:callback, _variable, _protocol}), do: nil

  def breach(options, failure),
    do: if(Bound.broken_by?(bound(options), failure, options[:strict] == true), do: :exception)

  @spec bound(keyword) :: Bound.t()
  def bound(options),
    do:
      Keyword.get(
        options,
        :allow_exceptions,
        if(above?(:exceptions, options), do: [], else: :any)
      )

  @spec worst([Answer.level(), ...]) :: Answer.level()
  def worst(levels), do: Enum.max_by(levels, &rank/1)

  defp above?(level, options), do: rank(level) > rank(Keyword.get(options, :level, :pure))
  defp rank(level), do: Enum.find_index(@levels, &(&1 == level))

  defp read!({:allow_exceptions, :none}), do: {:allow_exceptions, []}

  defp read!({:allow_exceptions, value}),
    do: {:allow_exceptions, Bound.read!(value, "allow_exceptions:")}

  defp read!({:level, level}) when level not in @levels do
    names = Enum.map(@levels, &inspect/1)

    raise ArgumentError,
          "unknown level #{inspect(level)} for `pure`.#{Options.did_you_mean(inspect(level), names)} " <>
            "The levels are: #{Enum.join(names, ", ")}"
  end

  defp read!(option), do: option
end
