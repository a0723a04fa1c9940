defmodule Litmus.Models.BanditTest do
  use Litmus.Models.Case, models: [:bandit]

  program(~S"""
  defmodule App.OnBandit do
    import Plug.Conn

    #=> raises: [Bandit.TransportError], defects: [Bandit.HTTPError, RuntimeError], exits: false
    def respond(conn), do: send_resp(conn, 200, "ok")
    #=> raises: [Bandit.TransportError, File.Error, MatchError, RuntimeError], performs: [:file]
    def file(conn, path), do: send_file(conn, 200, path)
    #=> errors: [ArgumentError], never: [Bandit.TransportError]
    def part(conn), do: chunk(conn, "a")
    #=> errors: [Bandit.TransportError, Bandit.HTTPError, Bandit.HTTP2.Errors.StreamError]
    def read(conn), do: read_body(conn)
    #=> raises: [Bandit.TransportError]
    def hints(conn), do: inform(conn, 103)
    #=> errors: [Bandit.TransportError], level: :dependent
    def peer(conn), do: get_peer_data(conn)
    #=> never: [Bandit.TransportError]
    def in_a_test, do: send_resp(Plug.Test.conn(:get, "/"), 200, "ok")
  end
  """)
end

defmodule Litmus.Models.PlugCowboyTest do
  use Litmus.Models.Case, models: [:plug_cowboy]

  program(~S"""
  defmodule App.OnCowboy do
    import Plug.Conn

    defp served(%Plug.Conn{} = conn, request), do: %{conn | adapter: {Plug.Cowboy.Conn, request}}

    #=> errors: [Plug.Conn.AlreadySentError, Plug.Conn.CookieOverflowError, Plug.Conn.InvalidHeaderError],
    #=> exits: false, performs: [:network]
    def respond(conn, request), do: conn |> served(request) |> send_resp(200, "ok")
    #=> raises: [File.Error], performs: [:file, :network]
    def file(conn, request), do: conn |> served(request) |> send_file(200, "a")
    #=> errors: [ArgumentError], performs: [:network]
    def part(conn, request), do: conn |> served(request) |> chunk("a")
    #=> errors: [], exits: true
    def read(conn), do: read_body(conn)
  end
  """)
end
