# Compares the compile times of two generated projects that differ only in their promises.
#
#     elixir bench/compile.exs [--modules 500] [--rounds 5]
#
# The projects take turns within each round, so both meet the same machine. The figures are the
# medians of the rounds. On a busy machine, trust the ratio of CPU time.
defmodule Bench.Compile do
  @checkout Path.expand("..", __DIR__)

  def main(argv) do
    {opts, []} = OptionParser.parse!(argv, strict: [modules: :integer, rounds: :integer])
    {count, rounds} = {opts[:modules] || 500, opts[:rounds] || 5}
    root = Path.join(System.tmp_dir!(), "litmus-bench-#{System.pid()}")

    try do
      projects = for checked? <- [false, true], do: generate(root, count, checked?)

      IO.puts(
        "#{count} modules, #{rounds} rounds, Elixir #{System.version()}, #{System.schedulers_online()} cores\n"
      )

      IO.puts(
        "| compile | plain | checked | ratio | ratio of CPU time |\n| --- | --- | --- | --- | --- |"
      )

      compare("full", projects, rounds, &clean/1)
      compare("no-op", projects, rounds * 3, fn _project -> :ok end)
      compare("one-file edit", projects, rounds * 3, &edit(&1, div(count, 2)))
    after
      File.rm_rf!(root)
    end
  end

  defp compare(label, projects, rounds, prepare) do
    rounds =
      for _round <- 1..rounds do
        for project <- projects do
          prepare.(project)
          {microseconds, cpu} = :timer.tc(fn -> compile!(project) end)
          %{wall: microseconds / 1_000_000, cpu: cpu}
        end
      end

    [plain, checked] = Enum.zip_with(rounds, fn runs -> median(Enum.map(runs, & &1.wall)) end)

    [wall, cpu] =
      for key <- [:wall, :cpu],
          do: median(for [plain, checked] <- rounds, do: checked[key] / plain[key])

    [plain, checked, wall, cpu] = Enum.map([plain, checked, wall, cpu], &Float.round(&1, 2))
    IO.puts("| #{label} | #{plain} s | #{checked} s | #{wall} | #{cpu} |")
  end

  defp median(values), do: values |> Enum.sort() |> Enum.at(div(length(values), 2))

  # Litmus stays compiled, but its cache goes too.
  defp clean(project),
    do: Enum.each(~w(lib/bench litmus), &File.rm_rf!(Path.join([project, "_build/dev", &1])))

  # A new constant in a function that the later modules reach.
  defp edit(project, n) do
    path = Path.join(project, "lib/m#{n}.ex")

    source =
      Regex.replace(~r/@rate (\d+)/, File.read!(path), fn _whole, rate ->
        "@rate #{String.to_integer(rate) + 1}"
      end)

    Process.sleep(1000)
    File.write!(path, source)
  end

  defp generate(root, count, checked?) do
    project = Path.join(root, if(checked?, do: "checked", else: "plain"))
    File.mkdir_p!(Path.join(project, "lib"))

    File.write!(Path.join(project, "mix.exs"), """
    defmodule Bench.MixProject do
      use Mix.Project
      def project, do: [app: :bench, version: "0.1.0", deps: [{:litmus, path: #{inspect(@checkout)}, runtime: false}]]
    end
    """)

    for n <- 1..count, do: File.write!(Path.join(project, "lib/m#{n}.ex"), source(n, checked?))
    compile!(project)
    project
  end

  # Odd modules have a contract and even ones a block. Each calls two earlier ones.
  defp source(n, checked?) do
    contract? = checked? and rem(n, 2) == 1
    block? = checked? and rem(n, 2) == 0
    sum = "items |> Enum.map(&price/1) |> Enum.sum()"

    """
    defmodule M#{n} do
      #{if contract?, do: "use Litmus"}#{if block?, do: "import Litmus.Pure"}
      @rate #{n}

      #{if contract?, do: "@raises [ArgumentError, KeyError]"}
      def total(items) do
        #{if block?, do: "pure([allow_exceptions: [ArgumentError, KeyError]], do: #{sum})", else: sum}
      end

      def price(item) do
        case Map.fetch!(item, :price) do
          text when is_binary(text) -> scale(String.to_integer(text))
          cents -> #{if n > 1, do: "M#{div(n, 2)}.price(%{price: scale(cents)})", else: "cents"}
        end
      end

      def scale(cents), do: #{if n > 1, do: "M#{n - 1}.scale(cents)", else: "cents"} + @rate

      def describe(%{name: name} = item), do: "\#{name}: \#{price(item)}"
      def describe(_item), do: "unnamed"

      def group(items) do
        for {key, group} <- Enum.group_by(items, & &1.kind), into: %{}, do: {key, total(group)}
      end
    end
    """
  end

  # Returns the seconds of CPU time, which the shell's `times` prints last.
  defp compile!(project) do
    env = [{"MIX_ENV", "dev"}, {"MIX_BUILD_ROOT", nil}]

    {output, status} =
      System.cmd("sh", ["-c", "mix compile && times"],
        cd: project,
        stderr_to_stdout: true,
        env: env
      )

    if status != 0, do: raise("mix compile failed:\n#{output}")

    times = ~r/(\d+)m([\d.]+)s/ |> Regex.scan(output, capture: :all_but_first) |> Enum.take(-2)

    Enum.sum(
      for [minutes, seconds] <- times,
          do: String.to_integer(minutes) * 60 + String.to_float(seconds)
    )
  end
end

Bench.Compile.main(System.argv())
