defmodule Litmus.Rewrites do
  @moduledoc false
  # The Elixir functions whose calls this compiler turns into calls of Erlang's.

  alias Litmus.Compiler

  # Where several compile to one function, the likeliest comes first.
  @rewritten [Kernel, String, Map, Process, System, List, Integer, Atom, Tuple, IO, Function] ++
               [Float, Enum, Node, Port, Bitwise]

  @written_as Enum.group_by(
                for(
                  module <- @rewritten,
                  {name, arity} <- module.__info__(:functions),
                  call = {module, name, arity},
                  Compiler.compiled_call(call) != call,
                  do: call
                ),
                &Compiler.compiled_call/1
              )

  @doc "From the compiled call to what may have been written."
  @spec all() :: %{mfa => [mfa, ...]}
  def all, do: @written_as
end
