# Times Litmus's tasks in any Mix project that depends on it, beside that project's own compiles.
#
#     elixir bench/project.exs PROJECT --edit lib/shop/catalog.ex [--promised COPY] [--rounds 3]
#
# One edit adds a function at the top of that file, which moves all the others. Another changes the
# body of its first function. The file is put back afterwards. COPY is the same project with promises.
# The jobs take turns within each round, and the figures are medians.
# Memory is the peak of the whole VM, read from Linux's /proc.
defmodule Bench.Project do
  @peak ~S[System.at_exit(fn _ -> IO.puts(File.read!("/proc/self/status")) end)]

  def main(argv) do
    switches = [edit: :string, promised: :string, rounds: :integer]
    {opts, [project]} = OptionParser.parse!(argv, strict: switches)
    file = opts[:edit] || raise "name a source file of the project with --edit"
    projects = [project | List.wrap(opts[:promised])]
    originals = for path <- Enum.map(projects, &Path.join(&1, file)), do: {path, File.read!(path)}
    Enum.each(projects, &mix(&1, ["compile"]))

    try do
      rounds = for _round <- 1..(opts[:rounds] || 3), do: round(project, opts[:promised], file)
      IO.puts("| work | time | beside | ratio | memory |\n| --- | --- | --- | --- | --- |")
      Enum.zip_with(rounds, &row/1)
    after
      for {path, source} <- originals, do: File.write!(path, source)
    end
  end

  defp round(project, promised, file) do
    full = {"`mix compile --force`", mix(project, ~w(compile --force))}
    idle = {"a no-op compile", mix(project, ["compile"])}
    project |> Path.join("_build/*/litmus") |> Path.wildcard() |> Enum.each(&File.rm_rf!/1)
    cold = {"cold `mix effect`", mix(project, ["effect"]), full}
    again = {"the same again", mix(project, ["effect"]), idle}
    mix(project, ["litmus.check"], [0, 1])
    [cold, again] ++ Enum.flat_map([:adding, :changing], &edits(&1, project, promised, file))
  end

  defp edits(kind, project, promised, file) do
    plain = {"the plain compile", project |> edit(file, kind) |> mix(["compile"])}
    check = project |> edit(file, kind) |> mix(["litmus.check"], [0, 1])

    compiles =
      for copy <- List.wrap(promised) do
        compile = copy |> edit(file, kind) |> mix(["compile"])
        {"`mix compile` with promises, after #{kind} a function", compile, plain}
      end

    [{"`mix litmus.check` after #{kind} a function", check, plain} | compiles]
  end

  defp edit(project, file, kind) do
    {place, text} =
      case kind do
        :adding -> {~r/^defmodule .* do$/m, "def added_#{System.os_time()}, do: :ok"}
        :changing -> {~r/^  def .* do$/m, "_ = :changed_#{System.os_time()}"}
      end

    # Mix compares times to the second.
    Process.sleep(1000)
    path = Path.join(project, file)
    File.write!(path, String.replace(File.read!(path), place, "\\0\n#{text}", global: false))
    project
  end

  defp mix(project, args, statuses \\ [0]) do
    command = ["-e", @peak, "-S", "mix" | args]

    opts = [
      cd: project,
      stderr_to_stdout: true,
      env: [{"MIX_ENV", "dev"}, {"MIX_BUILD_ROOT", nil}]
    ]

    {microseconds, {output, status}} = :timer.tc(fn -> System.cmd("elixir", command, opts) end)
    if status not in statuses, do: raise("mix #{Enum.join(args, " ")} failed:\n#{output}")
    [kilobytes] = Regex.run(~r/VmHWM:\s*(\d+)/, output, capture: :all_but_first) || ["0"]
    %{time: microseconds / 1.0e6, memory: div(String.to_integer(kilobytes), 1024)}
  end

  defp row([{label, _run, {beside, _base}} | _others] = runs) do
    median = fn figure ->
      runs |> Enum.map(figure) |> Enum.sort() |> Enum.at(div(length(runs), 2))
    end

    time = Float.round(median.(&elem(&1, 1).time), 1)
    ratio = Float.round(median.(fn {_, run, {_, base}} -> run.time / base.time end), 2)

    IO.puts(
      "| #{label} | #{time} s | #{beside} | #{ratio} | #{median.(&elem(&1, 1).memory)} MB |"
    )
  end
end

Bench.Project.main(System.argv())
