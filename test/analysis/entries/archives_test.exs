defmodule Litmus.Analysis.Entries.ArchivesTest do
  use ExUnit.Case

  import Litmus.Whitelist.Runs

  @moduletag :tmp_dir
  @text String.duplicate("some text ", 20)

  test ":zlib" do
    stream = fn start -> fresh(fn -> tap(:zlib.open(), start) end) end
    starts = [&:zlib.deflateInit/1, &:zlib.inflateInit/1, & &1, &:zlib.close/1]
    streams = Enum.map(starts, stream) ++ [:zlib.open()]
    data = [@text, "", :zlib.gzip(@text) | damaged(:zlib.compress(@text))]
    level = [:default, wrong(99)]

    rows = [
      {:zlib, "gzip/1 zip/1 compress/1 gunzip/1 unzip/1 uncompress/1 open/0", [data]},
      {:zlib, "close/1 deflateEnd/1 deflateReset/1 inflateEnd/1 inflateReset/1", [streams]},
      {:zlib, "inflateGetDictionary/1 getBufSize/1 crc32/1 inflateChunk/1", [streams]},
      {:zlib, "deflateInit/1,2,6", [streams, level, [:deflated], [15, 8], [8], [:default]]},
      {:zlib, "inflateInit/1,2,3", [streams, [15, wrong(99)], [:cut]]},
      {:zlib, "deflateParams/3", [streams, level, [:default]]},
      {:zlib, "deflate/2,3", [streams, [@text], [:none, :finish]]},
      {:zlib, "inflate/2,3 safeInflate/2 inflateChunk/2", [streams, data, [[]]]},
      {:zlib, "deflateSetDictionary/2 inflateSetDictionary/2", [streams, [@text]]},
      {:zlib, "crc32/2 adler32/2", [streams, [@text]]},
      {:zlib, "crc32/3 adler32/3", [streams, [1], [@text]]},
      {:zlib, "crc32_combine/4 adler32_combine/4 setBufSize/2", [streams, [1024], [1], [1]]},
      {:zlib, "set_controlling_process/2", [streams, [self(), dead(), remote()]]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :zlib) == []
  end

  test ":zip", %{tmp_dir: dir} do
    path = &to_charlist(Path.join(dir, &1))
    files = [[{~c"a", @text}], [path.("missing")]]
    {:ok, {_, archive}} = :zip.create(~c"a.zip", hd(files), [:memory])
    {:ok, {_, empty}} = :zip.create(~c"a.zip", [], [:memory])
    archives = [archive, "junk", path.("missing") | damaged(archive)]
    targets = [path.("new.zip"), path.("missing/new.zip")]
    handles = [fresh(fn -> elem(:zip.zip_open(archive, [:memory]), 1) end)]
    opened = [fresh(fn -> elem(apply(:zip, :openzip_open, [archive, [:memory]]), 1) end)]
    read = fn _name, info, bytes, acc -> [{info.(), bytes.()} | acc] end

    rows = [
      {:zip, "unzip/1 extract/1", [[empty, "junk", path.("missing")]]},
      {:zip, "unzip/2 extract/2", [archives, only([[:memory], [cwd: path.("out")]])]},
      {:zip, "list_dir/1,2 table/1,2 t/1 tt/1", [archives, [[]]]},
      {:zip, "zip_open/1,2 openzip_open/1,2", [archives, [[:memory]]]},
      {:zip, "zip/2,3 create/2,3", [targets, files, [[], [:memory]]]},
      {:zip, "foldl/3",
       [[read], [[]], [path.("missing") | Enum.map(archives, &{~c"a.zip", &1})]]},
      {:zip, "zip_get/1 zip_list_dir/1 zip_t/1 zip_tt/1 zip_close/1", [handles]},
      {:zip, "zip_get/2 zip_get_crc32/2", [[~c"a", ~c"b"], handles]},
      {:zip, "zip_list_dir/2", [handles, [[:names_only], []]]},
      {:zip, "openzip_get/1 openzip_t/1 openzip_tt/1 openzip_close/1", [opened]},
      {:zip, "openzip_list_dir/1,2", [opened, [[:names_only], []]]},
      {:zip, "openzip_get/2", [[~c"a", ~c"b"], opened]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :zip) == []
  end

  # Debian packages it apart.
  if Path.wildcard(Path.join(:code.lib_dir(), "xmerl-*/ebin")) != [] do
    test ":xmerl_scan", %{tmp_dir: dir} do
      start([:xmerl])
      text = ~s(<?xml version="1.0"?><a b="c"><d>&amp;&#233;</d><!-- e --></a>)
      texts = Enum.map([text, "<a>&#xFFFFFFFF;</a>" | damaged(text)], &:binary.bin_to_list/1)
      File.write!(Path.join(dir, "a.xml"), text)

      rows = [
        {:xmerl_scan, "string/1,2", [texts, [[quiet: true]]]},
        {:xmerl_scan, "file/1,2", [[~c"#{dir}/a.xml", ~c"#{dir}/missing"], [[]]]}
      ]

      assert faults(rows) == []
    end
  end

  test ":erl_tar", %{tmp_dir: dir} do
    path = &to_charlist(Path.join(dir, &1))
    files = [[{~c"a", @text}], [path.("missing")], [{~c"../a", ""}]]
    :ok = :erl_tar.create(path.("a.tar"), hd(files))
    :ok = :erl_tar.create(path.("empty.tar"), [])
    bytes = binary_part(File.read!(path.("a.tar")), 0, 1024)
    names = [path.("a.tar"), path.("missing"), ~c"#{dir}"]
    archives = names ++ Enum.map([bytes, "junk" | damaged(bytes)], &{:binary, &1})
    targets = [path.("new.tar"), path.("missing/new.tar")]
    open = fn -> elem(:erl_tar.open(path.("new.tar"), [:write]), 1) end
    writers = [fresh(open), fresh(fn -> tap(open.(), &:erl_tar.close/1) end)]
    options = [[:memory], [:memory, :compressed], [cwd: path.("out")]]

    rows = [
      {:erl_tar, "extract/1", [[path.("empty.tar"), path.("missing"), {:binary, "junk"}]]},
      {:erl_tar, "extract/2", [archives, only(options)]},
      {:erl_tar, "table/1,2", [archives, [[], [:verbose, :compressed]]]},
      {:erl_tar, "t/1 tt/1", [names]},
      {:erl_tar, "create/2,3", [targets, files, [[], [:compressed]]]},
      {:erl_tar, "open/2", [targets, [[:write], [:read]]]},
      {:erl_tar, "add/3", [writers, names -- [~c"#{dir}"], [[]]]},
      {:erl_tar, "add/4", [writers, [@text], [~c"a", List.duplicate(?a, 300)], [[]]]},
      {:erl_tar, "close/1", [writers]},
      {:erl_tar, "init/3",
       [[1], [:write], [fn _, _ -> {:ok, 0} end, fn _, _ -> {:error, 1} end]]},
      {:erl_tar, "format_error/1", [[:eof, {~c"a", :enoent}]]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :erl_tar) == []
  end
end
