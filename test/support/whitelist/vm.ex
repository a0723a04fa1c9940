defmodule Litmus.Whitelist.VM do
  @moduledoc false
  # Makes calls in a new VM, for those that change a whole VM, may halt it, or look up a name.
  #
  # That VM reads neither the hosts nor the resolver of the machine. It knows `localhost`, has no
  # name server until a test gives it one, and finds a closed port in place of the port mapper.
  # Its home and its current folder are the given one.
  #
  # A test module sets `@after_compile Litmus.Whitelist.VM`, so that its funs can be sent there.

  alias Litmus.Whitelist.Runs

  @inetrc """
  {resolv_conf, ""}.
  {hosts_file, ""}.
  {lookup, [file]}.
  {host, {127, 0, 0, 1}, ["localhost"]}.
  """

  @lifetime :timer.minutes(4)

  @spec __after_compile__(Macro.Env.t(), binary) :: :ok
  def __after_compile__(env, code), do: :persistent_term.put({__MODULE__, env.module}, code)

  @doc "Like `Runs.faults/1`, for the rows that the fun makes in the new VM."
  @spec faults(Path.t(), (() -> [Runs.row()]), [String.t()]) :: [String.t()]
  def faults(dir, rows, flags \\ []) do
    case start(dir, rows, &Runs.observe/1, flags) do
      {:returned, observations} -> Runs.judge(observations)
      {:halted, status, output} -> raise "the VM ended with status #{status}:\n#{output}"
    end
  end

  @doc "What the fun returns, or the status and the output of a VM that ends before it does."
  @spec run(Path.t(), (() -> term)) :: {:returned, term} | {:halted, integer, String.t()}
  def run(dir, fun), do: start(dir, fun, &Function.identity/1, [])

  @doc "Where the new VM begins."
  @spec main() :: no_return
  def main do
    :timer.apply_after(@lifetime, :erlang, :halt, [1])
    # A VM that missed its settings would ask the machine's resolver.
    [[:file], [], []] = Enum.map([:lookup, :nameservers, :resolv_conf], &:inet_db.res_option/1)
    {:ok, _started} = :application.ensure_all_started(:elixir)
    {module, code, fun, finish} = :erlang.binary_to_term(File.read!("job"))
    {:module, ^module} = :code.load_binary(module, ~c"job", code)
    path = Path.expand("result")
    File.write!(path, :erlang.term_to_binary(finish.(fun.())))
    :erlang.halt()
  end

  defp start(dir, fun, finish, flags) do
    {:module, module} = Function.info(fun, :module)
    job = {module, :persistent_term.get({__MODULE__, module}), fun, finish}
    result = Path.join(dir, "result")
    File.rm(result)
    File.write!(Path.join(dir, "job"), :erlang.term_to_binary(job))
    inetrc = Path.expand("inetrc", dir)
    File.write!(inetrc, @inetrc)

    {:ok, closed} = :socket.open(:inet, :stream)
    :ok = :socket.bind(closed, %{family: :inet, addr: :loopback, port: 0})
    {:ok, %{port: port}} = :socket.sockname(closed)

    env =
      [{"HOME", dir}, {"ERL_INETRC", inetrc}, {"ERL_EPMD_PORT", "#{port}"}] ++
        [{"ERL_CRASH_DUMP_SECONDS", "0"}, {"ERL_FLAGS", nil}, {"ERL_AFLAGS", nil}]

    erl = Path.join([:code.root_dir(), "bin", "erl"])
    {output, status} = System.cmd(erl, flags ++ args(), cd: dir, env: env, stderr_to_stdout: true)
    :socket.close(closed)

    case File.read(result) do
      {:ok, bytes} -> {:returned, :erlang.binary_to_term(bytes)}
      {:error, :enoent} -> {:halted, status, output}
    end
  end

  defp args do
    paths = for module <- [Kernel, Logger, __MODULE__], do: Path.dirname(:code.which(module))

    ~w(+S 2 +sbwt none +sbwtdcpu none +sbwtdio none -noinput -start_epmd false) ++
      ["-s", Atom.to_string(__MODULE__), "main", "-pz" | Enum.map(paths, &Path.expand/1)]
  end
end
