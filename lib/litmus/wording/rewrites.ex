defmodule Litmus.Wording.Rewrites do
  @moduledoc false
  # The Elixir functions whose calls this compiler turns into calls of Erlang's.

  alias Litmus.Base.Compiler

  # Where several compile to one function, the likeliest comes first.
  @rewritten [Kernel, String, Map, Process, System, List, Integer, Atom, Tuple, IO, Function] ++
               [Float, Enum, Node, Port, Bitwise]

  # The engine rewrites these where the compiler does not.
  @by_engine %{
    {Kernel, :elem, 2} => {:erlang, :element, 2},
    {Kernel, :is_map_key, 2} => {:erlang, :is_map_key, 2},
    {Map, :has_key?, 2} => {:maps, :is_key, 2}
  }

  compiled = &Map.get(@by_engine, &1, Compiler.compiled_call(&1))

  @written_as Enum.group_by(
                for(
                  module <- @rewritten,
                  {name, arity} <- module.__info__(:functions),
                  call = {module, name, arity},
                  compiled.(call) != call,
                  do: call
                ),
                compiled
              )

  @doc "From the compiled call to what may have been written."
  @spec all() :: %{mfa => [mfa, ...]}
  def all, do: @written_as
end
