defmodule Litmus.Exceptions do
  @moduledoc """
  The summary of how code can fail, and functions that make, join and read such summaries.
  """

  alias Litmus.Exceptions.{Graph, Quoted}
  alias Litmus.Query.{Info, Results}

  @typedoc """
  `:dynamic` is an exception that cannot be named. `callbacks` holds the positions, from 1, of the
  arguments whose code the function runs: what those do is charged to the caller.
  """
  @type info :: %{
          errors: MapSet.t(module | :dynamic),
          defects: MapSet.t(module | :dynamic),
          throws: :any | :none,
          exits: :any | :none,
          callbacks: [pos_integer]
        }

  @typedoc "A function with no code to read, such as a NIF, is `:unknown`."
  @type result :: info | :unknown

  @doc """
  Summarises quoted code, before or after macro expansion, following its calls.

  A free variable may hold any plain data. Calling one, calling a local function, and code that
  does not compile are unknown: they give `:dynamic`, and may throw and exit. A quoted `def` is
  summarised as a call of it.

      iex> info = Litmus.Exceptions.extract_exceptions(quote do: Map.fetch!(map, :id))
      iex> {info.errors, info.defects}
      {MapSet.new([KeyError]), MapSet.new([BadMapError])}

      iex> Litmus.Exceptions.extract_exceptions(quote do: helper(1)).errors
      MapSet.new([:dynamic])
  """
  @spec extract_exceptions(Macro.t()) :: info
  def extract_exceptions(quoted), do: Quoted.summarise(quoted)

  @doc """
  Adds to each function's own summary those of all the functions that it reaches.

  `call_graph` maps a function to its callees; cycles are fine. A function of the graph with no
  entry in `initial` does nothing itself. A callee that is in neither map is looked up in
  `Litmus.Stdlib`, and is otherwise unknown. A graph says nothing of handlers, so nothing is
  subtracted.

      iex> throws = Litmus.Exceptions.extract_exceptions(quote do: throw(:done))
      iex> graph = %{{A, :f, 0} => [{A, :g, 0}], {A, :g, 0} => [{A, :f, 0}, {:erlang, :hd, 1}]}
      iex> results = Litmus.Exceptions.propagate_exceptions(graph, %{{A, :g, 0} => throws})
      iex> {results[{A, :f, 0}].errors, results[{A, :f, 0}].throws}
      {MapSet.new([ArgumentError]), :any}
  """
  @spec propagate_exceptions(%{mfa => [mfa]}, Litmus.results()) :: Litmus.results()
  def propagate_exceptions(call_graph, initial) when is_map(call_graph) and is_map(initial),
    do: Graph.propagate(call_graph, initial)

  @doc """
  The summary of code that can do what either can. With `:unknown` that is `:unknown`.

      iex> fetch = Litmus.Exceptions.extract_exceptions(quote do: Map.fetch!(map, :id))
      iex> head = Litmus.Exceptions.extract_exceptions(quote do: hd(list))
      iex> Litmus.Exceptions.merge_exceptions(fetch, head).errors
      MapSet.new([ArgumentError, KeyError])
  """
  @spec merge_exceptions(result, result) :: result
  def merge_exceptions(left, right) do
    effects = Info.to_effects(left) ++ Info.to_effects(right)

    if :unknown in [left, right],
      do: :unknown,
      else: Info.from_effects(effects, left.callbacks ++ right.callbacks)
  end

  @doc """
  A function's summary in either kind of results, or `:unknown` if it is not there.

      iex> {:ok, results} = Litmus.analyze_exceptions(Map)
      iex> Litmus.Exceptions.exceptions_for(results, {Map, :fetch!, 2}).errors
      MapSet.new([KeyError])
      iex> Litmus.Exceptions.exceptions_for(results, {List, :first, 1})
      :unknown
  """
  @spec exceptions_for(Litmus.results() | Litmus.results_with_levels(), mfa) :: result
  def exceptions_for(results, mfa) do
    case Results.fetch(results, mfa) do
      {:ok, info} -> info
      :error -> :unknown
    end
  end

  @doc """
  The same as `Litmus.can_raise?/3`.

      iex> Litmus.Exceptions.can_raise?(%{{A, :nif, 0} => :unknown}, {A, :nif, 0}, KeyError)
      true
  """
  @spec can_raise?(Litmus.results() | Litmus.results_with_levels(), mfa, module) :: boolean
  def can_raise?(results, mfa, exception) do
    effects = results |> Results.fetch!(mfa) |> Info.to_effects()

    names =
      if exception == :dynamic, do: [:dynamic], else: [Results.exception!(exception), :dynamic]

    Enum.any?(names, &({:error, &1} in effects or {:defect, &1} in effects))
  end

  @doc """
  The errors of a summary, sorted, in a form for storing. Defects, throws and exits are left out.

      iex> info = Litmus.Exceptions.extract_exceptions(quote do: Map.fetch!(map, :id))
      iex> Litmus.Exceptions.to_compact(info)
      {:e, ["Elixir.KeyError"]}

      iex> Litmus.Exceptions.to_compact(:unknown)
      {:e, [:dynamic]}
  """
  @spec to_compact(result) :: {:e, [String.t() | :dynamic]}
  def to_compact(info) do
    names =
      for {:error, name} <- Info.to_effects(info),
          do: if(name == :dynamic, do: name, else: Atom.to_string(name))

    {:e, Enum.sort(names)}
  end
end
