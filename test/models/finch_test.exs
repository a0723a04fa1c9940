defmodule Litmus.Models.FinchTest do
  use Litmus.Models.Case,
    models: [:finch, :mint],
    sets: [
      sending: [ArgumentError, RuntimeError],
      failures: [Finch.Error, Finch.HTTPError, Finch.TransportError]
    ]

  program(~S"""
  defmodule Strategy do
    def select([pool | _], _state), do: risk(Select, pool)
  end

  defmodule App.WithFinch do
    defp get(body \\ nil), do: Finch.build(:get, "http://localhost", [], body)

    #=> errors: sending, exits: true, performs: [:network]
    def covered do
      case Finch.request(get(), Pool) do
        {:ok, %Finch.Response{body: body}} when is_binary(body) -> body
        {:error, %struct{}} when struct in [Finch.Error, Finch.HTTPError, Finch.TransportError] -> nil
      end
    end
    #=> errors: [sending, CaseClauseError]
    def missed, do: (case Finch.request(get(), Pool, []) do {:ok, _} -> 1; {:error, %Finch.Error{}} -> 0 end)
    #=> errors: [sending, failures]
    def request!, do: %Finch.Response{} = Finch.request!(get(), Pool)
    #=> errors: [sending, Lazy]
    def body, do: Finch.request(get({:stream, Stream.map(["a"], &risk(Lazy, &1))}), Pool)
    #=> errors: [sending, Select]
    def strategy, do: Finch.request(get(), Pool, pool_strategy: {Strategy, nil})
    #=> errors: [sending, Entry]
    def stream, do: (case Finch.stream(get(), Pool, 0, fn _, n -> risk(Entry, n) end) do {:ok, 0} -> 1; {:error, _, 0} -> 0 end)
    #=> errors: [sending, Trailers]
    def entries, do: Finch.stream(get(), Pool, 0, fn {:trailers, _}, _ -> risk(Trailers); _, n -> n end, [])
    #=> errors: [sending, Entry, MatchError]
    def stream_while, do: {:ok, _} = Finch.stream_while(get(), Pool, 0, fn _, n -> risk(Entry, {:halt, n}) end)
    #=> errors: [ArgumentError, Finch.Error], exits: true, performs: [:network]
    def async, do: get() |> Finch.async_request(Pool) |> Finch.cancel_async_request()
    #=> errors: [sending, failures, Select]
    def strategy!, do: Finch.request!(get(), Pool, pool_strategy: &Strategy.select(&1, nil))
    #=> errors: [ArgumentError, MatchError]
    def pool(pool), do: (Finch.start_pool(Pool, pool); {:ok, _} = Finch.find_pool(Pool, pool))
    #=> errors: [ArgumentError, NimbleOptions.ValidationError]
    def start, do: Finch.start_link(name: Pool)
    #=> errors: [ArgumentError, MatchError], level: :dependent
    def status, do: {:ok, _} = Finch.get_pool_status(Pool, :default)
    #=> errors: [ArgumentError]
    def stop, do: (case Finch.stop_pool(Pool, "url") do :ok -> 1; {:error, :not_found} -> 0 end)
  end

  defmodule App.WithMint do
    alias Mint.{HTTP, HTTP1, HTTP2}

    #=> errors: [ArgumentError], defects: [File.Error], exits: true, performs: [:network]
    def connect(host) do
      case HTTP.connect(:https, host, 443) do
        {:ok, _conn} -> :ok
        {:error, %Mint.TransportError{}} -> :transport
        {:error, %Mint.HTTPError{}} -> :protocol
      end
    end
    #=> errors: [ArgumentError], performs: [:random]
    def verified(host), do: HTTP.connect(:https, host, 443, transport_opts: [verify_fun: {fn _, _, _ -> risk(Verify, :rand.uniform()) end, nil}])
    #=> errors: []
    def request(conn), do: (case HTTP.request(conn, "GET", "/", [], nil) do {:ok, _, _} -> 1; {:error, _, _} -> 0 end)
    #=> errors: [MatchError]
    def body(conn, ref), do: {:ok, _} = HTTP.stream_request_body(conn, ref, :eof)
    #=> errors: []
    def covered(conn, message), do: (case HTTP.stream(conn, message) do {:ok, _, _} -> 1; {:error, _, _, _} -> 0; :unknown -> 0 end)
    #=> errors: [CaseClauseError]
    def missed(conn, message), do: (case HTTP.stream(conn, message) do {:ok, _, _} -> 1; {:error, _, _, _} -> 0 end)
    #=> errors: [ArgumentError]
    def recv(conn), do: HTTP.recv(conn, 0, 1)
    #=> errors: []
    def close(conn), do: {:ok, _} = HTTP.close(conn)
    #=> errors: [ArgumentError]
    def http1(host), do: (case HTTP1.connect(:http, host, 80) do {:ok, %HTTP1{}} -> 1; {:error, _} -> 0 end)
    #=> errors: [ArgumentError, Unknown]
    def http1_exchange(conn, message) do
      with {:ok, %HTTP1{} = conn, _ref} <- HTTP1.request(conn, "GET", "/", [], nil),
           {:ok, %HTTP1{} = conn, _parts} <- HTTP1.recv(conn, 0, 1),
           :unknown <- HTTP1.stream(conn, message),
           do: risk(Unknown)
    end
    #=> errors: [ArgumentError, Unknown]
    def http2_exchange(host, message) do
      with {:ok, %HTTP2{} = conn} <- HTTP2.connect(:https, host, 443, []),
           {:ok, %HTTP2{} = conn, _ref} <- HTTP2.request(conn, "GET", "/", [], nil),
           :unknown <- HTTP2.stream(conn, message),
           do: risk(Unknown)
    end
    #=> errors: []
    def http2(conn), do: (case HTTP2.ping(conn) do {:ok, %HTTP2{}, _} -> 1; {:error, %HTTP2{}, _} -> 0 end)
    #=> errors: [ArgumentError]
    def settings(conn, settings), do: HTTP2.put_settings(conn, settings)
    #=> level: :pure
    def message(%Mint.HTTPError{} = one, other), do: Mint.HTTPError.message(one) <> Mint.TransportError.message(other)
  end
  """)
end
