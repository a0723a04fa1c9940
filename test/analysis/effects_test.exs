defmodule Litmus.Analysis.EffectsTest do
  # Holds the answers for functions with side effects to the VM. Random arguments would not be
  # safe here, so each position has a few chosen ones, and every path is inside one new folder.
  use ExUnit.Case

  alias Litmus.Differential.{Library, Sandbox}
  alias Litmus.Whitelist.Entries

  @moduletag :tmp_dir
  @wrong [{}, 1.5, %{}]

  test "files", %{tmp_dir: dir} do
    names = ["file", "folder", "missing/file", "new", "a\0b", "{"]
    paths = [[dir, 0xD800] | Enum.map(names, &Path.join(dir, &1))] ++ @wrong
    modes = [[], [:read], [:write, :raw], [:append, :utf8], [:nonsense] | @wrong]

    reset = fn ->
      File.rm_rf!(dir)
      File.mkdir_p!(Path.join(dir, "folder"))
      File.write!(Path.join(dir, "file"), "text")
    end

    one = ~w(read read! ls ls! stat stat! lstat mkdir mkdir_p! rm rm! rm_rf rmdir touch! exists?)a
    raw = ~w(read_file list_dir read_file_info read_link make_dir del_dir delete consult)a

    calls =
      Enum.concat([
        for(name <- one, do: {File, name, [paths]}),
        for(name <- raw, do: {:file, name, [paths]}),
        for(name <- ~w(is_dir file_size ensure_dir wildcard)a, do: {:filelib, name, [paths]}),
        for(name <- ~w(cp cp! cp_r! copy rename! ln_s)a, do: {File, name, [paths, paths]}),
        for(name <- [:write, :write!], do: {File, name, [paths, ["a", [-1] | @wrong], modes]}),
        [{File, :open!, [paths, modes]}, {:file, :open, [paths, modes]}],
        [{File, :chmod!, [paths, [0o700 | @wrong]]}, {Path, :wildcard, [paths]}]
      ])

    assert faults(calls, reset) == []
  end

  test "devices", %{tmp_dir: dir} do
    {:ok, open} = File.open(Path.join(dir, "text"), [:read, :write, :utf8])
    {:ok, latin1} = File.open(Path.join(dir, "file"), [:write])
    devices = [open, latin1, dead(), :no_such_device | @wrong]
    texts = ["a", "日本", <<255>>, [-1], :a | @wrong]

    calls =
      Enum.concat([
        for(name <- ~w(puts write binwrite gets)a, do: {IO, name, [devices, texts]}),
        for(name <- ~w(read binread)a, do: {IO, name, [devices, [:line, 1 | @wrong]]}),
        for(name <- ~w(put_chars write get_line)a, do: {:io, name, [devices, texts]}),
        [{:io, :format, [devices, ["~s", "~p" | @wrong], [[], ["日本"] | @wrong]]}],
        [{IO, :inspect, [devices, texts, [[], [label: {}], [width: :a] | @wrong]]}],
        [{:file, :read, [devices, [1 | @wrong]]}, {:file, :write, [devices, texts]}]
      ])

    assert faults(calls) == []
  end

  test "processes" do
    agent = start_supervised!({Agent, fn -> 0 end})
    absent = [dead(), :no_such_server, {:global, :none}, {:via, Registry, {:none, 1}} | @wrong]
    funs = [(&{&1, &1}) | @wrong]
    timeouts = [10, -1 | @wrong]
    tasks = [Task.completed(1) | @wrong]

    calls =
      Enum.concat([
        for(name <- ~w(get update)a, do: {Agent, name, [[agent | absent], [& &1], timeouts]}),
        for(name <- ~w(get get_and_update cast)a, do: {Agent, name, [absent, funs]}),
        for(module <- [GenServer, :gen_server], do: {module, :call, [absent, [:a], timeouts]}),
        for(module <- [GenServer, :gen_server], do: {module, :cast, [absent, [:a]]}),
        for(name <- ~w(whereis stop)a, do: {GenServer, name, [absent]}),
        for(name <- ~w(await yield shutdown)a, do: {Task, name, [tasks, timeouts]}),
        for(name <- ~w(async start)a, do: {Task, name, [[fn -> 1 end | @wrong]]}),
        [{Agent, :start_link, [[fn -> 1 end], [[], [name: 1], [timeout: :a] | @wrong]]}]
      ])

    assert faults(calls) == []
  end

  test "the system and native libraries" do
    names = ["LITMUS_NO_SUCH_NAME", "a=b", "a\0", <<255>> | @wrong]
    data = ["text", :zlib.gzip("text") | @wrong]
    atoms = [:litmus_no_such_name, :kernel | @wrong]

    calls =
      Enum.concat([
        for(name <- ~w(get_env fetch_env! find_executable)a, do: {System, name, [names]}),
        [{System, :cmd, [["true" | names], [[], [1] | @wrong], [[], [into: 1], [a: 1]]]}],
        for(name <- ~w(get_env fetch_env! spec)a, do: {Application, name, [atoms, [:key]]}),
        for(name <- ~w(ensure_loaded which priv_dir)a, do: {:code, name, [atoms]}),
        for(name <- ~w(gzip gunzip uncompress)a, do: {:zlib, name, [data]})
      ])

    assert faults(calls) == []
  end

  defp faults(calls, prepare \\ fn -> :ok end) do
    {:ok, results} = calls |> Enum.map(&elem(&1, 0)) |> Enum.uniq() |> Litmus.analyze_exceptions()
    entries = Map.new(Entries.all())

    Enum.flat_map(calls, fn {module, name, choices} ->
      mfa = {module, name, length(choices)}

      examples =
        for args <- combinations(choices) do
          prepare.()
          {args, Sandbox.run(module, name, args)}
        end

      Library.faults(mfa, examples, results, entries[mfa])
    end)
  end

  defp combinations([]), do: [[]]

  defp combinations([choices | later]),
    do: for(choice <- choices, rest <- combinations(later), do: [choice | rest])

  defp dead do
    {pid, monitor} = spawn_monitor(fn -> :ok end)
    assert_receive {:DOWN, ^monitor, _, _, _}, 5_000
    pid
  end
end
