# Holds findings to the VM on generated programs.
#
#     MIX_ENV=test mix run bench/findings.exs [--programs 2000] [--seed 1]
#
# It prints the findings that no run shows, and those that only tiny limits give.
alias Litmus.Differential.Findings

{opts, []} = OptionParser.parse!(System.argv(), strict: [programs: :integer, seed: :integer])
first = Keyword.get(opts, :seed, 1)
{:ok, _started} = Application.ensure_all_started(:ex_unit)

{reports, _warnings} =
  ExUnit.CaptureIO.with_io(:stderr, fn ->
    first..(first + Keyword.get(opts, :programs, 2000) - 1)
    |> Stream.chunk_every(50)
    |> Task.async_stream(&Findings.run/1, timeout: :infinity)
    |> Enum.flat_map(fn {:ok, reports} -> reports end)
  end)

faults =
  for report <- reports, kind <- [:unshown, :only_tiny], finding <- report[kind] do
    {kind, finding, String.split(report.source, ~r/\n/)}
  end

for {kind, {line, what}, lines} <- Enum.take(faults, 20) do
  starts? = &String.starts_with?(&1, "def run_")
  {before, [at | later]} = Enum.split(lines, line - 1)
  {own, [head | _earlier]} = before |> Enum.reverse() |> Enum.split_while(&(not starts?.(&1)))
  program = [head | Enum.reverse(own)] ++ ["#{at}  # <- #{kind}: #{inspect(what)}"]
  IO.puts(Enum.join(program ++ Enum.take_while(later, &(not starts?.(&1))), "\n") <> "\n")
end

count = fn key -> reports |> Enum.map(&length(&1[key])) |> Enum.sum() end
all = count.(:shown) + count.(:unshown)

IO.puts("""
Elixir #{System.version()}, OTP #{System.otp_release()}
findings:                #{all}
shown by a run:          #{count.(:shown)} (#{Float.round(100 * count.(:shown) / all, 1)}%)
only under tiny limits:  #{count.(:only_tiny)}\
""")
