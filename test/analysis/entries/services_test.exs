defmodule Litmus.Analysis.Entries.ServicesTest do
  # Debian packages these applications apart.
  use ExUnit.Case

  import Litmus.Whitelist.Runs, except: [faults: 1, faults: 2]

  alias Litmus.Whitelist.VM

  @after_compile VM
  @compile {:no_warn_undefined, [:ftp, :mnesia]}
  @moduletag :tmp_dir

  if find(:mnesia) do
    test ":mnesia and its files", %{tmp_dir: dir} do
      rows = fn ->
        find(:mnesia)
        File.write!("junk", "junk")
        files = only([~c"backup", ~c"junk", ~c"missing/file"])
        {nodes, tables, none} = {only([[node()]]), only([:table, :missing]), only([[]])}
        copy = only([fn item, count -> {[item], count} end])
        format = only([:mnesia_backup])

        [
          {:mnesia, "create_schema/1,2", [nodes, none]},
          {:mnesia, "start/0,1", [none]},
          {:mnesia, "create_table/1", [none]},
          {:mnesia, "create_table/2", [only([:table, :table]), none]},
          {:mnesia, "clear_table/1 dump_log/0 sync_log/0", [tables]},
          {:mnesia, "dump_tables/1", [only([[:table], [:missing]])]},
          {:mnesia, "backup/1,2", [only([~c"backup", ~c"missing/file"]), format]},
          {:mnesia, "backup_checkpoint/2,3", [only([:missing]), only([~c"other"]), format]},
          {:mnesia, "traverse_backup/4", [files, only([~c"other"]), copy, only([0])]},
          {:mnesia, "traverse_backup/6",
           [files, format, only([~c"other"]), format, copy, only([0])]},
          {:mnesia, "restore/2", [files, none]},
          {:mnesia, "install_fallback/1,2", [files, none]},
          {:mnesia, "uninstall_fallback/0,1", [none]},
          {:mnesia, "dump_to_textfile/1 load_textfile/1", [only([~c"text", ~c"missing/file"])]},
          {:mnesia, "delete_table/1 stop/0", [tables]},
          {:mnesia, "delete_schema/1", [nodes]}
        ]
      end

      assert VM.faults(dir, rows) == []
    end
  end

  if find(:ftp) do
    @here {127, 0, 0, 1}

    test ":ftp, at a server that refuses every command", %{tmp_dir: dir} do
      rows = fn ->
        start([:ftp])
        {:ok, listener} = :gen_tcp.listen(0, ip: @here, active: false, packet: :line)
        {:ok, port} = :inet.port(listener)
        spawn(fn -> accept(listener) end)
        clients = only([fresh(fn -> elem(:ftp.open(@here, port: port), 1) end), dead()])
        name = only([~c"inetrc"])

        [
          {:ftp, "account/2 cd/2 lcd/2 delete/2 mkdir/2 rmdir/2 quote/2", [clients, name]},
          {:ftp, "pwd/1 close/1 ls/1,2 nlist/1,2 rename/3 user/3,4", [clients, name, name, name]},
          {:ftp, "append/2,3 send/2,3 recv/2,3 recv_bin/2", [clients, only([~c"file"]), name]},
          {:ftp, "append_bin/3 send_bin/3", [clients, only(["a"]), name]},
          {:ftp, "append_chunk_start/2 send_chunk_start/2 recv_chunk_start/2", [clients, name]},
          {:ftp, "append_chunk/2 send_chunk/2 recv_chunk/1", [clients, only(["a"])]},
          {:ftp, "append_chunk_end/1 send_chunk_end/1 type/2", [clients, only([:binary])]}
        ]
      end

      assert VM.faults(dir, rows) == []
    end

    defp accept(listener) do
      {:ok, socket} = :gen_tcp.accept(listener)
      spawn(fn -> accept(listener) end)
      answer(socket, "220 ready\r\n")
    end

    defp answer(socket, line) do
      :gen_tcp.send(socket, line)
      with {:ok, _command} <- :gen_tcp.recv(socket, 0), do: answer(socket, "550 no\r\n")
    end
  end
end
