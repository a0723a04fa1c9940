defmodule Litmus.Whitelist.Runs do
  @moduledoc false
  # Holds the answers for functions with side effects to the VM. Random arguments would not be
  # safe for those, so a table gives each position a few chosen ones.
  #
  #     {:zlib, "gunzip/1 unzip/1", [["text", :zlib.gzip("text")]]}
  #
  # The chosen values are of the right type, so what a call on them fails with must be among the
  # errors. Each position is then given values of a wrong kind, whose failures may be defects.

  import ExUnit.CaptureIO

  alias Litmus.Differential.{Library, Sandbox}
  alias Litmus.Whitelist.{Claims, Entries}

  @typedoc "Functions of a lower arity take the first positions."
  @type row :: {module, names :: String.t(), choices :: [[term]]}

  @typedoc "The calls of a function on arguments of the right type, and on wrong ones."
  @type observation :: {mfa, good :: [Library.example()], bad :: [Library.example()]}

  @wrong [{}, 1.5, %{}]
  @patience 30_000

  @doc "A value that the calling process makes, such as a socket that it has to own."
  @spec fresh((() -> term)) :: term
  def fresh(make), do: {__MODULE__, :fresh, make}

  @doc "One more value of a wrong kind for its position."
  @spec wrong(term) :: term
  def wrong(value), do: {__MODULE__, :wrong, value}

  @doc "A position that gets no value of a wrong kind, since that would block or do harm."
  @spec only([term]) :: term
  def only(values), do: {__MODULE__, :only, values}

  @doc "Copies of a binary that are cut short, or have one byte changed."
  @spec damaged(binary) :: [binary]
  def damaged(bytes) do
    for at <- 0..(byte_size(bytes) - 1)//max(div(byte_size(bytes), 12), 1),
        {front, <<byte, back::binary>>} = :erlang.split_binary(bytes, at),
        copy <- [front, <<front::binary, Bitwise.bxor(byte, 0x55), back::binary>>],
        do: copy
  end

  @spec dead() :: pid
  def dead do
    {pid, monitor} = spawn_monitor(fn -> :ok end)
    receive do: ({:DOWN, ^monitor, _, _, _} -> pid)
  end

  @doc "A process of a node that does not exist. This VM is no node, so nothing is sent to it."
  @spec remote() :: pid
  def remote, do: :erlang.binary_to_term(<<131, 88, 119, 9, "none@none", 1::32, 0::32, 1::32>>)

  @doc "Starts applications of OTP, which Mix leaves off the code path."
  @spec start([atom]) :: :ok
  def start(apps) do
    for app <- apps do
      true = find(app)
      {:ok, _started} = Application.ensure_all_started(app)
    end

    :ok
  end

  @doc "Puts an application of OTP on the code path, if it is installed."
  @spec find(atom) :: boolean
  def find(app) do
    paths = Path.wildcard(Path.join(:code.lib_dir(), "#{app}-*/ebin"))
    Enum.any?(paths, &Code.append_path/1)
  end

  @doc "A sentence for each failure that is missed or misfiled, and each claim that is broken."
  @spec faults([row], (() -> term)) :: [String.t()]
  def faults(rows, prepare \\ fn -> :ok end) do
    # Judging runs the streams that calls return, so it keeps step with the calls.
    observations = Stream.flat_map(rows, &observe([&1], prepare))
    quietly(fn -> judge(observations, Enum.map(rows, &elem(&1, 0))) end)
  end

  @doc "Makes the calls, for those functions that this toolchain has."
  @spec observe([row], (() -> term)) :: [observation]
  def observe(rows, prepare \\ fn -> :ok end) do
    for {mfa, choices} <- functions(rows), exported?(mfa), do: calls(mfa, choices, prepare)
  end

  @doc "The faults that these calls show."
  @spec judge([observation]) :: [String.t()]
  def judge(observations),
    do: judge(observations, for({{module, _, _}, _good, _bad} <- observations, do: module))

  defp judge(observations, modules) do
    {:ok, results} = Litmus.analyze_exceptions(Enum.uniq(modules))
    entries = Map.new(Entries.all())

    for {mfa, _good, _bad} = observation <- observations,
        fault <- check(observation, results, entries[mfa]),
        uniq: true,
        do: fault
  end

  @doc "The functions of these modules that have a full entry and no row, as `name/arity`."
  @spec left_out([row], module, [String.t()] | :all) :: [String.t()]
  def left_out(rows, module, files \\ :all) do
    listed = MapSet.new(functions(rows), &elem(&1, 0))

    for {{^module, name, arity} = mfa, entry} <- Entries.all(),
        files == :all or entry.file in files,
        not is_map_key(entry, :infer) and mfa not in listed do
      "#{name}/#{arity}"
    end
    |> Enum.sort()
  end

  defp quietly(run) do
    :logger.add_primary_filter(__MODULE__, {fn _event, _arg -> :stop end, nil})
    {result, _warned} = with_io(:stderr, run)
    result
  after
    # The VM reports a crashed process through this one, a little later.
    :sys.get_state(:logger_proxy)
    :logger.remove_primary_filter(__MODULE__)
  end

  defp functions(rows) do
    for {module, names, choices} <- rows,
        name <- String.split(names),
        [function, arities] = String.split(name, "/"),
        arity <- arities |> String.split(",") |> Enum.map(&String.to_integer/1),
        do: {{module, String.to_atom(function), arity}, Enum.take(choices, arity)}
  end

  defp exported?({module, name, arity}),
    do: Code.ensure_loaded?(module) and function_exported?(module, name, arity)

  defp calls({_module, _name, arity} = mfa, choices, prepare) do
    {right, wrong} = choices |> Enum.map(&sort/1) |> Enum.unzip()
    ^arity = length(choices)
    first = Enum.map(right, &List.first/1)

    ill_typed =
      for {values, position} <- Enum.with_index(wrong),
          value <- values,
          do: List.replace_at(first, position, value)

    good = Enum.map(combinations(right), &run(mfa, &1, prepare))
    {mfa, good, Enum.map(ill_typed, &run(mfa, &1, prepare))}
  end

  defp check({mfa, good, bad}, results, entry) do
    misfiled =
      for {args, {:failed, :error, reason, name}} = example <- good,
          misfiled?({reason, name}, args, results[mfa], entry),
          into: %{},
          do: {name, "not an error: #{Library.describe(mfa, example)}"}

    Library.faults(mfa, bad ++ good, results, entry) ++
      Map.values(misfiled) ++
      for({args, :timeout} <- bad ++ good, do: "blocks: #{inspect({mfa, args})}")
  end

  defp sort({__MODULE__, :only, values}), do: {values, []}

  defp sort(values) do
    {wrong, right} = Enum.split_with(values, &match?({__MODULE__, :wrong, _}, &1))
    {right, Enum.map(wrong, &elem(&1, 2)) ++ @wrong}
  end

  defp combinations([]), do: [[]]

  defp combinations([choices | later]),
    do: for(choice <- choices, rest <- combinations(later), do: [choice | rest])

  defp run({module, name, _arity}, chosen, prepare) do
    prepare.()
    {caller, tag} = {self(), make_ref()}

    call = fn ->
      # A captured device would die of some arguments, and take the test with it.
      Process.group_leader(self(), File.open!("/dev/null", [:read, :write, :utf8]))
      args = Enum.map(chosen, &make/1)
      send(caller, {tag, args})
      apply(module, name, args)
    end

    outcome = Sandbox.run(:erlang, :apply, [call, []], @patience)

    receive do
      {^tag, args} -> {args, outcome}
    after
      0 -> raise "no arguments for #{inspect(module)}.#{name}: #{inspect(outcome)}"
    end
  end

  defp make({__MODULE__, :fresh, make}), do: make.()
  defp make(value), do: value

  defp misfiled?({reason, name}, args, %{errors: errors}, entry) do
    not (name in errors or :dynamic in errors) or
      (entry != nil and Claims.defect_only?(entry, args, reason))
  end

  defp misfiled?(_failure, _args, :unknown, _entry), do: false
end
