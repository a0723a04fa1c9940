defmodule Litmus.Query.Info do
  @moduledoc false
  # A summary as a flat list of effects, which is easier to join, and back.

  alias Litmus.Exceptions
  alias Litmus.Engine.Answer

  @anything [{:error, :dynamic}, :throw, :exit]

  @doc "What unknown code can do."
  @spec anything() :: [Answer.effect()]
  def anything, do: @anything

  @spec to_effects(Exceptions.result()) :: [Answer.effect()]
  def to_effects(:unknown), do: @anything

  def to_effects(%{
        errors: %MapSet{} = errors,
        defects: %MapSet{} = defects,
        throws: throws,
        exits: exits,
        callbacks: callbacks
      })
      when throws in [:any, :none] and exits in [:any, :none] and is_list(callbacks) do
    classes = for {class, :any} <- [throw: throws, exit: exits], do: class
    Enum.map(errors, &{:error, &1}) ++ Enum.map(defects, &{:defect, &1}) ++ classes
  end

  def to_effects(other) do
    raise ArgumentError,
          "expected :unknown or a summary such as #{inspect(from_effects([], []))}, got: #{inspect(other)}"
  end

  @spec from_effects([Answer.effect()], [pos_integer]) :: Exceptions.info()
  def from_effects(effects, callbacks) do
    %{
      errors: MapSet.new(for {:error, exception} <- effects, do: exception),
      defects: MapSet.new(for {:defect, exception} <- effects, do: exception),
      throws: if(:throw in effects, do: :any, else: :none),
      exits: if(:exit in effects, do: :any, else: :none),
      callbacks: callbacks |> Enum.uniq() |> Enum.sort()
    }
  end
end
