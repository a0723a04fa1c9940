# Holds Litmus to the VM on generated programs.
#
#     MIX_ENV=test mix run bench/programs.exs [--programs 10000] [--seed 1] [--linked] [--reduce]
#
# With --linked, each program has several modules, of a project and of its dependency. With
# --reduce, the programs that show a miss are shrunk before they are printed, which is slow.
alias Litmus.Differential.{Linked, Programs, Reducer, Single}

switches = [programs: :integer, seed: :integer, linked: :boolean, reduce: :boolean]
{opts, []} = OptionParser.parse!(System.argv(), strict: switches)
first = Keyword.get(opts, :seed, 1)
generator = if opts[:linked], do: Linked, else: Single
{:ok, _started} = Application.ensure_all_started(:ex_unit)

{reports, _warnings} =
  ExUnit.CaptureIO.with_io(:stderr, fn ->
    first..(first + Keyword.get(opts, :programs, 10_000) - 1)
    |> Stream.chunk_every(10)
    |> Task.async_stream(&Programs.run(&1, generator), timeout: :infinity)
    |> Enum.flat_map(fn {:ok, reports} -> reports end)
  end)

misses = Enum.flat_map(reports, & &1.misses)

shortest = misses |> Enum.uniq_by(& &1.seed) |> Enum.sort_by(&byte_size(&1.text))

for miss <- Enum.take(shortest, 20) do
  reduce = fn -> if opts[:reduce], do: Reducer.reduce(miss, generator), else: miss end
  {miss, _warnings} = ExUnit.CaptureIO.with_io(:stderr, reduce)
  IO.puts(miss.text)
end

definite = Enum.filter(reports, & &1.definite?)
shown = for report <- definite, failure <- report.predicted, do: failure in report.seen

IO.puts("""
Elixir #{System.version()}, OTP #{System.otp_release()}
programs:                    #{length(reports)}
(program, failure) pairs:    #{reports |> Enum.map(&length(&1.seen)) |> Enum.sum()}
results:                     #{reports |> Enum.map(& &1.results) |> Enum.sum()}
misses:                      #{length(misses)}
definite answers:            #{length(definite)}
of their predictions, shown: #{Enum.count(shown, & &1)} of #{length(shown)}\
""")

if misses != [], do: System.halt(1)
