defmodule Litmus.Base.Options do
  @moduledoc false
  # Validates keyword options, and names the offender.

  @doc """
  Returns the options as a map, with the defaults filled in. An option whose default is a boolean
  must be one. `owner` names the function or macro that takes them.
  """
  @spec validate!(term, keyword, String.t()) :: map
  def validate!(opts, defaults, owner) do
    unless Keyword.keyword?(opts) do
      raise ArgumentError, "#{owner} takes a keyword list of options, got: #{inspect(opts)}"
    end

    with [key | _others] <- Keyword.keys(opts) -- Enum.uniq(Keyword.keys(opts)) do
      raise ArgumentError, "the option #{inspect(key)} of #{owner} is given twice"
    end

    Enum.each(opts, &check!(&1, defaults, owner))
    Map.new(defaults ++ opts)
  end

  @doc "The value of a macro's options, which may use aliases and, in a function, attributes."
  @spec expand!(Macro.t(), Macro.Env.t(), String.t()) :: term
  def expand!(quoted, env, owner) do
    expanded = Macro.prewalk(quoted, &Macro.expand(&1, env))

    unless Macro.quoted_literal?(expanded) do
      raise ArgumentError,
            "the options of #{owner} must be known when it is compiled, got: #{Macro.to_string(quoted)}"
    end

    literal(expanded)
  end

  @doc "A sentence that offers the candidate nearest to `name`, after a space; or nothing."
  @spec did_you_mean(String.t(), [String.t()]) :: String.t()
  def did_you_mean(name, candidates) do
    scored = for candidate <- candidates, do: {-String.jaro_distance(name, candidate), candidate}

    case Enum.min(scored, fn -> nil end) do
      {score, nearest} when score <= -0.8 -> " Did you mean #{nearest}?"
      _none_near -> ""
    end
  end

  defp literal(items) when is_list(items), do: Enum.map(items, &literal/1)
  defp literal({key, value}), do: {literal(key), literal(value)}
  defp literal({_form, _meta, _args} = quoted), do: quoted |> Code.eval_quoted() |> elem(0)
  defp literal(scalar), do: scalar

  defp check!({key, value}, defaults, owner) do
    case Keyword.fetch(defaults, key) do
      {:ok, default} when is_boolean(default) and not is_boolean(value) ->
        raise ArgumentError,
              "the option #{inspect(key)} of #{owner} must be true or false, got: #{inspect(value)}"

      {:ok, _default} ->
        :ok

      :error ->
        known = for {name, _default} <- defaults, do: inspect(name)

        raise ArgumentError,
              "unknown option #{inspect(key)} for #{owner}.#{did_you_mean(inspect(key), known)} " <>
                "The options are: #{Enum.join(known, ", ")}"
    end
  end
end
