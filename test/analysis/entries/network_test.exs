defmodule Litmus.Analysis.Entries.NetworkTest do
  # Every socket is one that the test opens on the loopback interface, and no name is looked up.
  use ExUnit.Case

  import Litmus.Whitelist.Runs

  @compile {:no_warn_undefined, [:public_key, :ssl]}
  @here {127, 0, 0, 1}
  @passive [:binary, ip: @here, active: false]

  setup_all do
    start([:crypto, :asn1, :public_key, :ssl, :inets])
  end

  setup do
    # A port that is bound and does not listen refuses connections.
    {:ok, bound} = :socket.open(:inet, :stream)
    :ok = :socket.bind(bound, %{family: :inet, addr: @here, port: 0})
    {:ok, %{port: refusing}} = :socket.sockname(bound)
    [refusing: refusing, bound: bound]
  end

  @tag :tmp_dir
  test "sockets", %{refusing: refusing, tmp_dir: dir} do
    {listener, port} = serve(fn socket -> :gen_tcp.send(socket, "hello") end)
    connect = fn -> ok(:gen_tcp.connect(@here, port, @passive)) end
    closed = fresh(fn -> tap(connect.(), &:gen_tcp.close/1) end)
    tcp = [fresh(connect), closed]
    open = fn -> ok(:gen_udp.open(0, @passive)) end
    peer = ok(:inet.port(open.()))
    waiting = fn -> tap(open.(), &:gen_udp.send(&1, @here, ok(:inet.port(&1)), "a")) end
    udp = [fresh(waiting), fresh(fn -> tap(open.(), &:gen_udp.close/1) end)]
    idle = fresh(fn -> ok(:gen_tcp.listen(0, @passive)) end)
    sockets = tcp ++ udp ++ [listener]
    options = [@passive, wrong([:nonsense | @passive])]
    ports = [port, refusing]
    File.write!(Path.join(dir, "file"), "text")

    rows = [
      {:gen_tcp, "connect/3,4", [[@here, ~c"127.0.0.1"], ports, options, [5_000]]},
      {:gen_tcp, "connect/2", [[%{family: :inet, addr: @here, port: port}], options]},
      {:gen_tcp, "listen/2", [[0, port], options]},
      {:gen_tcp, "accept/1", [[closed]]},
      {:gen_tcp, "accept/2", [[idle, closed], [0]]},
      {:gen_tcp, "recv/2,3", [tcp, [0], [0]]},
      {:gen_tcp, "send/2 unrecv/2 close/1", [tcp, ["a", wrong([-1])]]},
      {:gen_tcp, "shutdown/2", [tcp, [:write]]},
      {:gen_tcp, "controlling_process/2", [tcp, [self(), dead(), remote()]]},
      {:gen_udp, "open/2", [[0, peer], options]},
      {:gen_udp, "recv/2,3 close/1", [udp, [0], [0]]},
      {:gen_udp, "send/2", [udp, ["a"]]},
      {:gen_udp, "send/3", [udp, [{@here, peer}], ["a"]]},
      {:gen_udp, "send/4 connect/3", [udp, [@here], [peer], ["a"]]},
      {:gen_udp, "send/5", [udp, [@here], [peer], [[]], ["a"]]},
      {:gen_udp, "connect/2", [udp, [%{family: :inet, addr: @here, port: peer}]]},
      {:gen_udp, "controlling_process/2", [udp, [self(), dead(), remote()]]},
      {:inet, "peername/1 peernames/1 sockname/1 socknames/1 port/1 getfd/1", [sockets]},
      {:inet, "info/1 socket_to_list/1 monitor/1 gethostname/0,1", [sockets]},
      {:inet, "getstat/1,2", [sockets, [[:recv_oct]]]},
      {:inet, "getopts/2", [sockets, [[:active], wrong([:nonsense])]]},
      {:inet, "setopts/2", [sockets, [[active: false], wrong([:nonsense])]]},
      {:inet, "send/2 close/1", [tcp, ["a"]]},
      {:inet, "cancel_monitor/1", [[make_ref()]]},
      {:inet, "getaddr/2,3 getaddrs/2,3", [[@here], [:inet, :inet6], [5_000]]},
      {:inet, "getifaddrs/0,1 i/0", [[[]]]},
      {:file, "sendfile/2", [[Path.join(dir, "file"), Path.join(dir, "missing")], tcp]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :gen_tcp) == ~w(fdopen/2)
    assert left_out(rows, :gen_udp) == ~w(fdopen/2 open/1)
  end

  test ":ssl", %{refusing: refusing} do
    curve = [key: {:namedCurve, :secp256r1}, digest: :sha256]
    chain = %{root: curve, peer: curve}
    server = :public_key.pkix_test_data(chain) ++ @passive
    client = [verify: :verify_none] ++ @passive

    {_listener, port} =
      serve(fn socket ->
        with {:ok, tls} <- :ssl.handshake(socket, server), do: :ssl.send(tls, "hello")
      end)

    connect = fn -> ok(:ssl.connect(@here, port, client)) end
    closed = fresh(fn -> tap(connect.(), &:ssl.close/1) end)
    listening = fresh(fn -> ok(:ssl.listen(0, server)) end)
    sockets = [fresh(connect), closed, wrong(listening)]
    plain = fresh(fn -> ok(:gen_tcp.connect(@here, port, @passive)) end)
    hung_up = fresh(fn -> tap(ok(:gen_tcp.listen(0, @passive)), &:gen_tcp.close/1) end)
    distrusting = [verify: :verify_peer, cacerts: []] ++ @passive
    options = [client, distrusting, [certfile: ~c"litmus_no_such_file"] ++ client]
    options = options ++ [[handshake: :hello] ++ client, wrong([{:depth, :a} | client])]

    rows = [
      {:ssl, "connect/3,4", [[@here], [port, refusing], options, [5_000]]},
      {:ssl, "connect/2,3", [[plain, hung_up], options, [5_000]]},
      {:ssl, "listen/2", [[0, port], [server, wrong([{:depth, :a} | server])]]},
      {:ssl, "transport_accept/2", [[listening], [0]]},
      {:ssl, "handshake/1,2", [[closed], [0]]},
      {:ssl, "handshake/2,3", [[hung_up], [server], [0]]},
      {:ssl, "handshake_continue/2,3 handshake_cancel/1", [[closed], [[]], [0]]},
      {:ssl, "recv/2,3", [sockets, only([0]), [0]]},
      {:ssl, "send/2", [sockets, ["a"]]},
      {:ssl, "close/1,2", [sockets, [0]]},
      {:ssl, "shutdown/2 update_keys/2", [sockets, [:write]]},
      {:ssl, "peername/1 sockname/1 peercert/1 getstat/1,2", [sockets, [[:recv_oct]]]},
      {:ssl, "negotiated_protocol/1", [sockets]},
      {:ssl, "renegotiate/1", [[closed]]},
      {:ssl, "connection_information/1,2 getopts/2", [sockets, [[:active]]]},
      {:ssl, "export_key_materials/4,5", [sockets, [["label"]], [[:no_context]], [[8]], [false]]},
      {:ssl, "setopts/2", [sockets, [[active: false]]]},
      {:ssl, "controlling_process/2", [sockets, [self(), dead()]]},
      {:ssl, "format_error/1", [[:closed, {:error, :enoent}, {:options, {:depth, :a}}]]},
      {:ssl, "versions/0 eccs/0,1 groups/0 clear_pem_cache/0 start/0", [[:"tlsv1.2"]]},
      {:ssl, "cipher_suites/2 signature_algs/2", [[:default], [:"tlsv1.2", :"tlsv1.3"]]}
    ]

    assert faults(rows) == []
  end

  test ":httpc", %{refusing: refusing} do
    {_listener, port} =
      serve(fn socket ->
        :gen_tcp.recv(socket, 0)
        :gen_tcp.send(socket, "HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: 0\r\n\r\n")
      end)

    url = ~c"http://127.0.0.1:#{port}/"
    urls = [url, ~c"http://127.0.0.1:#{refusing}/", ~c"other://127.0.0.1:#{port}", ~c" "]
    urls = urls ++ [url ++ ~c"%zz", url ++ ~c"日本", ~c"/path", ~c"127.0.0.1:#{port}"]
    headers = [{url, [{~c"a", ~c"b"}]}, {url, [], ~c"text/plain", "a"}]
    requests = headers ++ Enum.map(urls, &{&1, []})
    profiles = [:default, :not_started]
    cookies = for text <- [~c"a=b", ~c"", ~c"a=b; max-age=x"], do: [{~c"set-cookie", text}]

    rows = [
      {:httpc, "request/1,2", [urls ++ [wrong(<<255>>)], profiles]},
      {:httpc, "request/4,5", [[:get, :post], requests, [[]], [[], [sync: false]], profiles]},
      {:httpc, "cancel_request/1,2", [[make_ref()], profiles]},
      {:httpc, "stream_next/1", [[dead()]]},
      {:httpc, "set_options/1,2", [[[], wrong([:nonsense])], profiles]},
      {:httpc, "get_options/1,2", [[:all, wrong([:nonsense])], profiles]},
      {:httpc, "store_cookies/2,3", [cookies, urls, profiles]},
      {:httpc, "cookie_header/1,2", [[url], profiles]},
      {:httpc, "info/0,1 which_cookies/0,1 which_sessions/0,1 reset_cookies/0,1", [profiles]}
    ]

    assert faults(rows) == []
  end

  # A connection stays open until its client or the test ends.
  defp serve(talk) do
    listener = ok(:gen_tcp.listen(0, [backlog: 128] ++ @passive))
    accept(listener, talk, self())
    {listener, ok(:inet.port(listener))}
  end

  defp accept(listener, talk, test) do
    spawn(fn ->
      with {:ok, socket} <- :gen_tcp.accept(listener) do
        accept(listener, talk, test)
        talk.(socket)
        monitor = Process.monitor(test)
        receive do: ({:DOWN, ^monitor, _, _, _} -> :ok)
      end
    end)
  end

  defp ok({:ok, value}), do: value
end
