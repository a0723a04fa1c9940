defmodule Litmus.Analysis.Entries.RuntimeTest do
  # These calls change a whole VM, so each test has its own.
  use ExUnit.Case

  import Litmus.Whitelist.Runs, except: [faults: 1, faults: 2]

  alias Litmus.Whitelist.VM

  @after_compile VM
  @moduletag :tmp_dir

  @information ~w(schedulers schedulers_online process_count process_limit atom_count atom_limit
                  wordsize otp_release version system_architecture allocated_areas allocator
                  cpu_topology check_io dist dist_ctrl garbage_collection logical_processors
                  max_heap_size os_system_time_source port_count sequential_tracer system_logger
                  system_version time_offset ets_count)a

  @statistics ~w(active_tasks context_switches exact_reductions garbage_collection io reductions
                 microstate_accounting run_queue run_queue_lengths runtime scheduler_wall_time
                 total_run_queue_lengths_all wall_clock)a

  test "clocks, figures, flags and traces", %{tmp_dir: dir} do
    assert VM.faults(dir, fn -> clocks() ++ figures() ++ flags() ++ traces() end) == []
  end

  test "memory, in a VM that does not count it", %{tmp_dir: dir} do
    rows = [{:erlang, "memory/0,1", [[:total, [:total]]]}]
    assert VM.faults(dir, fn -> rows end, ~w(+Mea min)) == []
  end

  test "code, the system and the logger", %{tmp_dir: dir} do
    assert VM.faults(dir, fn -> modules() ++ system(dir) ++ logging() ++ paths(dir) end) == []
  end

  test "a VM that becomes a node", %{tmp_dir: dir} do
    rows = fn ->
      # The calls are made in order, so the first rows see a VM that is no node.
      start = {:erlang, "node/1", [only([fresh(&become_node/0)])]}
      nodes() ++ [start] ++ nodes() ++ connections()
    end

    assert VM.faults(dir, rows) == []
  end

  if function_exported?(:erlang, :hibernate, 0) do
    test "hibernation returns on a message" do
      send(self(), :wake)
      assert :erlang.hibernate() == :ok
    end
  end

  test "halting never returns", %{tmp_dir: dir} do
    assert {:halted, 0, _} = VM.run(dir, fn -> :erlang.halt() end)
    assert {:halted, 1, _} = VM.run(dir, fn -> :erlang.halt(~c"日本") end)
    assert {:halted, 3, _} = VM.run(dir, fn -> :erlang.halt(3, flush: false) end)
  end

  defp clocks do
    units = [:second, :native, 1, wrong(0), wrong(:hour)]
    years = for year <- [2020, 1969, 1, 0, 99_999_999_999], do: {{year, 1, 1}, {0, 0, 0}}
    times = years ++ [{{2021, 2, 30}, {0, 0, 0}}]

    [
      {:erlang, "monotonic_time/0,1 system_time/0,1 time_offset/0,1", [units]},
      {:erlang, "now/0 timestamp/0 date/0 time/0 localtime/0 universaltime/0", []},
      {:erlang, "universaltime_to_localtime/1", [times]},
      {:erlang, "localtime_to_universaltime/1,2", [times, [:undefined, false]]},
      {System, "monotonic_time/0,1 system_time/0,1 time_offset/0,1 os_time/0,1", [units]},
      {System, "convert_time_unit/3", [[1], units, units]}
    ]
  end

  defp figures do
    tuples = [{:wordsize, :external}, {:allocator, :none}, {:allocator_sizes, :ets_alloc}]

    [
      {:erlang, "system_info/1", [@information ++ tuples ++ [wrong(:none)]]},
      {:erlang, "statistics/1", [@statistics ++ [wrong(:none)]]},
      {:erlang, "memory/0,1", [[:total, [], [:ets, :atom], wrong(:none), wrong([:none])]]},
      {:erlang, "display/1 display_nl/0", [[:a]]},
      {:erlang, "display_string/1", [[~c"a", ~c"日本", wrong("a"), wrong([-1])]]},
      {:erlang, "display_string/2", [[:stdout, :stderr], [~c"a", "a", ~c"日本"]]},
      {:erlang, "process_display/2", [[self(), dead(), remote()], [:backtrace]]},
      {:erlang, "hibernate/3", [[fresh(fn -> send(self(), :erlang) end)], [:self], [[]]]},
      {:persistent_term, "get/0", []}
    ]
  end

  defp flags do
    watchers = [self(), dead(), remote(), :undefined]
    events = [[], [:busy_port], [long_gc: 60_000], wrong([:none])]
    numbers = [:backtrace_depth, :schedulers_online, :dirty_cpu_schedulers_online, wrong(:none)]
    signals = [:sigusr2, :sigchld, wrong(:sigkill)]

    [
      {:erlang, "system_flag/2", [numbers, [2, 9_999]]},
      {:erlang, "system_flag/2", [[:scheduler_wall_time, :microstate_accounting], [true, false]]},
      {:erlang, "system_flag/2", [[:multi_scheduling], [:unblock]]},
      {:erlang, "system_flag/2", [[:time_offset], [:finalize]]},
      {:erlang, "system_flag/2", [[:system_logger], [:logger, dead(), remote()]]},
      {:erlang, "system_flag/2", [[:cpu_topology], [:undefined]]},
      {:erlang, "system_flag/2", [[:scheduler_bind_type], [:no_spread, :unbound]]},
      {:erlang, "system_monitor/2", [watchers, events]},
      {:erlang, "system_monitor/0,1", [[{self(), []}, {dead(), []}, :undefined]]},
      {:erlang, "system_profile/0,2", [watchers, [[], [:runnable_ports], wrong([:none])]]},
      {:os, "set_signal/2", [signals, [:ignore, :handle, :default]]}
    ]
  end

  defp traces do
    idle = fresh(fn -> spawn_link(fn -> Process.sleep(:infinity) end) end)
    pids = [idle, dead(), remote(), :new_ports]
    flags = [[:call], [:call, tracer: dead()], [:cpu_timestamp], wrong([:none])]
    functions = [{:pool, :_, :_}, {:_, :a, 1}, :on_load, :send]
    specs = [false, [{:_, [], [{:return_trace}]}], [{:_, [], [{:none}]}]]

    [
      {:erlang, "trace/3", [pids, [true, false], flags]},
      {:erlang, "trace_pattern/2,3", [functions, specs, [[], [:local], [:global, :local]]]},
      {:erlang, "trace_delivered/1", [[:all | pids]]},
      {:erlang, "trace_info/2", [pids ++ functions, [:flags, :tracer, :traced, :all]]},
      {:erlang, "seq_trace/2", [[:send, :print, :timestamp], [true, false]]},
      {:erlang, "seq_trace/2", [[:label], [:a]]},
      {:erlang, "seq_trace_info/1", [[:label, :serial, :send]]},
      {:erlang, "seq_trace_print/1,2", [[1, :a], [:a]]},
      {:erlang, "dt_put_tag/1 dt_append_vm_tag_data/1 dt_prepend_vm_tag_data/1", [["a"]]},
      {:erlang, "dt_get_tag/0 dt_get_tag_data/0 dt_spread_tag/1 dt_restore_tag/1", [[true]]}
    ]
  end

  # Nothing else uses `:pool`, which comes with OTP.
  defp modules do
    {:pool, code, _path} = :code.get_object_code(:pool)
    names = [:pool, :litmus_no_such_module]
    codes = [code, "", binary_part(code, 0, 200)]
    prepared = fresh(fn -> :erlang.prepare_loading(:pool, code) end)

    [
      {:erlang, "prepare_loading/2", [names, codes]},
      {:erlang, "has_prepared_code_on_load/1", [[prepared]]},
      {:erlang, "finish_loading/1", [[fresh(fn -> [:erlang.prepare_loading(:pool, code)] end)]]},
      {:erlang, "load_module/2", [names, [code | codes]]},
      {:erlang, "loaded/0 pre_loaded/0 module_loaded/1 check_old_code/1", [names]},
      {:erlang, "function_exported/3", [names, [:stop], [0, 255]]},
      {:erlang, "get_module_info/1,2", [names, [:exports, :attributes, :md5]]},
      {:erlang, "check_process_code/2,3", [[self(), dead(), remote()], names, [[], [async: 1]]]},
      {:erlang, "delete_module/1 purge_module/1 delete_module/1", [names]},
      {:erlang, "finish_after_on_load/2", [names, [true, false]]},
      {:erlang, "call_on_load_function/1", [names]},
      {:erlang, "load_nif/2", [[~c"./missing", "./missing", ~c"a\0"], [0]]},
      {:erlang, "halt/1,2", [[wrong(-1), wrong(:none)], [wrong([:none])]]},
      {:code, "all_available/0", []},
      {:erl_prim_loader, "get_file/1", [[~c"inetrc", ~c"missing", ~c"a\0"]]}
    ]
  end

  defp system(dir) do
    signals = [:sigusr2, :sigusr2, :sigchld, wrong(:sigkill)]
    frame = {Kernel, :a, 1, [file: ~c"a.ex", line: 1]}
    done = [fn -> :ok end]
    variables = [%{"LITMUS_NAME" => "a"}, [{"LITMUS_NAME", nil}], %{"a=b" => "c"}, %{"" => "a\0"}]

    [
      {System, "argv/0,1 build_info/0 compiled_endianness/0 endianness/0 version/0", [[["a"]]]},
      {System, "cwd/0 cwd!/0 tmp_dir/0 tmp_dir!/0 user_home/0 user_home!/0 get_env/0", []},
      {System, "get_pid/0 pid/0 otp_release/0 schedulers/0 schedulers_online/0 stacktrace/0", []},
      {System, "no_halt/0,1", [[false]]},
      {System, "unique_integer/0,1", [[[], [:positive], wrong([:none])]]},
      {System, "put_env/1", [variables]},
      {System, "halt/1 stop/1", [[wrong(-1)]]},
      {System, "at_exit/1", [[fn _status -> :ok end]]},
      {System, "trap_signal/2", [signals, done]},
      {System, "trap_signal/3", [signals, [:id], done]},
      {System, "untrap_signal/2", [signals, [:id]]},
      {Application, "get_env/3 fetch_env/2", [[:kernel, :none], [:logger], [1]]},
      {Application, "app_dir/2", [[:kernel, :none], ["a", ["a"], []]]},
      {Application, "ensure_all_started/2", [only([:kernel, :none]), only([:temporary])]},
      {Exception, "format_mfa/3", [[Kernel], [:a], [1, [1]]]},
      {Exception, "format_stacktrace/0,1", [[[], [frame], nil]]},
      {Exception, "format_stacktrace_entry/1", [[frame]]},
      {Calendar, "get_time_zone_database/0", []},
      {IO.ANSI, "enabled?/0", []},
      {:elixir_config, "get/1,2", [only([:argv]), [1]]},
      {File, "cd/1 cd!/1,2", [[dir, "missing", "a\0"], done]}
    ]
  end

  defp logging do
    {:ok, _started} = Application.ensure_all_started(:logger)
    levels = [:error, :debug, wrong(:other)]

    [
      {:logger, "set_primary_config/1", [[%{}, %{level: :none}, wrong(%{level: 1})]]},
      {:logger, "set_proxy_config/1", [[%{}, %{flush_qlen: 0}, wrong(%{a: 1})]]},
      {:logger, "unset_module_level/0", []},
      {:error_logger, "warning_map/0", []},
      {Logger, "delete_all_module_levels/0", []},
      {Logger, "compare_levels/2", [levels, levels]},
      {Logger, "__should_log__/2", [levels, [__MODULE__]]},
      {Logger, "__do_log__/4", [levels, ["a", ~c"a"], [%{}], [%{}]]},
      {Logger, "add_translator/1", [[{Logger.Translator, :translate}]]},
      {IO, "warn/1,2", [["a", ~c"日本", wrong(<<255>>)], [[], [{Kernel, :a, 1, [line: 1]}]]]}
    ]
  end

  # The path is replaced last, and only by one that still has every folder.
  defp paths(dir) do
    names = [dir, Path.join(dir, "missing"), "a\0", ""]
    folders = Enum.map(names, &to_charlist/1)
    cache = [:nocache]
    whole = [:code.get_path(), :code.get_path() ++ folders]

    [
      {Code, "append_path/2 prepend_path/2", [names, [[], [cache: true]]]},
      {:code, "add_path/1,2 add_patha/1,2 add_pathz/1,2 del_path/1", [folders, cache]},
      {:code, "add_paths/1,2 add_pathsa/1,2 add_pathsz/1,2 del_paths/1", [[folders], cache]},
      {:code, "replace_path/2,3", [[:none], folders, cache]},
      {:code, "set_path/1,2", [only(whole), cache]}
    ]
  end

  defp become_node do
    options = %{name_domain: :shortnames, dist_listen: false}
    {:ok, _pid} = :net_kernel.start(:litmus@localhost, options)
    self()
  end

  defp nodes do
    nodes = [:none@localhost, :nonode@nohost, :litmus@localhost, :no_host]
    hosts = [~c"localhost", :localhost, ~c"missing.test", ~c""]
    kinds = [:visible, :known, [:this, :hidden], [], wrong(:none)]
    File.write!(".hosts.erlang", "localhost.\n")
    :inet_db.add_host({127, 0, 0, 1}, [~c"localhost", elem(:inet.gethostname(), 1)])

    [
      {:erlang, "node/0,1 is_alive/0", [[self(), make_ref(), remote()]]},
      {:erlang, "nodes/0,1,2", [kinds, [%{}, %{node_type: true, connection_id: true}]]},
      {:erlang, "get_cookie/0,1 set_cookie/1,2 disconnect_node/1", [nodes, [:cookie]]},
      {:erlang, "monitor_node/2,3", [nodes, [true, false], [[], [:allow_passive_connect]]]},
      {:net_kernel, "connect_node/1", [nodes]},
      {:net_kernel, "dflag_unicode_io/1", [[self(), remote()]]},
      {:net_adm, "ping/1", [nodes]},
      {:net_adm, "dns_hostname/1 names/0,1 localhost/0 host_file/0", [hosts]},
      {:net_adm, "world/0,1", [[:silent]]},
      {:net_adm, "world_list/1,2", [[[:localhost]], [:silent]]},
      {:global, "register_name/2 re_register_name/2 unregister_name/1 sync/0", [[:a], [self()]]},
      {:rpc, "abcast/2 sbcast/2 multi_server_call/2", [[:no_such_server], [:a]]},
      {:rpc, "abcast/3 sbcast/3 multi_server_call/3", [[nodes], [:no_such_server], [:a]]},
      {:rpc, "server_call/4", [nodes, [:no_such_server], [:a], [:a]]}
    ]
  end

  # The calling process stands in for the carrier of a connection, so nothing is sent.
  defp connections do
    connect = fn ->
      name = :"other#{System.unique_integer([:positive])}@localhost"
      :erts_internal.new_connection(name)
      :erlang.setnode(name, self(), {elem(:erts_internal.get_dflags(), 1), 9})
    end

    lost = fresh(fn -> Task.await(Task.async(connect)) end)
    handles = [fresh(connect), lost]

    [
      {:erlang, "setnode/2", [[:other@localhost], [9]]},
      {:erlang, "dist_ctrl_get_data/1 dist_ctrl_get_data_notification/1", [handles]},
      {:erlang, "dist_get_stat/1 dist_ctrl_put_data/2", [handles, [""]]},
      {:erlang, "dist_ctrl_get_opt/2 dist_ctrl_set_opt/3", [handles, [:get_size], [true]]},
      {:erlang, "dist_ctrl_input_handler/2", [handles, [self(), dead()]]}
    ]
  end
end
