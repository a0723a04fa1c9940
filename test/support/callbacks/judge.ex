defmodule Litmus.Callbacks.Judge do
  @moduledoc """
  Holds the `calls` and `returns` of models to recorded calls.

  The model is evaluated on a call's real arguments. It must allow the real result, and must run
  each piece of the user's code that the arguments supplied, on arguments that allow the real ones.
  """

  alias Litmus.Callbacks.Recorder
  alias Litmus.Coverage.Sample
  alias Litmus.Engine

  @typedoc "Each has what happened, and the last also what the model allows."
  @type miss ::
          {:not_called, Recorder.callback()}
          | {:arguments, Recorder.callback(), [[Sample.shape()]]}
          | {:result, Sample.t(), Sample.shape()}

  @type verdict :: %{call: Recorder.call(), misses: [miss]}

  @doc "A verdict for each call that a model speaks for, with only the callbacks that were judged."
  @spec verdicts([Recorder.call()], [Engine.option()]) :: [verdict]
  def verdicts(calls, opts) do
    calls = Enum.map(calls, &%{&1 | callbacks: supplied(&1)})

    replays =
      for call <- calls do
        endings =
          for %{code: code, ending: {how, value}} <- call.callbacks, do: {code, how, value}

        {call.mfa, call.args, endings}
      end

    {:ok, answers} = Engine.replay(replays, opts)

    for {call, {result, ran, reach}} <- Enum.zip(calls, answers) do
      missed = Enum.flat_map(call.callbacks, &of_callback(&1, ran, reach))
      %{call: call, misses: missed ++ of_result(call.ending, result)}
    end
  end

  # The callbacks that the arguments supply, or the endings of earlier such callbacks. The engine
  # reads one that a macro wrote, and so has its own names for that one's funs. The VM hands
  # a fun its captured variables too, after its arguments.
  defp supplied(call) do
    {callbacks, _code} =
      Enum.flat_map_reduce(call.callbacks, code_in(call.args, []), fn callback, code ->
        {module, name, _arity} = callback.code

        case Enum.find(code, &match?({^module, ^name, _}, &1)) ||
               (module in code && not reflection?(name) && callback.code) do
          {_module, _name, arity} = found ->
            {[%{callback | code: found, args: Enum.take(callback.args, arity)}],
             if(callback.by_macro?, do: code, else: code_in(callback.ending, code))}

          false ->
            {[], code}
        end
      end)

    callbacks
  end

  # A model need not ask a module about itself in the way that the library does.
  defp reflection?(name), do: String.starts_with?(Atom.to_string(name), "__")

  defp code_in({:"$fun", code}, found), do: [code | found]
  defp code_in(atom, found) when is_atom(atom), do: [atom | found]
  defp code_in([head | tail], found), do: code_in(tail, code_in(head, found))
  defp code_in(%{} = map, found), do: code_in(Map.to_list(map), found)
  defp code_in(tuple, found) when is_tuple(tuple), do: code_in(Tuple.to_list(tuple), found)
  defp code_in(_other, found), do: found

  defp of_callback(%{code: code} = callback, ran, reach) do
    allowed = for {^code, shapes} <- ran, uniq: true, do: shapes

    fits? =
      &Enum.all?(Enum.zip_with(callback.args, &1, fn arg, shape -> Sample.fits?(arg, shape) end))

    cond do
      Enum.any?(allowed, fits?) -> []
      # A fun that the sample does not name may have called the module.
      reach == :unknown and elem(code, 0) != Litmus.Callbacks.Fun -> []
      allowed != [] -> [{:arguments, callback, allowed}]
      reach == :named -> [{:not_called, callback}]
      true -> []
    end
  end

  defp of_result({:return, value}, shape),
    do: if(Sample.fits?(value, shape), do: [], else: [{:result, value, shape}])

  defp of_result(_failure, _shape), do: []
end
