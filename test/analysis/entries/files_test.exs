defmodule Litmus.Analysis.Entries.FilesTest do
  # Every path is inside one new folder.
  use ExUnit.Case

  import Litmus.Whitelist.Runs

  @moduletag :tmp_dir

  test "files", %{tmp_dir: dir} do
    names = ["file", "folder", "missing/file", "new", "a\0b", "{"]
    paths = Enum.map(names, &Path.join(dir, &1)) ++ [wrong([dir, 0xD800])]
    lists = Enum.map(names, &to_charlist(Path.join(dir, &1)))
    modes = [[], [:read], [:write, :raw], [:append, :utf8], wrong([:nonsense])]
    raw_modes = [[], [:write, :raw], wrong([:nonsense])]
    {:ok, info} = :file.read_file_info(dir)
    time = [{{2020, 1, 1}, {0, 0, 0}}]
    file = Path.join(dir, "file")
    open = fn modes -> elem(:file.open(file, [:read, :write | modes]), 1) end
    borrowed = open.([:raw])
    files = [fresh(fn -> open.([]) end), fresh(fn -> open.([:raw]) end), dead(), wrong(borrowed)]
    {owner, group} = {elem(info, 12), elem(info, 13)}

    reset = fn ->
      Enum.each(File.ls!(dir), &File.rm_rf!(Path.join(dir, &1)))
      File.mkdir!(Path.join(dir, "folder"))
      File.write!(file, "text")
    end

    rows = [
      {File, "read/1 read!/1 ls/1 ls!/1 stat/1 stat!/1 lstat/1 mkdir/1 mkdir_p/1", [paths]},
      {File, "mkdir_p!/1 rm/1 rm!/1 rm_rf/1 rm_rf!/1 rmdir/1 touch/1 touch!/1", [paths]},
      {File, "exists?/1 dir?/1 regular?/1 read_link/1", [paths]},
      {File, "cp/2 cp!/2 cp_r/2 cp_r!/2 copy/2 rename/2 rename!/2 ln_s/2", [paths, paths]},
      {File, "write/3 write!/3", [paths, ["a", wrong([-1])], modes]},
      {File, "open/2 open!/2", [paths, modes]},
      {File, "chmod/2 chmod!/2", [paths, [0o700]]},
      {File, "chown/2 chown!/2", [paths, [owner]]},
      {File, "chgrp/2 chgrp!/2", [paths, [group]]},
      {File, "lstat!/1,2 lstat/2 stat/2 stat!/2 read/2 read!/2", [paths, [[]]]},
      {File, "dir?/2 exists?/2 regular?/2", [paths, [[:raw]]]},
      {File, "mkdir!/1 rmdir!/1 read_link!/1 open/1 open!/1 ls/0 ls!/0 cwd/0 cwd!/0", [paths]},
      {File, "ln/2 ln!/2 ln_s!/2 copy!/2,3 copy/3", [paths, paths, [2]]},
      {File, "cp/3 cp!/3 cp_r/3 cp_r!/3", [paths, paths, [[]]]},
      {File, "open/3 open!/3", [paths, [[:read]], [& &1]]},
      {File, "write/2 write!/2", [paths, ["a"]]},
      {File, "touch/2 touch!/2", [paths, [0 | time]]},
      {File, "write_stat/2,3 write_stat!/2,3", [paths, [File.stat!(dir)], [[]]]},
      {File, "stream!/1,2", [paths, [[]]]},
      {File, "stream!/3", [paths, [[]], [:line]]},
      {File, "close/1", [files]},
      {File.Stream, "__open__/2", [[File.stream!(file), File.stream!(dir)], [[:read]]]},
      {Path, "safe_relative/1,2 safe_relative_to/2 expand/2", [["file", "../a", "a\0"], [dir]]},
      {:filename, "basedir/2,3", [[:user_cache, :site_data], ["a"], [%{}]]},
      {Path, "wildcard/1,2 expand/1", [paths, [[match_dot: true]]]},
      {:filelib, "is_dir/1 is_file/1 is_regular/1 file_size/1 last_modified/1", [paths]},
      {:filelib, "ensure_dir/1 ensure_path/1", [paths]},
      {:filelib, "wildcard/1", [lists]},
      {:filelib, "safe_relative_path/2", [["file", "../a", "a\0"], [dir]]},
      {:file, "read_file/1,2 read_file_info/1,2 read_link_info/1,2", [paths, [[]]]},
      {:file, "delete/1,2", [paths, only([[:raw]])]},
      {:file, "list_dir/1 list_dir_all/1 read_link/1 read_link_all/1 altname/1", [paths]},
      {:file, "make_dir/1 del_dir/1 del_dir_r/1 consult/1 raw_read_file_info/1", [paths]},
      {:file, "make_link/2 make_symlink/2 rename/2 copy/2,3", [paths, paths, [2]]},
      {:file, "write_file/2,3", [paths, ["a", wrong([-1])], raw_modes]},
      {:file, "write_file_info/2,3 raw_write_file_info/2", [paths, [info], [[]]]},
      {:file, "change_mode/2", [paths, [0o700]]},
      {:file, "change_owner/2,3", [paths, [owner], [group]]},
      {:file, "change_group/2", [paths, [group]]},
      {:file, "change_time/2,3", [paths, time, time]},
      {:file, "open/2", [paths, raw_modes]},
      {:file, "get_cwd/0,1 native_name_encoding/0", [[~c"c:"]]},
      {:file, "set_cwd/1", [[Path.join(dir, "missing"), "a\0"]]},
      {:file, "format_error/1", [[:enoent, :other, {1, :erl_parse, ~c"a"}, wrong({1, :a, 1})]]},
      {:file, "sync/1 datasync/1 truncate/1 read_line/1 close/1", [files]},
      {:file, "read/2 position/2 pread/3 allocate/3", [files, [1], [1]]},
      {:file, "pread/2", [files, [[{0, 1}]]]},
      {:file, "write/2", [files, ["a"]]},
      {:file, "pwrite/2", [files, [[{0, "a"}]]]},
      {:file, "pwrite/3", [files, [0], ["a"]]},
      {:file, "advise/4", [files, [0], [1], [:normal]]},
      {:prim_file, "read_file_info/1,2 read_link_info/1,2", [paths, [[]]]}
    ]

    assert faults(rows, reset) == []
    assert left_out(rows, :file, ["files"]) ++ left_out(rows, :filelib) == []
  end

  test "devices", %{tmp_dir: dir} do
    {:ok, open} = File.open(Path.join(dir, "text"), [:read, :write, :utf8])
    {:ok, latin1} = File.open(Path.join(dir, "file"), [:write])
    {:ok, closed} = File.open(Path.join(dir, "file"), [:read])
    devices = [open, latin1, closed, dead(), :no_such_device]
    texts = ["a", "日本", wrong(<<255>>), wrong([-1]), wrong(:a)]
    formats = [["~s", "~p"], [[], ["日本"]]]

    rows = [
      {IO, "puts/2 write/2 binwrite/2 gets/2", [devices, texts]},
      {IO, "puts/1 write/1 binwrite/1", [texts]},
      {IO, "read/2 binread/2", [devices, [:line, 1]]},
      {IO, "inspect/3", [devices, texts, [[], wrong(label: {}), wrong(width: :a)]]},
      {IO, "inspect/1,2", [texts, [[label: "a"]]]},
      {IO.StreamError, "exception/1",
       [[[reason: :eio], wrong(reason: {:no_translation, :a, :b})]]},
      {:io, "put_chars/2 write/2 get_line/2 get_chars/3", [devices, texts, [1]]},
      {:io, "put_chars/1 write/1 nl/0 printable_range/0", [texts]},
      {:io, "get_line/1 get_chars/2", [only(["a"]), only([1])]},
      {:io, "format/3 fwrite/3", [devices | formats]},
      {:io, "format/1,2 fwrite/1,2", formats},
      {:io, "nl/1 columns/0,1 rows/0,1 getopts/0,1 setopts/2", [devices, [[:binary]]]},
      {:io, "setopts/1", [only([[:binary]])]},
      {:io, "get_password/0,1", [devices]},
      {IO, "binread/1", [[:line, 1]]},
      {IO, "chardata_to_string/1", [["a", [0xD800], [<<255>>]]]},
      {:io, "request/2", [devices, only([:getopts])]},
      {:io, "request/1", [only([:getopts])]},
      {:file, "read/2", [devices, [1]]},
      {:file, "write/2", [devices, texts]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :io) == []
  end

  test "tables on disk", %{tmp_dir: dir} do
    path = &to_charlist(Path.join(dir, &1))
    File.write!(path.("junk"), String.duplicate("junk", 500))
    {:ok, theirs} = :dets.open_file(:theirs, file: path.("theirs"))
    unused = fn -> path.("#{System.unique_integer([:positive])}") end
    mine = fresh(fn -> elem(:dets.open_file(make_ref(), file: unused.()), 1) end)
    tables = [mine, theirs, :closed]
    :ok = :dets.insert(theirs, {1, 2})
    ets = [fresh(fn -> :ets.new(:table, []) end), :gone]
    spec = [[{:_, [], [true]}]]
    {:ok, log} = :disk_log.open(name: :log, file: path.("log"))
    own_log = fresh(fn -> elem(:disk_log.open(name: make_ref(), file: unused.()), 1) end)
    logs = [log, :closed]

    rows = [
      {:dets, "insert/2 insert_new/2 delete_object/2", [tables, [{1, 2}]]},
      {:dets, "lookup/2 member/2 delete/2 next/2 slot/2 update_counter/3", [tables, [1], [1]]},
      {:dets, "match/2,3 match_object/2,3 match_delete/2", [tables, [:_], [1]]},
      {:dets, "match/1 match_object/1 select/1", [[:"$end_of_table"]]},
      {:dets, "select/2,3 select_delete/2", [tables, spec, [1]]},
      {:dets, "first/1 sync/1 info/1,2 close/1 delete_all_objects/1", [tables, [:size]]},
      {:dets, "bchunk/2", [tables, [:start]]},
      {:dets, "safe_fixtable/2 is_compatible_bchunk_format/2", [tables, [false]]},
      {:dets, "foldl/3 foldr/3", [[&{&1, &2}], [0], tables]},
      {:dets, "traverse/2", [tables, [fn _ -> :continue end]]},
      {:dets, "init_table/2,3", [[mine, :closed], [fn _ -> :end_of_input end], [[]]]},
      {:dets, "from_ets/2 to_ets/2", [tables, ets]},
      {:ets, "from_dets/2 to_dets/2", [ets, tables]},
      {:dets, "open_file/1 is_dets_file/1", [[path.("junk"), path.("missing")]]},
      {:dets, "open_file/2", [only([:other]), [[file: path.("junk")], [file: path.("a/b")]]]},
      {:disk_log, "log/2 alog/2 blog/2 balog/2 truncate/1,2 btruncate/2", [logs, ["a"]]},
      {:disk_log, "log_terms/2 alog_terms/2 blog_terms/2 balog_terms/2", [logs, [["a"]]]},
      {:disk_log, "sync/1 info/1 inc_wrap_file/1 next_file/1 unblock/1", [logs]},
      {:disk_log, "chunk/2,3 bchunk/2,3 chunk_step/3", [logs, [:start], [1]]},
      {:disk_log, "change_header/2", [logs, [{:head, 1}]]},
      {:disk_log, "change_notify/3", [logs, [self()], [false]]},
      {:disk_log, "change_size/2", [logs, [:infinity]]},
      {:disk_log, "block/1,2", [logs, [true]]},
      {:disk_log, "reopen/2,3 breopen/3", [logs, [path.("again")], ["head"]]},
      {:disk_log, "close/1 lclose/1", [[own_log, :closed]]},
      {:disk_log, "lclose/2", [[own_log, :closed], [node()]]},
      {:disk_log, "open/1", [[[name: :junk, file: path.("junk")], wrong([])]]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :dets) ++ left_out(rows, :disk_log) == []
  end
end
