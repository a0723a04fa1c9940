defmodule Litmus.Differential.Answers do
  @moduledoc false
  # What the engine says that functions fail with and return, and the calls that contradict it.

  alias Litmus.Coverage.Sample
  alias Litmus.Differential.{Library, Sandbox}
  alias Litmus.Engine

  @type t :: %{infos: Litmus.results(), shapes: %{mfa => Sample.shape()}}

  @spec of([module], [Engine.option()]) :: t
  def of(modules, opts) do
    %{
      infos: by_function(Engine.summaries(modules, opts)),
      shapes: by_function(Engine.results(modules, opts))
    }
  end

  @doc "A sentence for each failure that is not predicted, and for a result that is ruled out."
  @spec misses(t, mfa, [Library.example()]) :: [{atom, String.t()}]
  def misses(answers, mfa, examples) do
    for {_args, outcome} = example <- examples, missed = missed(answers, mfa, outcome) do
      {missed, example}
    end
    |> Enum.uniq_by(&elem(&1, 0))
    |> Enum.map(fn
      {:result, example} ->
        shape = inspect(answers.shapes[mfa], limit: 20, width: :infinity)
        {:result, "ruled out by #{shape}: #{Library.describe(mfa, example)}"}

      {name, example} ->
        {name, "missed #{inspect(name)}: #{Library.describe(mfa, example)}"}
    end)
  end

  defp missed(answers, mfa, {:failed, _class, _reason, name}),
    do: unless(Sandbox.predicted?(answers.infos, mfa, name), do: name)

  defp missed(answers, mfa, {:returned, value}),
    do:
      unless(Sample.fits?(value, Map.fetch!(answers.shapes, mfa)),
        do: :result
      )

  defp missed(_answers, _mfa, _stopped), do: nil

  defp by_function({:ok, answers}) do
    for {module, answer} <- answers,
        {:ok, functions} = answer,
        function <- functions,
        into: %{} do
      {{module, elem(function, 0), elem(function, 1)}, elem(function, tuple_size(function) - 1)}
    end
  end
end
