# Times Litmus beside `:beam_lib`, `:xref` and Dialyzer.
#
#     MIX_ENV=test mix run bench/speed.exs [FOLDER] [--rounds 5] [--no-dialyzer] [--scale]
#
# FOLDER holds compiled applications, as a project's `_build/dev/lib` does. Without one the work is
# Elixir and OTP's core. `--scale` adds generated code of two sizes.
#
# Every measurement has a VM of its own, and they take turns within each round. The figures are
# medians. Memory is the peak above the VM as it was just before, read from Linux's /proc.
defmodule Bench.Speed do
  alias Litmus.Test.Beam

  @x {:x, [version: 0], nil}
  @scales [modules: 500, chain: 5_000, cycle: 5_000]

  def main(["--measure" | job]) do
    files() |> Enum.map(&Path.dirname/1) |> Enum.uniq() |> Enum.each(&Code.append_path/1)
    run = prepare(job)
    :erlang.garbage_collect()
    File.write!("/proc/self/clear_refs", "5")
    before = megabytes("VmRSS")
    {microseconds, _result} = :timer.tc(run)
    IO.puts("\n#{microseconds / 1.0e6} #{max(megabytes("VmHWM") - before, 0.0)}")
  end

  def main(argv) do
    switches = [rounds: :integer, dialyzer: :boolean, scale: :boolean]
    {opts, folders} = OptionParser.parse!(argv, strict: switches)
    rounds = Keyword.get(opts, :rounds, 5)
    Enum.each(folders, &System.put_env("LITMUS_BENCH_FOLDER", Path.expand(&1)))
    if files() == [], do: Mix.raise("#{folders} holds no compiled application")
    IO.puts("Elixir #{System.version()}, OTP #{System.otp_release()}, #{length(files())} modules")
    measure(["cached"])

    jobs = ~w(read xref cold cached)
    [{read, _memory} | _others] = results = medians(Enum.map(jobs, &[&1]), rounds)
    once = if opts[:dialyzer] == false, do: [], else: [{"dialyzer", measure(["dialyzer"])}]
    IO.puts("\n| work | time | times the read | memory |\n| --- | --- | --- | --- |")

    for {job, {time, memory}} <- Enum.zip(jobs, results) ++ once,
        do: row([job, "#{show(time)} s", show(time / read), "#{round(memory)} MB"])

    if opts[:scale], do: scale(rounds)
  end

  defp scale(rounds) do
    [{elixir, _}, {string, _}] = medians([["read-elixir"], ["string"]], rounds)
    IO.puts("\nString: #{show(string)} s, #{show(string / elixir)} times reading Elixir's ASTs")

    IO.puts(
      "\n| ten times the | small | large | time | memory |\n| --- | --- | --- | --- | --- |"
    )

    for {kind, size} <- @scales do
      dirs = for count <- [size, 10 * size], do: generate(kind, count)
      [{t1, m1}, {t2, m2}] = medians(Enum.map(dirs, &["folder", &1]), rounds)
      Enum.each(dirs, &File.rm_rf!/1)
      row([kind, "#{size}: #{show(t1)} s", "#{show(t2)} s", show(t2 / t1), show(m2 / m1)])
    end
  end

  defp prepare(["read"]), do: reader(files())
  defp prepare(["read-elixir"]), do: reader(core([:elixir]))
  defp prepare(["string"]), do: analysis([String], cache: false)
  defp prepare(["cold"]), do: analysis(modules(files()), cache: false)
  defp prepare(["cached"]), do: analysis(modules(files()), [])

  defp prepare(["folder", dir]) do
    Code.prepend_path(dir)
    analysis(modules(Path.wildcard(Path.join(dir, "*.beam"))), cache: false)
  end

  defp prepare(["xref"]) do
    add_otp_path("tools")

    fn ->
      {:ok, xref} = apply(:xref, :start, [[xref_mode: :functions]])
      for file <- files(), do: apply(:xref, :add_module, [xref, file, [warnings: false]])
      {:ok, _calls} = apply(:xref, :q, [xref, ~c"E"])
    end
  end

  defp prepare(["dialyzer"]) do
    Enum.each(~w(dialyzer syntax_tools), &add_otp_path/1)
    plt = Path.join(Mix.Project.build_path(), "bench.plt")
    opts = [analysis_type: :plt_build, files: files(), output_plt: String.to_charlist(plt)]
    fn -> {apply(:dialyzer, :run, [opts]), File.rm!(plt)} end
  end

  defp reader(files),
    do: fn -> Enum.each(files, &({:ok, _chunks} = :beam_lib.chunks(&1, [:debug_info]))) end

  defp analysis(modules, opts),
    do: fn -> {:ok, _results} = Litmus.analyze_exceptions(modules, opts) end

  defp files do
    case System.fetch_env("LITMUS_BENCH_FOLDER") do
      {:ok, folder} ->
        for file <- Path.wildcard(Path.join(folder, "*/ebin/*.beam")),
            not String.contains?(file, "/litmus/ebin/"),
            do: String.to_charlist(file)

      :error ->
        core([:erts, :kernel, :stdlib, :elixir])
    end
  end

  defp core(apps) do
    for app <- apps,
        dir = if(app == :elixir, do: :code.lib_dir(app), else: otp_dir(app)),
        file <- Path.wildcard(Path.join(dir, "ebin/*.beam")),
        do: String.to_charlist(file)
  end

  defp otp_dir(app), do: hd(Path.wildcard(Path.join(:code.lib_dir(), "#{app}-*")))
  defp add_otp_path(app), do: Code.append_path(Path.join(otp_dir(app), "ebin"))
  defp modules(files), do: Enum.map(files, &String.to_atom(Path.basename(&1, ".beam")))

  defp generate(kind, count) do
    dir = Path.join(System.tmp_dir!(), "litmus-bench-#{System.pid()}-#{kind}-#{count}")
    File.mkdir_p!(dir)

    for {module, definitions} <- code(kind, count),
        do: File.write!("#{dir}/#{module}.beam", Beam.new(module, Beam.elixir_chunk(definitions)))

    dir
  end

  # Each module is a chain of ten functions, which ends in calls of two earlier modules.
  defp code(:modules, count) do
    for n <- 1..count do
      earlier = for m <- [n - 1, div(n, 2)], m > 0, do: call(:"bench_#{m}", :go)
      {:"bench_#{n}", chain(10, [call(:erlang, :hd) | earlier])}
    end
  end

  defp code(:chain, count), do: [bench: chain(count, call(:erlang, :hd))]
  defp code(:cycle, count), do: [bench: chain(count, {:go, [], [call(:erlang, :hd)]})]

  defp chain(length, last) do
    name = &if(&1 == 1, do: :go, else: :"step_#{&1}")
    next = &if(&1 == length, do: last, else: {name.(&1 + 1), [], [@x]})
    for n <- 1..length, do: {name.(n), [{[n], :done}, {[@x], next.(n)}]}
  end

  defp call(module, name), do: {{:., [], [module, name]}, [], [@x]}

  defp medians(jobs, rounds) do
    runs = for _round <- 1..rounds, do: Enum.map(jobs, &measure/1)
    median = &(&1 |> Enum.sort() |> Enum.at(div(rounds, 2)))

    Enum.zip_with(runs, fn results ->
      {times, memories} = Enum.unzip(results)
      {median.(times), median.(memories)}
    end)
  end

  defp measure(job) do
    {output, 0} = System.cmd("mix", ["run", "--no-compile", __ENV__.file, "--measure" | job])
    [time, memory] = output |> String.split() |> Enum.take(-2) |> Enum.map(&String.to_float/1)
    {time, memory}
  end

  defp megabytes(field) do
    [_line, kilobytes] = Regex.run(~r/#{field}:\s*(\d+)/, File.read!("/proc/self/status"))
    String.to_integer(kilobytes) / 1024
  end

  defp show(number), do: :erlang.float_to_binary(number, decimals: 2)
  defp row(cells), do: IO.puts("| #{Enum.join(cells, " | ")} |")
end

Bench.Speed.main(System.argv())
