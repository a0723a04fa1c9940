defmodule Litmus.Base.Bound do
  @moduledoc false
  # An upper bound on failures, as `@raises` and `allow_exceptions:` give one.

  alias Litmus.Engine.Answer

  @type t :: Answer.bound()

  @doc "`owner` names the attribute or option, for the complaint."
  @spec read(term, String.t()) :: {:ok, t} | {:error, String.t()}
  def read(:any, _owner), do: {:ok, :any}

  def read(members, owner) when is_list(members) do
    case Enum.reject(members, &member?/1) do
      [] ->
        {:ok, sort(members)}

      [text | _others] when is_binary(text) ->
        {:error,
         "#{owner} takes modules, not strings. Write #{text} in place of #{inspect(text)}"}

      [other | _others] ->
        {:error, "#{owner} takes exception modules, :throw and :exit, got: #{inspect(other)}"}
    end
  end

  def read(other, owner) do
    example = if member?(other), do: other, else: KeyError

    {:error,
     "#{owner} takes a list, such as #{inspect([example])}, or :any, got: #{inspect(other)}"}
  end

  @spec read!(term, String.t()) :: t
  def read!(value, owner) do
    case read(value, owner) do
      {:ok, bound} -> bound
      {:error, message} -> raise ArgumentError, message
    end
  end

  @doc "What a bound must hold to allow the effect, or `nil` for an effect that bounds ignore."
  @spec needed_for(Answer.effect()) :: module | :throw | :exit | :dynamic | nil
  def needed_for({tier, exception}) when tier in [:error, :defect], do: exception
  def needed_for(class) when class in [:throw, :exit], do: class
  def needed_for(_other), do: nil

  @doc "Whether the effect is a failure outside the bound. Defects count only if `strict?`."
  @spec broken_by?(t, Answer.effect(), boolean) :: boolean
  def broken_by?(bound, effect, strict? \\ false)
  def broken_by?(:any, _effect, _strict?), do: false
  def broken_by?(_bound, {:defect, _exception}, false), do: false
  def broken_by?(bound, effect, _strict?), do: needed_for(effect) not in [nil | bound]

  @doc "The least bound that holds `bound` and allows the effects."
  @spec widen(t, [Answer.effect()]) :: t
  def widen(:any, _effects), do: :any

  def widen(bound, effects) do
    needed = effects |> Enum.map(&needed_for/1) |> Enum.reject(&is_nil/1)
    if :dynamic in needed, do: :any, else: sort(bound ++ needed)
  end

  @spec modules(t) :: [module]
  def modules(:any), do: []
  def modules(bound), do: bound -- [:throw, :exit]

  defp member?(member),
    do:
      member in [:throw, :exit] or
        (is_atom(member) and match?("Elixir." <> _, Atom.to_string(member)))

  defp sort(members), do: members |> Enum.uniq() |> Enum.sort_by(&{&1 == :exit, &1})
end
