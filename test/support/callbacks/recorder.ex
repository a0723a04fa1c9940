defmodule Litmus.Callbacks.Recorder do
  @moduledoc """
  Records the calls that the user's code makes of modelled functions: their arguments, how they
  end, and the user's code that the library runs meanwhile, with its arguments and ending.

  It uses the VM's call tracing, which sees a fun run whoever calls it. Only what happens in the
  calling process is seen, and a library's calls of its own modelled functions are not recorded.
  """

  alias Litmus.Coverage.Sample

  @typedoc "A fun is named as a function of the module `Litmus.Callbacks.Fun`."
  @type callback :: %{code: mfa, by_macro?: boolean, args: [Sample.t()], ending: ending}
  @type ending :: {:return | :error | :throw | :exit, Sample.t()}
  @type call :: %{mfa: mfa, args: [Sample.t()], ending: ending, callbacks: [callback]}

  @everything [{:_, [], [{:exception_trace}]}]
  # A macro may call a modelled function on quoted code. A telemetry handler counts where it is
  # attached, and not at the event.
  @ignored [elixir_dispatch: :expand_macro_fun, telemetry: :execute]

  @calls_per_function 300
  @callbacks_per_call 40

  @doc "Traces these processes, as `:erlang.trace/3` names them. `generated` are written by macros."
  @spec start(pid | :processes, {modelled :: [mfa], generated :: [mfa]}) :: pid
  def start(processes, {modelled, generated}) do
    state = %{
      generated: MapSet.new(generated, &Tuple.delete_at(&1, 0)),
      users: %{},
      stacks: %{},
      calls: %{}
    }

    for {module, _name, _arity} = mfa <- modelled,
        Code.ensure_loaded?(module),
        do: :erlang.trace_pattern(mfa, @everything, [:global])

    for {module, name} <- @ignored,
        Code.ensure_loaded?(module),
        do: :erlang.trace_pattern({module, name, :_}, @everything, [:local])

    # The recorder must not fall behind, or its mailbox fills the memory.
    recorder = :erlang.spawn_opt(fn -> loop(state) end, priority: :high)
    :erlang.trace(processes, true, [:call, {:tracer, recorder}])
    :erlang.trace(recorder, false, [:call])
    recorder
  end

  @doc "Counts a loaded module as the user's code."
  @spec add_user(pid, module, beam :: binary) :: :ok
  def add_user(recorder, module, beam) do
    by_macros =
      for {:ok, {_module, [debug_info: {:debug_info_v1, _backend, {:elixir_v1, info, _specs}}]}} <-
            [:beam_lib.chunks(beam, [:debug_info])],
          {function, _kind, meta, _clauses} <- info.definitions,
          meta[:context],
          do: function

    send(recorder, {:user, module, MapSet.new(by_macros)})
    :erlang.trace_pattern({module, :_, :_}, @everything, [:local])
    :ok
  end

  @doc "Stops tracing, and gives one example of each kind of call."
  @spec stop(pid) :: [call]
  def stop(recorder) do
    for kind <- [:local, :global], do: :erlang.trace_pattern({:_, :_, :_}, false, [kind])
    delivered = :erlang.trace_delivered(:all)
    receive do: ({:trace_delivered, :all, ^delivered} -> send(recorder, {:stop, self()}))
    receive do: ({^recorder, calls} -> calls)
  end

  defp loop(state) do
    receive do
      {:user, module, by_macros} ->
        loop(%{state | users: Map.put(state.users, module, by_macros)})

      {:trace, pid, :call, call} ->
        stack = Map.get(state.stacks, pid, [])
        loop(put_in(state.stacks[pid], [frame(call, List.first(stack), state) | stack]))

      {:trace, pid, :return_from, _mfa, value} ->
        loop(leave(state, pid, {:return, value}))

      {:trace, pid, :exception_from, _mfa, {class, reason}} ->
        loop(leave(state, pid, {class, reason}))

      {:stop, caller} ->
        send(
          caller,
          {self(), state.calls |> Enum.sort() |> Enum.flat_map(&Map.values(elem(&1, 1)))}
        )
    end
  end

  # A frame is a `:call` of a library by the user, a `:callback` of the user by a library, more of
  # the `:library` or the `:user` code that is running already, or code that is `:ignored`.
  defp frame({module, name, args}, caller, state) do
    mfa = {module, name, length(args)}
    running = if caller, do: elem(caller, 0), else: :user
    own? = is_map_key(state.users, module) and not written_by_library?(mfa, state)

    cond do
      running == :ignored or {module, name} in @ignored ->
        {:ignored}

      running in [:user, :callback] and (own? or private?(mfa)) ->
        {:user}

      running in [:user, :callback] ->
        {:call, mfa, args, []}

      not own? or (private?(mfa) and not fun?(mfa) and elem(elem(caller, 1), 0) == module) ->
        {:library, mfa}

      true ->
        {:callback, mfa, args}
    end
  end

  # A fun is named after the function that holds it, as in `-transaction/2-fun-0-`.
  defp written_by_library?({module, name, arity}, state) do
    function =
      case Regex.run(~r{^-(.+)/(\d+)-}, Atom.to_string(name)) do
        [_all, holder, count] -> {String.to_atom(holder), String.to_integer(count)}
        nil -> {name, arity}
      end

    function in state.generated and function in state.users[module]
  end

  defp private?({module, name, arity}), do: not function_exported?(module, name, arity)

  defp fun?({_module, name, _arity}), do: Atom.to_string(name) =~ "-fun-"

  defp leave(state, pid, ending) do
    case Map.get(state.stacks, pid, []) do
      [{:call, mfa, args, callbacks} | stack] ->
        keep(put_in(state.stacks[pid], stack), mfa, args, Enum.reverse(callbacks), ending)

      [{:callback, mfa, args} | stack] ->
        put_in(state.stacks[pid], note(stack, {mfa, args, ending}))

      stack ->
        put_in(state.stacks[pid], Enum.drop(stack, 1))
    end
  end

  defp note([{:library, _mfa} = frame | stack], callback), do: [frame | note(stack, callback)]

  defp note([{:call, mfa, args, callbacks} | stack], callback),
    do: [{:call, mfa, args, Enum.take([callback | callbacks], @callbacks_per_call)} | stack]

  defp keep(state, mfa, args, callbacks, {how, value}) do
    known = Map.get(state.calls, mfa, %{})
    key = {Enum.map([value | args], &Sample.outline/1), how, Enum.map(callbacks, &elem(&1, 0))}

    if is_map_key(known, key) or (map_size(known) >= @calls_per_function and callbacks == []) do
      state
    else
      sample = &Sample.of(&1, fn fun -> name(fun, state) end)

      callbacks =
        for {code, given, {how, value}} <- callbacks do
          %{
            by_macro?: Tuple.delete_at(code, 0) in state.users[elem(code, 0)],
            code: code(code),
            args: Enum.map(given, sample),
            ending: {how, sample.(value)}
          }
        end

      call = %{
        mfa: mfa,
        args: Enum.map(args, sample),
        ending: {how, sample.(value)},
        callbacks: Enum.uniq(callbacks)
      }

      put_in(state.calls[mfa], Map.put(known, key, call))
    end
  end

  defp name(fun, state) do
    [module, name, arity] =
      for key <- [:module, :name, :arity], do: elem(Function.info(fun, key), 1)

    mfa = {module, name, arity}
    if is_map_key(state.users, module) and not written_by_library?(mfa, state), do: code(mfa)
  end

  defp code({module, name, arity} = mfa) do
    if private?(mfa),
      do: {Litmus.Callbacks.Fun, :"#{:erlang.phash2(module)}#{name}", arity},
      else: mfa
  end
end
