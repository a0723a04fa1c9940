defmodule Litmus.Coverage.Trace do
  @moduledoc false
  # What traced code was seen to do. Each process writes to one table, which keeps one example of
  # each kind of ending, so a long run takes no more room than a short one.

  alias Litmus.Coverage.{Origin, Sample}

  @typedoc "`name` is the exception, as `rescue` would name it, or `:throw` or `:exit`."
  @type failure :: %{
          mfa: mfa,
          name: atom,
          origin: Origin.t(),
          class: :error | :throw | :exit,
          reason: Sample.t(),
          args: [Sample.t()],
          stack: Exception.stacktrace()
        }

  @type result :: %{mfa: mfa, value: Sample.t(), args: [Sample.t()]}

  @typedoc "A `rescue` or `catch` clause, by its function and line."
  @type handler :: {mfa, non_neg_integer}

  @type t :: %{
          failures: [failure],
          results: [result],
          handlers: [handler],
          untraced: %{module => String.t()}
        }

  @max_results 200

  @doc "Makes room for the modules, and forgets what they did before."
  @spec open([module]) :: :ok
  def open(modules) do
    # Traced code may run until the VM stops, so the table's owner never does.
    {caller, ready} = {self(), make_ref()}
    spawn(fn -> own_table(caller, ready) end)
    receive do: (^ready -> :ok)

    for module <- modules do
      :ets.match_delete(__MODULE__, {:_, module, :_})
      :ets.insert(__MODULE__, {{:traced, module}, module, true})
    end

    :ok
  end

  @spec traced?(module) :: boolean
  def traced?(module), do: :ets.member(__MODULE__, {:traced, module})

  @spec failed(mfa, [term], Origin.failure()) :: :ok
  def failed({module, _name, _arity} = mfa, args, failure) do
    origin = Origin.of(failure, mfa, args)

    put_new({:failure, mfa, failure.name, origin}, module, fn ->
      %{
        mfa: mfa,
        name: failure.name,
        origin: origin,
        class: failure.class,
        reason: Sample.of(failure.reason),
        args: Enum.map(args, &Sample.of/1),
        stack: for({m, f, a, place} <- failure.stack, do: {m, f, arity(a), where(place)})
      }
    end)
  end

  @spec returned(mfa, [term], term) :: :ok
  def returned({module, _name, _arity} = mfa, args, value) do
    key = {:result, mfa, Sample.outline(value)}
    count = {:count, mfa}

    if not :ets.member(__MODULE__, key) and
         :ets.update_counter(__MODULE__, count, {3, 1}, {count, module, 0}) <= @max_results do
      result = %{mfa: mfa, value: Sample.of(value), args: Enum.map(args, &Sample.of/1)}
      :ets.insert(__MODULE__, {key, module, result})
    end

    :ok
  end

  @spec handled(handler) :: :ok
  def handled({{module, _name, _arity}, _line} = handler),
    do: put_new({:handler, handler}, module, fn -> handler end)

  @spec read([module], %{module => String.t()}) :: t
  def read(modules, untraced) do
    wanted = MapSet.new(modules)

    seen =
      for({key, module, value} <- :ets.tab2list(__MODULE__), module in wanted, do: {key, value})
      |> Enum.sort()
      |> Enum.group_by(fn {key, _value} -> elem(key, 0) end, &elem(&1, 1))

    %{
      failures: Map.get(seen, :failure, []),
      results: Map.get(seen, :result, []),
      handlers: Map.get(seen, :handler, []),
      untraced: untraced
    }
  end

  defp own_table(caller, ready) do
    :ets.new(__MODULE__, [:named_table, :public, read_concurrency: true])
  rescue
    ArgumentError -> send(caller, ready)
  else
    _table ->
      send(caller, ready)
      Process.sleep(:infinity)
  end

  defp put_new(key, module, make) do
    unless :ets.member(__MODULE__, key), do: :ets.insert_new(__MODULE__, {key, module, make.()})
    :ok
  end

  defp arity(args) when is_list(args), do: length(args)
  defp arity(arity), do: arity

  defp where(place), do: Keyword.take(place, [:file, :line])
end
