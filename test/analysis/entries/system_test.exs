defmodule Litmus.Analysis.Entries.SystemTest do
  use ExUnit.Case

  import Litmus.Whitelist.Runs

  alias Litmus.Whitelist.Entries

  defmodule Handler do
    def log(_event, _config), do: :ok
  end

  test "variables and commands" do
    # Text that is known not to be empty is taken for a literal, so these two are only defects.
    names = ["LITMUS_NO_SUCH_NAME", "", wrong("a=b"), wrong("a\0"), wrong(<<255>>)]
    lists = [~c"LITMUS_NO_SUCH_NAME", ~c"", ~c"a=b", ~c"a\0"]
    commands = ["true", "litmus_no_such_command", "/dev/null/a", "/", "a\0"]
    options = [[], [env: [{"a=b", "c"}]], wrong(into: 1), wrong(a: 1)]

    rows = [
      {System, "put_env/2", [names, ["a", ""]]},
      {System, "delete_env/1 get_env/1,2 fetch_env/1 fetch_env!/1", [names, ["a"]]},
      {System, "find_executable/1", [commands]},
      {System, "cmd/2,3", [commands, [[], ["a\0"], wrong([1])], options]},
      {System, "shell/1,2", [["true", "a\0"], options]},
      {:os, "putenv/2", [lists, [~c"a", ~c"a\0"]]},
      {:os, "unsetenv/1 getenv/1,2", [lists, [~c"a"]]},
      {:os, "find_executable/1,2", [Enum.map(commands, &to_charlist/1), [~c"/bin"]]},
      {:os, "cmd/1,2", [[~c"true", ~c"a\0"], [%{}]]},
      {:os, "env/0 getpid/0 type/0 perf_counter/0 timestamp/0 system_time/0,1", [[:second]]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :os) == ~w(set_signal/2)
  end

  test "applications and code" do
    apps = [:litmus_no_such_name, :kernel]
    # The application controller dies of some wrong arguments, and takes the VM with it.
    absent = only([:litmus_no_such_name])
    type = only([:temporary])

    rows = [
      {Application, "get_env/2 fetch_env!/2 spec/1,2", [apps, [:vsn]]},
      {Application, "app_dir/1 ensure_all_started/1", [only(apps)]},
      {:application, "get_env/1,2,3 get_key/1,2 get_all_key/0,1", [apps, [:vsn], [1]]},
      {:application, "get_all_env/0,1 get_application/0,1 loaded_applications/0", [apps]},
      {:application, "set_env/3,4", [absent, [:key], [1], [[]]]},
      {:application, "set_env/1,2", [only([[]]), [[]]]},
      {:application, "unset_env/2,3", [absent, [:key], [[]]]},
      {:application, "load/1 unload/1 start/1,2 stop/1", [absent, type]},
      {:application, "ensure_started/1,2", [only(apps), type]},
      {:application, "ensure_all_started/1,2,3", [only(apps), type, [:serial]]},
      {:code, "ensure_loaded/1 is_loaded/1 which/1 get_object_code/1", [apps]},
      {:code, "lib_dir/0,1,2 priv_dir/1 get_path/0 root_dir/0", [apps, [:ebin]]},
      {:code, "all_loaded/0 get_mode/0 where_is_file/1", [[~c"kernel.app", ~c"none"]]},
      {Code, "ensure_compiled/1 ensure_loaded/1 ensure_loaded?/1", [apps]},
      {Code, "append_path/1 prepend_path/1", [["/litmus/none", "a\0"]]},
      {:init, "get_argument/1 get_arguments/0 get_plain_arguments/0", [[:home, :none]]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :application) == []
  end

  test "tables and counters" do
    mine = fresh(fn -> tap(:ets.new(:table, []), &:ets.insert(&1, {1, 2})) end)
    tables = [mine, :ets.new(:table, [:private]), :gone]
    spec = [[{:_, [], [true]}]]
    atomics = [:atomics.new(1, [])]
    counters = [:counters.new(1, [])]
    key = [{__MODULE__, :key}]

    rows = [
      {:ets, "new/2", [[:table, :ac_tab], [[], [:named_table]]]},
      {:ets, "internal_request_all/0 internal_select_delete/2", [tables, spec]},
      {:ets, "internal_delete_all/2", [tables, only([:undefined])]},
      {:rand, "shuffle/1", [[[], [1, 2]]]},
      {:ets, "all/0 whereis/1", [[:gone, :ac_tab]]},
      {:ets, "info/1,2 tab2list/1 first/1 last/1 delete/1", [tables, [:size]]},
      {:ets, "first_lookup/1 last_lookup/1 delete_all_objects/1", [tables]},
      {:ets, "member/2 lookup/2 take/2 delete/2 next/2 prev/2 slot/2", [tables, [1, 9_999]]},
      {:ets, "next_lookup/2 prev_lookup/2 lookup_element/3,4", [tables, [1, 3], [2, 3], [0]]},
      {:ets, "update_counter/3,4", [tables, [1, 3], [1, [{2, 1}]], [{0, 0}]]},
      {:ets, "update_element/3,4", [tables, [1, 3], [{2, 1}, {3, 1}], [{0, 0}]]},
      {:ets, "insert/2 insert_new/2 delete_object/2", [tables, [{1, 2}]]},
      {:ets, "match/2,3 match_object/2,3 match_delete/2", [tables, [:_], [1]]},
      {:ets, "match/2", [tables, [{:"$1", :_}, {1, :"$1"}, {:"$1", :"$2"}, {:"$1", :"$1"}]]},
      {:ets, "select/2,3 select_reverse/2,3 select_count/2 select_delete/2", [tables, spec, [1]]},
      {:ets, "select_replace/2", [tables, spec]},
      {:ets, "match/1 match_object/1 select/1 select_reverse/1", [[:"$end_of_table"]]},
      {:ets, "safe_fixtable/2 rename/2", [tables, [true]]},
      {:ets, "setopts/2", [tables, [[{:heir, :none}]]]},
      {:ets, "give_away/3", [tables, [dead(), remote()], [1]]},
      {:persistent_term, "get/1,2 erase/1 info/0", [only(key), [1]]},
      {:persistent_term, "put/2 put_new/2", [only(key), only([1, 2])]},
      {:atomics, "new/2", [[1], [[]]]},
      {:atomics, "info/1 get/2 put/3 add/3 sub/3 add_get/3 sub_get/3", [atomics, [1, 2], [1]]},
      {:atomics, "exchange/3 compare_exchange/4", [atomics, [1, 2], [1], [1]]},
      {:counters, "new/2", [[1], [[], [:write_concurrency]]]},
      {:counters, "info/1 get/2 put/3 add/3 sub/3", [counters, [1, 2], [1]]},
      {:rand, "uniform/0,1 uniform_real/0 normal/0,2 bytes/1", [[1], [1, -1]]},
      {:rand, "seed/1,2", [[:exsss], [1, {1, 2, 3}]]}
    ]

    assert faults(rows) == []
  end

  test "logging" do
    {:ok, started} = Application.ensure_all_started(:logger)
    on_exit(fn -> Enum.each(started, &Application.stop/1) end)
    levels = "emergency alert critical error warning notice info debug"
    each = fn arities -> levels |> String.split() |> Enum.map_join(" ", &"#{&1}/#{arities}") end
    texts = ["a", ~c"~p", %{a: 1}, [a: 1]]
    lazy = [~c"~p ~p", fn _ -> raise "no" end, fn _ -> throw(1) end]
    level = [:error, wrong(:none)]
    filter = [{fn event, _arg -> event end, nil}]
    id = only([:litmus_test])
    on_exit(fn -> :logger.unset_module_level(Handler) end)

    rows = [
      {:logger, each.("1,2"), [texts, [%{}]]},
      {:logger, each.("2,3"), [lazy, [[1]], [%{}]]},
      {:logger, "log/2,3", [level, texts, [%{}]]},
      {:logger, "log/3,4", [level, lazy, [[1]], [%{}]]},
      {:logger, "macro_log/3,4", [[%{}], level, texts, [%{}]]},
      {:logger, "macro_log/4,5", [[%{}], level, lazy, [[1]], [%{}]]},
      {:logger, "allow/2", [level, [Handler]]},
      {:logger, "set_module_level/2 unset_module_level/1", [[Handler], [:error]]},
      {:logger, "set_application_level/2 unset_application_level/1", [[:none], [:error]]},
      {:logger, "add_handler/3", [id, [Handler, :litmus_no_such_module], [%{}]]},
      {:logger, "add_handler_filter/3 remove_handler_filter/2", [id, id, filter]},
      {:logger, "get_handler_config/0,1 get_config/0 remove_handler/1", [id]},
      {:logger, "add_primary_filter/2 remove_primary_filter/1", [id, filter]},
      {:logger, "set_primary_config/2", [[:level], [:logger.get_primary_config().level]]},
      {:logger, "update_primary_config/1 update_proxy_config/1", [only([%{}])]},
      {:error_logger, "error_msg/1,2 warning_msg/1,2 info_msg/1,2 format/2", [[~c"~p"], [[]]]},
      {:error_logger, "error_report/1,2 warning_report/1,2 info_report/1,2", [[:a], [:a]]},
      {Logger, "bare_log/2,3", [level, ["a", fn -> "a" end, %{a: 1}], [[], [a: 1]]]},
      {Logger, "level/0 flush/0 metadata/0,1", [[[a: 1]]]},
      {Logger, "put_module_level/2 delete_module_level/1", [[Handler], [:error]]},
      {Logger, "put_application_level/2 delete_application_level/1", [[:none], [:error]]}
    ]

    assert faults(rows) == []
  end

  test ~S(a "*" entry vouches for nothing, since a later toolchain may add functions) do
    assert [_ | _] = wildcards = Entries.wildcards()
    assert Enum.reject(wildcards, &(elem(&1, 1) == %{"infer" => true})) == []
  end
end
