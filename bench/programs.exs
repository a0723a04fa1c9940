# Holds Litmus to the VM on generated programs.
#
#     MIX_ENV=test mix run bench/programs.exs [--programs 10000] [--seed 1]
alias Litmus.Differential.Programs

{opts, []} = OptionParser.parse!(System.argv(), strict: [programs: :integer, seed: :integer])
first = Keyword.get(opts, :seed, 1)
{:ok, _started} = Application.ensure_all_started(:ex_unit)

{reports, _warnings} =
  ExUnit.CaptureIO.with_io(:stderr, fn ->
    Stream.iterate(first, &(&1 + 1))
    |> Stream.chunk_every(10)
    |> Task.async_stream(&Programs.run/1, timeout: :infinity)
    |> Stream.flat_map(fn {:ok, reports} -> reports end)
    |> Enum.take(Keyword.get(opts, :programs, 10_000))
  end)

misses = Enum.flat_map(reports, & &1.misses)
misses |> Enum.sort_by(&byte_size/1) |> Enum.take(20) |> Enum.each(&IO.puts(&1 <> "\n"))

definite = Enum.filter(reports, & &1.definite?)
shown = for report <- definite, failure <- report.predicted, do: failure in report.seen

IO.puts("""
Elixir #{System.version()}, OTP #{System.otp_release()}
programs:                    #{length(reports)}
(program, failure) pairs:    #{reports |> Enum.map(&length(&1.seen)) |> Enum.sum()}
misses:                      #{length(misses)}
definite answers:            #{length(definite)}
of their predictions, shown: #{Enum.count(shown, & &1)} of #{length(shown)}\
""")

if misses != [], do: System.halt(1)
