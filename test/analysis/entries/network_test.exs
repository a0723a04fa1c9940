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
    files = for modes <- [[:raw], []], do: fresh(fn -> File.open!("#{dir}/file", modes) end)
    # No interface has one of these names, and no file has this descriptor.
    interfaces = [~c"litmus_none", ~c"日本", List.duplicate(?a, 300)]
    unused = 2_000_000_000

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
      {:inet, "getifaddrs/0,1 i/0 getif/0 getiflist/0", [[[]]]},
      {:inet, "getif/1 getiflist/1 peernames/2 socknames/2", [sockets, [0]]},
      {:inet, "i/1,2", [[:tcp, :udp], [[:port, :state], wrong([:nonsense])]]},
      {:inet, "ifget/2", [[~c"lo" | interfaces], [[:addr, :flags], wrong([:nonsense])]]},
      {:inet, "ifget/3", [sockets, [~c"lo" | interfaces], [[:addr, :flags]]]},
      {:inet, "ifset/2", [interfaces, [[], [mtu: 1_500]]]},
      {:inet, "ifset/3", [sockets, interfaces, [[], [mtu: 1_500]]]},
      {:inet, "getservbyname/2", [[:http, :litmus_none, :日本], [:tcp, :none]]},
      {:inet, "getservbyport/2", [[80, 0], [:tcp, :none]]},
      {:gen_tcp, "fdopen/2", [[unused], options]},
      {:gen_udp, "fdopen/2", [[unused], options]},
      {:gen_udp, "open/1", [[peer]]},
      {:file, "sendfile/5", [files, tcp, [0, 99], [0], [[], [chunk_size: 1]]]},
      {:file, "sendfile/2", [[Path.join(dir, "file"), Path.join(dir, "missing")], tcp]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :gen_tcp) ++ left_out(rows, :gen_udp) == []
  end

  @tag :tmp_dir
  test ":socket", %{refusing: refusing, tmp_dir: dir} do
    {_listener, port} = serve(fn socket -> :gen_tcp.send(socket, "hello") end)
    at = &%{family: :inet, addr: @here, port: &1}
    open = fn -> ok(:socket.open(:inet, :stream)) end
    closed = fresh(fn -> tap(open.(), &:socket.close/1) end)
    connected = fresh(fn -> tap(open.(), &(:ok = :socket.connect(&1, at.(port)))) end)
    sockets = [connected, closed]
    idle = [fresh(fn -> tap(open.(), &:socket.bind(&1, at.(0))) end), closed]
    File.write!(Path.join(dir, "file"), "text")
    file = [fresh(fn -> File.open!(Path.join(dir, "file"), [:raw]) end)]
    {message, time} = {[%{iov: ["a"]}], [0]}

    rows = [
      {:socket, "open/2,3,4", [[:inet], [:stream, :dgram], [:default, :tcp], [%{}]]},
      {:socket, "open/1,2", [[2_000_000_000], [%{}]]},
      {:socket, "bind/2", [[fresh(open) | idle], [at.(0), at.(port)]]},
      {:socket, "connect/1,2,3", [idle, [at.(port), at.(refusing)], [5_000]]},
      {:socket, "listen/1,2", [idle, [1]]},
      {:socket, "accept/1,2", [sockets, time]},
      {:socket, "recv/1,2,3,4 recvfrom/1,2,3,4", [sockets, [0], only([[]]), time]},
      {:socket, "recvmsg/1,2,3", [sockets, [[]], time]},
      {:socket, "recvmsg/4", [sockets, [0], [0], time]},
      {:socket, "recvmsg/5", [sockets, [0], [0], [[]], time]},
      {:socket, "recvmmsg/6", [sockets, [1], [0], [0], [[]], time]},
      {:socket, "send/2,3,4", [sockets, ["a"], [[]], time]},
      {:socket, "sendto/3,4,5", [sockets, ["a"], [at.(port)], [[]], time]},
      {:socket, "sendmsg/2,3,4", [sockets, message, [[]], time]},
      {:socket, "sendmmsg/4", [sockets, [message], [[]], time]},
      {:socket, "sendv/2,3", [sockets, [["a"]], time]},
      {:socket, "sendfile/2", [sockets, file]},
      {:socket, "getopt/2 setopt/3", [sockets, [{:socket, :keepalive}], [true]]},
      {:socket, "getopt/3 setopt/4", [sockets, [:socket], [:keepalive], [true]]},
      {:socket, "getopt_native/3", [sockets, [{:socket, :keepalive}], [:integer]]},
      {:socket, "setopt_native/3", [sockets, [{:socket, :keepalive}], [1]]},
      {:socket, "ioctl/2", [sockets, [:gifconf]]},
      {:socket, "ioctl/3", [sockets, [:gifindex], [~c"lo", ~c"litmus_none"]]},
      {:socket, "shutdown/2 close/1 peername/1 sockname/1", [sockets, [:write]]},
      {:socket, "info/0,1 to_list/1 monitor/1 monitored_by/1", [sockets]},
      {:socket, "sendfile/3", [sockets, file, time]},
      {:socket, "sendfile/4,5", [sockets, file, [0], [0], time]},
      {:socket, "sendv/4", [sockets, [["a"]], [{:select_info, :sendv, make_ref()}], time]},
      {:socket, "bind/3", [idle, [[at.(0)]], [:add]]},
      {:socket, "peernames/2 socknames/2 peeloff/2,3", [sockets, [0], [[]]]},
      {:socket, "ioctl/4", [sockets, [:sifmtu], [~c"litmus_none"], [1_500]]},
      {:socket, "is_supported/3", [[:options], [:socket], [:keepalive]]},
      {:socket, "debug/1 socket_debug/1", [only([false])]},
      {:socket, "use_registry/1", [only([true])]},
      {:socket, "i/1,2", [[:inet], [[:fd]]]},
      {:socket, "protocols/0 protocol/1 options/0,1 tables/0", [[:tcp]]},
      {:socket, "options/2", [[:socket], [true]]},
      {:socket, "mk_sockaddr/2,3", [[:inet], [@here], [port]]},
      {:socket, "table/1", [[:protocols]]},
      {:socket, "option/1", [[{:socket, :keepalive}]]},
      {:socket, "option/2", [[:socket], [:keepalive]]},
      {:socket, "which_socket_kind/1", [sockets]},
      {:socket, "rest_iov/2", [[1], [["ab"]]]},
      {:socket, "cancel/2", [sockets, [{:select_info, :recv, make_ref()}]]},
      {:socket, "cancel_monitor/1", [[make_ref()]]},
      {:socket, "number_of/0 number_of_monitors/0,1 which_monitors/1", [[self()]]},
      {:socket, "which_sockets/0,1 i/0", [[:inet]]},
      {:socket, "supports/0,1,2 is_supported/1,2", [[:options, :ipv6], [:socket]]}
    ]

    assert faults(rows) == []
  end

  # The kernel may lack SCTP, so the socket is a closed one.
  test ":gen_sctp", %{refusing: refusing} do
    closed = only([fresh(fn -> tap(ok(:gen_udp.open(0, @passive)), &:gen_udp.close/1) end)])
    target = [closed, only([@here]), [refusing], [[]], [0]]
    address = [%{family: :inet, addr: @here, port: refusing}]
    association = [{:sctp_assoc_change, :comm_up, 0, 1, 1, 1}]

    rows = [
      {:gen_sctp, "open/1", [only([[ip: @here]])]},
      {:gen_sctp, "open/2", [[0], only([[ip: @here]])]},
      {:gen_sctp, "connect/4,5 connect_init/4,5", target},
      {:gen_sctp, "connect/3 connect_init/3", [closed, address, [[]]]},
      {:gen_sctp, "connectx_init/3", [closed, [address], [[]]]},
      {:gen_sctp, "connectx_init/4,5", List.replace_at(target, 1, only([[@here]]))},
      {:gen_sctp, "abort/2 eof/2 peeloff/2 send/4", [closed, association, [0], ["a"]]},
      {:gen_sctp, "send/3", [closed, [{:sctp_sndrcvinfo, 0, 0, [], 0, 0, 0, 0, 0, 1}], ["a"]]},
      {:gen_sctp, "close/1 recv/1,2 listen/2", [closed, [1]]},
      {:gen_sctp, "controlling_process/2", [closed, [self()]]},
      {:gen_sctp, "error_string/1", [[0, 1, 999]]}
    ]

    assert faults(rows) == []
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
    # OTP 25 never answers `prf/5` on a TLS 1.3 connection.
    older = fresh(fn -> ok(:ssl.connect(@here, port, [versions: [:"tlsv1.2"]] ++ client)) end)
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
      {:ssl, "transport_accept/1",
       [[fresh(fn -> tap(ok(:ssl.listen(0, server)), &:ssl.close/1) end)]]},
      {:ssl, "prf/5", [[older, closed], [:master_secret, "a"], ["label"], [["seed"]], [8]]},
      {:ssl, "groups/1", [[:default]]},
      {:ssl, "start/1", [only([:temporary])]},
      {:ssl, "negotiated_protocol/1", [sockets]},
      {:ssl, "renegotiate/1", [[closed]]},
      {:ssl, "connection_information/1,2 getopts/2", [sockets, [[:active]]]},
      {:ssl, "export_key_materials/4,5", [sockets, [["label"]], [[:no_context]], [[8]], [false]]},
      {:ssl, "setopts/2", [sockets, [[active: false]]]},
      {:ssl, "controlling_process/2", [sockets, [self(), dead()]]},
      {:ssl, "format_error/1", [[:closed, {:error, :enoent}, {:options, {:depth, :a}}]]},
      {:ssl, "versions/0 eccs/0,1 groups/0 clear_pem_cache/0 start/0", [[:"tlsv1.2"]]},
      {:ssl, "cipher_suites/2,3 signature_algs/2", [[:default], [:"tlsv1.2", :"tlsv1.3"], [:rfc]]}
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
      {:httpc, "set_options/1,2", [[[], wrong([:nonsense]), wrong(verbose: 1)], profiles]},
      {:httpc, "get_options/1,2", [[:all, wrong([:nonsense])], profiles]},
      {:httpc, "store_cookies/2,3", [cookies, urls, profiles]},
      {:httpc, "cookie_header/1,2", [[url], profiles]},
      {:httpc, "cookie_header/3", [urls, [[]], profiles]},
      {:httpc, "get_option/1,2", [[:cookies], profiles]},
      {:httpc, "set_option/2,3", [[:verbose], [false], profiles]},
      {:httpc, "start_standalone/1 start_service/1", [[[profile: :litmus_test], []]]},
      {:httpc, "services/0 service_info/1", [[dead()]]},
      {:httpc, "stop_service/1", [[:litmus_test, :not_started, dead()]]},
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
