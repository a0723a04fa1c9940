defmodule Litmus.Analysis.Entries.NamesTest do
  # Names are looked up in a VM of their own, whose only name server is the one below.
  use ExUnit.Case

  import Litmus.Whitelist.Runs, except: [faults: 1, faults: 2]

  alias Litmus.Whitelist.VM

  @after_compile VM
  @moduletag :tmp_dir

  @here {127, 0, 0, 1}
  @addresses [@here, {127, 0, 0, 9}, {0, 0, 0, 0, 0, 0, 0, 1}, ~c"127.0.0.1"]
  @families [:inet, :inet6, wrong(:none)]

  # The server goes by the first label. The last names are not ones that a host can have.
  @names Enum.map(~w(found missing refused cut short alias), &~c"#{&1}.test") ++
           [:found, ~c"found.test.", ~c"localhost", ~c"127.0.0.1", ~c"", ~c".", ~c"a..test"] ++
           [~c"a b", ~c"日本", List.duplicate(?a, 64), List.duplicate(?a, 300)] ++
           [wrong("found.test")]

  test "names, in the table of hosts and at a server", %{tmp_dir: dir} do
    rows = fn ->
      server = serve()
      :ok = :inet_db.res_option(:nameservers, [server])
      :ok = :inet_db.res_option(:retry, 1)
      :ok = :inet_db.res_option(:timeout, 100)
      :ok = :inet_db.set_cache_size(0)

      # The calls are made in order, so the first rows see only the table.
      method = {:inet_db, "set_lookup/1", [only([[:file, :dns]])]}
      lookups() ++ [method] ++ lookups() ++ queries(server)
    end

    assert VM.faults(dir, rows) == []
  end

  defp lookups do
    hosts = @names ++ @addresses
    {listener, port} = listen()
    spawn_link(fn -> hang_up(listener) end)
    udp = fresh(fn -> elem(:gen_udp.open(0, ip: @here), 1) end)
    peer = elem(:inet.port(elem(:gen_udp.open(0, ip: @here), 1)), 1)

    [
      {:inet, "getaddr/2,3 getaddrs/2,3", [hosts, @families, [5_000, 0]]},
      {:inet, "getaddr_tm/3 getaddrs_tm/3", [hosts, @families, only([false])]},
      {:inet, "gethostbyname/1,2,3 gethostbyname_self/2", [@names, @families, [5_000, 0]]},
      {:inet, "gethostbyname_tm/3", [@names, @families, only([false])]},
      {:inet, "gethostbyaddr/1,2", [hosts, [5_000, 0]]},
      {:inet, "gethostbyaddr_tm/2", [hosts, only([false])]},
      {:gen_tcp, "connect/3,4", [@names, [port], [[]], [5_000]]},
      {:gen_udp, "connect/3 send/4", [[udp], @names, [peer], ["a"]]},
      {:gen_udp, "send/5", [[udp], @names, [peer], [[]], ["a"]]}
    ]
  end

  defp queries(server) do
    hosts = @names ++ @addresses
    types = [:a, :ptr, :txt, wrong(:none)]
    question = [hosts, [:in, wrong(:none)], types]
    options = [[nameservers: [server]], [edns: 0], wrong([:none]), wrong(retry: :a)]
    time = [5_000, 0]
    {:ok, reply} = :inet_res.resolve(~c"found.test", :in, :a, timeout: 30_000)

    [
      {:inet_res, "resolve/3,4,5 lookup/3,4,5", question ++ [options, [5_000]]},
      {:inet_res, "nslookup/3,4", question ++ [time]},
      {:inet_res, "nnslookup/4,5", question ++ [[[server], []], [5_000]]},
      {:inet_res, "getbyname/2,3", [@names, types, time]},
      {:inet_res, "getbyname/4", [@names, types, options, time]},
      {:inet_res, "getbyname_tm/3", [@names, types, only([false])]},
      {:inet_res, "getbyname_tm/4", [@names, types, options, only([false])]},
      {:inet_res, "gethostbyname/1,2,3", [@names, @families, time]},
      {:inet_res, "gethostbyname/4", [@names, @families, options, time]},
      {:inet_res, "gethostbyname_tm/3", [@names, @families, only([false])]},
      {:inet_res, "gethostbyname_tm/4", [@names, @families, options, only([false])]},
      {:inet_res, "gethostbyaddr/1,2", [hosts, time]},
      {:inet_res, "gethostbyaddr/3", [hosts, options, time]},
      {:inet_res, "gethostbyaddr_tm/2", [hosts, only([false])]},
      {:inet_res, "gethostbyaddr_tm/3", [hosts, options, only([false])]},
      {:inet_res, "dns_msg/1", [[reply]]}
    ]
  end

  defp listen do
    {:ok, listener} = :gen_tcp.listen(0, ip: @here, backlog: 128)
    {listener, elem(:inet.port(listener), 1)}
  end

  defp hang_up(listener) do
    with {:ok, socket} <- :gen_tcp.accept(listener) do
      :gen_tcp.close(socket)
      hang_up(listener)
    end
  end

  defp serve do
    {:ok, socket} = :gen_udp.open(0, [:binary, ip: @here, active: false])
    spawn_link(fn -> answer(socket) end)
    {@here, elem(:inet.port(socket), 1)}
  end

  defp answer(socket) do
    with {:ok, {address, port, query}} <- :gen_udp.recv(socket, 0) do
      :gen_udp.send(socket, address, port, reply(query))
      answer(socket)
    end
  end

  defp reply(<<id::16, _flags_and_counts::80, rest::binary>>) do
    [name, <<type::16, class::16, _::binary>>] = :binary.split(rest, <<0>>)
    record = &<<0xC00C::16, &1::16, class::16, 0::32, byte_size(&2)::16, &2::binary>>
    found = record.(type, Map.get(%{1 => <<127, 0, 0, 1>>, 28 => <<1::128>>}, type, <<1, ?a, 0>>))

    {code, records} =
      case name do
        <<7, "missing", _::binary>> -> {3, []}
        <<7, "refused", _::binary>> -> {5, []}
        <<3, "cut", _::binary>> -> {0, [binary_part(found, 0, 5)]}
        <<5, "short", _::binary>> -> {0, [record.(type, <<9>>)]}
        <<5, "alias", _::binary>> -> {0, [record.(5, <<0xC00C::16>>)]}
        _other -> {0, [found]}
      end

    [<<id::16, 0x818::12, code::4, 1::16, length(records)::16, 0::32>>, name] ++
      [<<0, type::16, class::16>> | records]
  end
end
