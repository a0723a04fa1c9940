defmodule Litmus.Coverage.Probe do
  @moduledoc false
  # What instrumented code calls. It runs in the traced process, and sees how each call ends.
  #
  # Seeing that takes a stack frame, and a frame for every call would make a server's loop grow
  # without end. So a call that finds the stack no deeper than the last one did is a tail call, and
  # joins that call's frame: both will end in the same way. These are the continuation marks of
  # Clements and Felleisen. A frame lists each piece of code once, so its size is bounded too.
  #
  # The innermost frame is in the process dictionary, until the outermost call ends.

  alias Litmus.Coverage.{Instrument, Origin, Trace}

  @frame :"$litmus_frame"
  @admitted :"$litmus_admitted"

  @doc "The key in the process dictionary that lets a traced function run its own body, once."
  @spec admitted() :: atom
  def admitted, do: @admitted

  @doc "Calls a traced function."
  @spec call(mfa, function, [term], Instrument.detail()) :: term
  def call(mfa, fun, args, detail), do: enter({mfa, args, detail}, fun, args)

  @doc "Stands for `apply/2`."
  @spec run(function, [term]) :: term
  def run(fun, args) do
    if is_function(fun) and :erlang.get(@frame) != :undefined,
      do: enter(Origin.code(fun), fun, args),
      else: apply(fun, args)
  end

  @doc "Stands for `apply/3`."
  @spec run(module, atom, [term]) :: term
  def run(module, name, args) do
    if is_atom(module) and :erlang.get(@frame) != :undefined,
      do: enter({:module, module}, {module, name}, args),
      else: apply(module, name, args)
  end

  defp enter(mark, callee, args) do
    {:stack_size, depth} = :erlang.process_info(self(), :stack_size)

    case :erlang.get(@frame) do
      :opening ->
        :erlang.put(@frame, {depth, [mark], nil})
        invoke(mark, callee, args)

      {^depth, marks, _failure} ->
        :erlang.put(@frame, {depth, join(mark, marks), nil})
        invoke(mark, callee, args)

      outer ->
        open(outer, mark, callee, args)
    end
  end

  # Marks are newest first. A function keeps its first call, and code that it ran comes before it.
  defp join({mfa, _args, _detail} = mark, marks),
    do: if(:lists.keymember(mfa, 1, marks), do: marks, else: [mark | marks])

  defp join(code, marks), do: [code | :lists.delete(code, marks)]

  defp invoke({_mfa, _args, _detail}, fun, args) do
    :erlang.put(@admitted, true)
    apply(fun, args)
  end

  defp invoke(_code, {module, name}, args), do: apply(module, name, args)
  defp invoke(_code, fun, args), do: apply(fun, args)

  defp open(outer, mark, callee, args) do
    :erlang.put(@frame, :opening)
    enter(mark, callee, args)
  catch
    class, reason ->
      {above, below} = Enum.split_while(__STACKTRACE__, &(not own?(&1)))
      {marks, inner} = innermost()
      failure = Origin.failure(class, reason, above, inner)
      restore(outer, List.foldl(marks, failure, &unwind/2))
      :erlang.raise(class, reason, above ++ Enum.drop_while(below, &own?/1))
  else
    value ->
      {marks, _caught} = innermost()
      returned(marks, value)
      restore(outer)
      value
  end

  defp own?(frame), do: elem(frame, 0) == __MODULE__

  # The traced code may have cleared the process dictionary.
  defp innermost do
    case :erlang.get(@frame) do
      {_depth, marks, failure} -> {marks, failure}
      _cleared -> {[], nil}
    end
  end

  defp unwind({mfa, args, _detail}, failure) do
    Trace.failed(mfa, args, failure)
    Origin.passed(failure, Origin.code(mfa))
  end

  defp unwind(code, failure), do: Origin.passed(failure, code)

  defp returned([{mfa, args, :results} | marks], value) do
    Trace.returned(mfa, args, value)
    returned(marks, value)
  end

  defp returned([_other | marks], value), do: returned(marks, value)
  defp returned([], _value), do: :ok

  defp restore(:undefined), do: :erlang.erase(@frame)
  defp restore(outer), do: :erlang.put(@frame, outer)

  defp restore({depth, marks, _earlier}, failure), do: restore({depth, marks, failure})
  defp restore(outer, _failure), do: restore(outer)
end
