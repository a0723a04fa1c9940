# Holds Litmus to the VM on the library, and measures how exact its answers are.
#
#     MIX_ENV=test mix run bench/accuracy.exs [--calls 1000] [--seed 1] [--review] [MODULE...]
#
# With `--review` it also lists each predicted error that no run showed, and each defect that
# well-formed arguments reached: the two places where the whitelist may be wrong about a tier.
alias Litmus.Differential.{Library, Subjects}

{opts, names} =
  OptionParser.parse!(System.argv(), strict: [calls: :integer, seed: :integer, review: :boolean])

{:ok, _started} = Application.ensure_all_started(:ex_unit)
chosen = Enum.filter(Subjects.modules(), &(names == [] or inspect(&1) in names))
reports = Library.run(chosen, Keyword.merge([calls: 1000, seed: 1], opts))
faults = Enum.flat_map(reports, & &1.faults)
Enum.each(faults, &IO.puts/1)

definite? = &(&1 != :unknown and :dynamic not in &1.errors and :dynamic not in &1.defects)
core = Enum.filter(reports, &(elem(&1.mfa, 0) in Subjects.core()))

predicted =
  for %{info: %{errors: errors}} = report <- core,
      error <- MapSet.delete(errors, :dynamic),
      do: {report, error}

{shown, unshown} = Enum.split_with(predicted, fn {report, error} -> report.seen[error] end)
name = fn %{mfa: {module, function, arity}} -> Exception.format_mfa(module, function, arity) end

if opts[:review] do
  for report <- core, not definite?.(report.info), do: IO.puts("indefinite: #{name.(report)}")
  for {report, error} <- unshown, do: IO.puts("not shown: #{name.(report)} #{inspect(error)}")

  for %{info: %{errors: errors}} = report <- reports,
      {exception, example} <- report.seen_well_formed,
      exception not in [:throw, :exit | MapSet.to_list(errors)],
      do: IO.puts("well-formed defect: #{Library.describe(report.mfa, example)}")
end

share = &"#{&1} of #{&2} (#{Float.round(100 * &1 / max(&2, 1), 1)}%)"

IO.puts("""
Elixir #{System.version()}, OTP #{System.otp_release()}
functions called:             #{length(reports)}
(function, exception) pairs:  #{reports |> Enum.map(&map_size(&1.seen)) |> Enum.sum()}
misses and wrong entries:     #{length(faults)}
core, definite:               #{share.(Enum.count(core, &definite?.(&1.info)), length(core))}
core, errors shown by a run:  #{share.(length(shown), length(predicted))}\
""")

if faults != [], do: System.halt(1)
