defmodule Litmus.Models.TeslaTest do
  use Litmus.Models.Case, models: [:tesla], sets: [sending: [ArgumentError, RuntimeError]]

  program(~S"""
  defmodule Signer do
    @behaviour Tesla.Middleware
    def call(env, next, _opts), do: risk(Middleware, Tesla.run(env, next))
  end

  defmodule Transport do
    def call(env, _opts), do: risk(Adapter, {:ok, env})
  end

  defmodule Engine do
    def decode(_text, _opts), do: risk(Decode, {:ok, %{}})
  end

  defmodule Cursor do
    defstruct [:at]
    defimpl String.Chars do
      def to_string(_cursor), do: risk(ToString, "0")
    end
    defimpl Enumerable do
      def reduce(_cursor, acc, fun), do: risk(Lazy, Enumerable.reduce(["a"], acc, fun))
    end
    defimpl Jason.Encoder do
      def encode(_cursor, _opts), do: risk(Encoder, "0")
    end
  end

  defmodule App.Clients do
    alias Tesla.Middleware.{JSON, Logger, Retry}

    defp client(middleware), do: Tesla.client(middleware, Tesla.Adapter.Httpc)

    #=> errors: sending, exits: true, performs: [:network]
    def covered, do: (case Tesla.get(client([]), "/") do {:ok, %Tesla.Env{}} -> 1; {:error, _} -> 0 end)
    #=> errors: [sending, MatchError]
    def missed, do: {:ok, _} = Tesla.get(client([]), "/")
    #=> errors: [sending, Tesla.Error]
    def get!, do: %Tesla.Env{} = Tesla.get!(client([]), "/")
    #=> raises: [Middleware]
    def middleware, do: Tesla.get(client([Signer]), "/")
    #=> raises: [Fun]
    def middleware_fun, do: Tesla.get(client([fn env, next -> risk(Fun, Tesla.run(env, next)) end]), "/")
    #=> raises: [Adapter], never: [Middleware]
    def adapter, do: Tesla.get(Tesla.client([], Transport), "/")
    #=> raises: [Fun]
    def adapter_fun, do: Tesla.get(Tesla.client([], &risk(Fun, {:ok, &1})), "/")
    #=> raises: [ToString]
    def query, do: Tesla.get(client([]), "/", query: [after: %Cursor{}])
    #=> raises: [Lazy]
    def body, do: Tesla.post(client([]), "/", %Cursor{})
    #=> raises: [Again], performs: [:random]
    def retry, do: Tesla.get(client([{Retry, should_retry: fn _, _, _ -> risk(Again, false) end}]), "/")
    #=> raises: [Level], performs: [:io]
    def log, do: Tesla.get(client([{Logger, level: fn _ -> risk(Level, :info) end}]), "/")
    #=> raises: [Encoder], not_errors: [Protocol.UndefinedError]
    def encode, do: JSON.encode(%Tesla.Env{body: %{after: %Cursor{}}}, [])
    #=> raises: [Decode]
    def decode(%Tesla.Env{} = env), do: JSON.decode(env, engine: Engine)
  end
  """)
end
