defmodule Litmus.Analysis.Entries.ProcessesTest do
  use ExUnit.Case

  import Litmus.Whitelist.Runs

  defmodule Server do
    use GenServer

    @impl true
    def init(:up), do: {:ok, 0}
    def init(other), do: other

    @impl true
    def handle_call(_request, _from, state), do: {:reply, :ok, state}

    @impl true
    def handle_cast(_request, state), do: {:noreply, state}
  end

  defmodule Tree do
    def init({_flags, _children} = tree), do: {:ok, tree}
    def init(_other), do: :ignore
  end

  # These two are errors only where the code names them, which `test/cases/processes.txt` shows.
  @far {:a, :none@none}
  @via {:via, Registry, {:litmus_no_such_registry, 1}}
  @mfa [[Kernel, :litmus_no_such_module], [:self], [[]]]

  test "built-in functions" do
    idle = fresh(fn -> spawn_link(fn -> Process.sleep(:infinity) end) end)
    pids = [idle, dead(), remote()]
    timers = [fresh(fn -> Process.send_after(self(), :tick, 60_000) end), make_ref()]
    names = [:litmus_no_such_name]
    nodes = [node(), :none@none]
    funs = [fn -> :ok end]
    cat = fresh(fn -> Port.open({:spawn, "cat 2>/dev/null"}, []) end)
    ports = [cat, fresh(fn -> tap(Port.open({:spawn, "cat"}, []), &Port.close/1) end)]
    acknowledge = [[:proc_lib], [:init_ack], [[:ok]], [1_000], [[]]]
    items = [:registered_name, :status, [:status], []]
    files = [~c"/litmus/none", ~c"/", ~c"/dev/null/a", ~c"a\0", List.duplicate(?a, 5_000)]

    rows = [
      {:erlang, "self/0 group_leader/0 processes/0 registered/0 ports/0 make_ref/0", []},
      {:erlang, "alias/0 yield/0 garbage_collect/0 garbage_collect_message_area/0", []},
      {:erlang, "get/0,1 get_keys/0,1 erase/0,1 put/2", [[:key], [1]]},
      {:erlang, "unique_integer/0,1 processes_iterator/0", [[[], [:positive]]]},
      {:erlang, "processes_next/1", [[fresh(fn -> apply(:erlang, :processes_iterator, []) end)]]},
      {:erlang, "whereis/1 unregister/1", [names]},
      {:erlang, "register/2", [[:litmus_taken, :init, :undefined], pids]},
      {:erlang, "is_process_alive/1 process_info/1,2", [pids, items]},
      {Process, "info/1,2 alive?/1", [pids, items]},
      {:erlang, "link/1,2 garbage_collect/1,2 suspend_process/1,2", [pids, [[]]]},
      {:erlang, "unlink/1 resume_process/1", [pids]},
      {:erlang, "exit/2,3 exit_signal/2,3", [pids, [:normal], [[]]]},
      {:erlang, "group_leader/2", [[self()], pids]},
      {:erlang, "monitor/2,3", [[:process], pids ++ names ++ [wrong(@far)], [[]]]},
      {:erlang, "demonitor/1,2 unalias/1 spawn_request_abandon/1", [[make_ref()], [[:flush]]]},
      {:erlang, "alias/1", [[[]]]},
      {:erlang, "bump_reductions/1", [[1]]},
      {:erlang, "process_flag/2", [[:trap_exit], [true]]},
      {:erlang, "process_flag/3", [pids, [:save_calls], [0]]},
      {:erlang, "send/2,3 !/2", [pids ++ [@far | Enum.map(names, &wrong/1)], [:a], [[]]]},
      {:erlang, "send_after/3,4 start_timer/3,4", [[1], [dead() | names], [:a], [[]]]},
      {:erlang, "send_after/3 start_timer/3", [[1], [dead(), wrong(remote())], [:a]]},
      {:erlang, "cancel_timer/1,2 read_timer/1,2", [timers, [[], [async: true]]]},
      {:erlang, "spawn/1 spawn_link/1 spawn_monitor/1 spawn_opt/2", [funs, [[], [:monitor]]]},
      {:erlang, "spawn/3 spawn_link/3 spawn_monitor/3 spawn_opt/4", @mfa ++ [[[]]]},
      {:erlang, "spawn/2 spawn_link/2 spawn_monitor/2 spawn_opt/3", [nodes, funs, [[]]]},
      {:erlang, "spawn/4 spawn_link/4 spawn_monitor/4 spawn_opt/5", [nodes | @mfa] ++ [[[]]]},
      {:erlang, "spawn_request/1,2", [funs, [[]]]},
      {:erlang, "spawn_request/3,4", @mfa ++ [[[]]]},
      {:erlang, "spawn_request/5", [nodes | @mfa] ++ [[[]]]},
      {:erlang, "open_port/2", [Enum.map(files, &{:spawn_executable, &1}), [[]]]},
      {:erlang, "port_close/1 port_info/1,2 port_get_data/1 port_set_data/2", [ports, [:name]]},
      {:erlang, "port_command/2,3 port_call/2", [ports, ["a"], [[], [:force]]]},
      {:erlang, "port_control/3 port_call/3", [ports, [1], ["a"]]},
      {:erlang, "port_connect/2", [ports, [dead(), remote()]]},
      {:proc_lib, "spawn/1 spawn_link/1 spawn_opt/2", [funs, [[]]]},
      {:proc_lib, "spawn/3 spawn_link/3 spawn_opt/4", @mfa ++ [[[]]]},
      {:proc_lib, "spawn/2 spawn_link/2 spawn_opt/3", [nodes, funs, [[]]]},
      {:proc_lib, "spawn/4 spawn_link/4 spawn_opt/5", [nodes | @mfa] ++ [[[]]]},
      {:proc_lib, "start/3,4,5 start_link/3,4,5 start_monitor/3,4,5", acknowledge},
      {:proc_lib, "get_label/1 initial_call/1 translate_initial_call/1", [pids]}
    ]

    assert faults(rows) == []

    assert left_out(rows, :erlang, ["erlang_processes", "remote"]) ==
             ~w(hibernate/0 hibernate/3 process_display/2)
  end

  test "servers" do
    absent = [dead(), remote(), :no_such_server, {:global, :none}, wrong(@far), wrong(@via)]
    servers = [fresh(fn -> elem(GenServer.start_link(Server, :up), 1) end) | absent]
    agents = [fresh(fn -> elem(Agent.start_link(fn -> {0, 0} end), 1) end) | absent]
    timeouts = [1_000, wrong(-1)]
    options = [[], [name: :init], wrong(name: @via), wrong(name: 1), wrong(timeout: :a)]
    args = [:up, :ignore, {:stop, :normal}]
    names = [{:local, :init}, wrong(@via)]
    links = [:link, :nolink, :monitor]
    identity = [[Function], [:identity], [[]]]

    rows = [
      {GenServer, "start/2,3 start_link/2,3", [[Server], args, options]},
      {GenServer, "call/2,3 cast/2", [servers, [:a], timeouts]},
      {GenServer, "whereis/1 stop/1", [servers]},
      {:gen_server, "start/3 start_link/3 start_monitor/3", [[Server], args, [[]]]},
      {:gen_server, "start/4 start_link/4 start_monitor/4", [names, [Server], args, [[]]]},
      {:gen_server, "call/2,3 cast/2 stop/1", [servers, [:a], timeouts]},
      {:gen_server, "send_request/2,4", [servers, [:a], [:label], [%{}]]},
      {:gen_statem, "send_request/4", [servers, [:a], [:label], [%{}]]},
      {:gen, "call/3,4", [servers, only([:"$gen_call"]), [:a], timeouts]},
      {:gen, "stop/1,3", [servers, [:normal], timeouts]},
      {:gen, "reply/2", [[{dead(), make_ref()}, {remote(), :tag}], [:a]]},
      {:gen, "start/5", [[:gen_server], links, [Server], args, [[]]]},
      {:gen, "start/6", [[:gen_server], links, names, [Server], args, [[]]]},
      {:gen_server, "multi_call/2 abcast/2", [[:no_such_server], [:a]]},
      {:gen_server, "multi_call/3,4 abcast/3", [[[:none@none]], [:a], [:a], timeouts]},
      {:gen_statem, "start/3 start_link/3 start_monitor/3", [[Server], tl(args), [[]]]},
      {:gen_statem, "start/4 start_link/4 start_monitor/4", [names, [Server], tl(args), [[]]]},
      {:gen_statem, "call/2,3 cast/2 send_request/2 stop/1", [servers, [:a], timeouts]},
      {:gen_event, "notify/2", [absent, [:a]]},
      {:gen_event, "add_handler/3 add_sup_handler/3", [absent, [Server], [:up]]},
      {:proc_lib, "stop/1,3", [Enum.take(servers, 4), [:normal], timeouts]},
      {:sys, "get_state/1,2", [servers, timeouts]},
      {:sys, "replace_state/2,3", [servers, [& &1, fn _ -> raise "no" end], timeouts]},
      {:sys, "install/2,3", [servers, [{fn state, _, _ -> state end, 0}], timeouts]},
      {:global, "whereis_name/1", [[:none]]},
      {:global, "register_name/3 re_register_name/3", [[:a], [dead()], [fn _, a, _ -> a end]]},
      {Agent, "start/1,2 start_link/1,2", [[fn -> 1 end], options]},
      {Agent, "start/3,4 start_link/3,4", @mfa ++ [options]},
      {Agent, "get/2,3 update/2,3 get_and_update/2,3 cast/2", [agents, [& &1], timeouts]},
      {Agent, "get/4,5 update/4,5 get_and_update/4,5 cast/4", [agents | identity] ++ [timeouts]}
    ]

    assert faults(rows) == []
    assert left_out(rows, GenServer) ++ left_out(rows, Agent) == []
  end

  test "tasks, supervisors and timers" do
    start = fn module, options -> fresh(fn -> elem(module.start_link(options), 1) end) end
    absent = [dead(), :no_such_server, wrong(@via)]
    pools = [start.(Task.Supervisor, []), start.(Task.Supervisor, max_children: 0) | absent]
    dynamic = [start.(DynamicSupervisor, []), start.(DynamicSupervisor, max_children: 0) | absent]

    static = [
      fresh(fn -> elem(Supervisor.start_link([], strategy: :one_for_one), 1) end) | absent
    ]

    funs = [fn -> 1 end]
    child = {Agent, hd(funs)}
    specs = [Agent.child_spec(hd(funs)), %{id: 1, start: {Function, :identity, [:ignore]}}]
    results = [{:error, :no}, :other, {:ok, dead(), :info}]
    odd = for result <- results, do: %{id: 1, start: {Function, :identity, [result]}}
    odd = [%{id: 1, start: {:erlang, :throw, [:ignore]}} | odd]
    children = [child | specs] ++ odd ++ [wrong(:litmus_no_such_module), wrong(%{id: 1})]
    options = [[], [name: :init], wrong(name: @via)]
    strategy = Enum.map([[], [name: :init]], &[{:strategy, :one_for_one} | &1])
    trees = [{%{}, specs}, :other]
    tasks = [fresh(fn -> Task.async(hd(funs)) end), Task.completed(1) |> wrong()]
    many = fresh(fn -> [Task.async(hd(funs)), Task.completed(1)] end)
    mfa = [[Kernel], [:self], [[]]]
    limits = [[], [ordered: false, on_timeout: :exit], [on_timeout: :kill_task]]
    each = [[[1]], [Function], [:identity], [[]], limits]

    rows = [
      {Task, "async/1 start/1 start_link/1", [funs]},
      {Task, "async/3 start/3 start_link/3", mfa},
      {Task, "await/1,2 yield/1,2 shutdown/1,2 ignore/1", [tasks, [1_000, wrong(-1)]]},
      {Task, "async_stream/2,3", [[[1]], [& &1], limits]},
      {Task, "async_stream/4,5", each},
      {Task.Supervisor, "start_link/0,1", [options]},
      {Task.Supervisor, "async/2,3 async_nolink/2,3 start_child/2,3", [pools, funs, [[]]]},
      {Task.Supervisor, "async/4,5 async_nolink/4,5 start_child/4,5", [pools | mfa] ++ [[[]]]},
      {Task.Supervisor, "async_stream/3,4 async_stream_nolink/3,4", [pools, [[1]], [& &1], [[]]]},
      {Task.Supervisor, "async_stream/5,6 async_stream_nolink/5,6", [pools | each]},
      {Supervisor, "start_link/2 init/2", [[[], [child], specs, wrong([:none])], strategy]},
      {Supervisor, "start_link/2,3", [[Tree], trees, options]},
      {Supervisor, "start_child/2", [static, children]},
      {Supervisor, "child_spec/2", [children, [[], [id: 1]]]},
      {:supervisor, "start_link/2", [[Tree], trees]},
      {:supervisor, "start_link/3", [[{:local, :init}, wrong(@via)], [Tree], trees]},
      {:supervisor, "start_child/2", [static, specs ++ odd]},
      {DynamicSupervisor, "start_link/1", [options]},
      {DynamicSupervisor, "start_link/2,3", [[Tree], [:other], options]},
      {DynamicSupervisor, "init/1", [[[], [max_children: 1]]]},
      {DynamicSupervisor, "start_child/2", [dynamic, children]},
      {PartitionSupervisor, "start_link/1", [[[name: :init, child_spec: child], wrong([])]]},
      {Registry, "start_link/1", [[[keys: :unique, name: :init], wrong([])]]},
      {Registry, "start_link/2,3", [[:unique], [:init], [[]]]},
      {Task, "await_many/1,2 yield_many/1,2", [[[], many], [1_000, wrong(-1)]]},
      {:timer, "apply_after/2 apply_interval/2 apply_repeatedly/2", [[0, 1], funs]},
      {:timer, "apply_after/3 apply_interval/3 apply_repeatedly/3", [[1], funs, [[]]]},
      {:timer, "apply_after/4 apply_interval/4 apply_repeatedly/4", [[1] | mfa]},
      {:timer, "send_after/2 send_interval/2 exit_after/2 kill_after/1", [[1_000], [:normal]]},
      {:timer, "send_after/3 send_interval/3 exit_after/3 kill_after/2", [[1], [dead()], [:a]]},
      {:timer, "tc/1,2", [funs, [[]]]}
    ]

    assert faults(rows) == []
    assert Enum.flat_map([Task, Task.Supervisor, Supervisor, :timer], &left_out(rows, &1)) == []
  end

  test "remote calls, on this node and on one that does not exist" do
    nodes = [node(), :none@none]
    lists = [[node()], [:none@none]]
    funs = [fn -> 1 end, fn -> raise "no" end, fn -> throw(1) end, fn -> exit(1) end]
    mfa = [[:erlang], [:abs, :error, :throw, :exit], [[1]]]
    time = [[1_000]]
    requests = for node <- nodes, fun <- funs, do: fresh(fn -> :erpc.send_request(node, fun) end)

    collections =
      for node <- nodes, fun <- funs, do: fresh(fn -> :erpc.send_request(node, fun, :a, %{}) end)

    keys = for node <- nodes, do: fresh(fn -> :rpc.async_call(node, :erlang, :exit, [1]) end)

    rows = [
      {:erpc, "call/2,3 cast/2 send_request/2", [nodes, funs | time]},
      {:erpc, "call/4,5 cast/4 send_request/4", [nodes | mfa] ++ time},
      {:erpc, "multicall/2,3 multicast/2", [lists, funs | time]},
      {:erpc, "multicall/4,5 multicast/4", [lists | mfa] ++ time},
      {:erpc, "receive_response/1,2 wait_response/1,2", [requests | time]},
      {:erpc, "check_response/2", [[:other], requests]},
      {:erpc, "receive_response/3 wait_response/3", [collections | time] ++ [[true, false]]},
      {:erpc, "check_response/3", [[:other], collections, [true]]},
      {:erpc, "send_request/6", [nodes | mfa] ++ [[:label], [:erpc.reqids_new()]]},
      {:rpc, "call/4,5 block_call/4,5 cast/4 async_call/4", [nodes | mfa] ++ time},
      {:rpc, "multicall/3,4 eval_everywhere/3", mfa ++ time},
      {:rpc, "multicall/4,5 eval_everywhere/4", [lists | mfa] ++ time},
      {:rpc, "parallel_eval/1", [[[{:erlang, :abs, [1]}], [{:erlang, :exit, [1]}]]]},
      {:rpc, "pmap/3", [[{:erlang, :abs}, {:erlang, :exit}], [[]], [[1]]]},
      {:rpc, "yield/1 nb_yield/1,2", [keys | time]},
      {:rpc, "pinfo/1,2", [[self(), dead(), remote()], [:status]]}
    ]

    assert faults(rows) == []
  end
end
