defmodule Suite.Findings do
  # What `bench/suite.exs` prints.

  alias Litmus.Coverage.{Sample, Verdict}

  # A pair that was seen in several ways gets the first of its verdicts in this list.
  @verdicts [
    missed: "missed",
    outside: "not predicted, from a module that a test file defines",
    undecided: "not predicted, perhaps from a supplied fun",
    defect: "filed only as a defect",
    unknown: "left to an answer that is not definite",
    error: "predicted",
    supplied: "from code that an argument supplied"
  ]

  @doc "Prints the findings and the totals, and returns the number of faults."
  def print(check, opts) do
    {failures, unanswered} = Enum.split_with(check.failures, &is_map_key(check.infos, &1.mfa))
    pairs = pairs(failures, check.infos)
    results = Enum.filter(check.results, &is_map_key(check.shapes, &1.mfa))
    ruled_out = Enum.reject(results, &Sample.fits?(&1.value, check.shapes[&1.mfa]))
    ruled_out = Enum.uniq_by(ruled_out, & &1.mfa)
    defects = Enum.filter(pairs[:defect], &(&1.mfa in check.exported))

    section("Exported, and #{@verdicts[:defect]}", defects, fn failure ->
      if opts[:verbose], do: failure(failure, check), else: "#{pair(failure)}\n"
    end)

    for verdict <- [:undecided, :outside, :missed],
        do: section(String.capitalize(@verdicts[verdict]), pairs[verdict], &failure(&1, check))

    section("Results that were ruled out", ruled_out, &result(&1, check))
    section("Not traced", Enum.sort(check.untraced), &"#{inspect(elem(&1, 0))}: #{elem(&1, 1)}\n")

    totals =
      [{"(function, failure) pairs seen", pairs |> Map.values() |> Enum.concat()}] ++
        for({verdict, label} <- Enum.reverse(@verdicts), do: {"  #{label}", pairs[verdict]}) ++
        [
          {"pairs of functions with no answer", Enum.uniq_by(unanswered, &pair/1)},
          {"functions that returned", Enum.uniq_by(results, & &1.mfa)},
          {"results checked", results},
          {"functions with a result that was ruled out", ruled_out}
        ]

    IO.puts("\nElixir #{System.version()}, OTP #{System.otp_release()}")
    for {label, items} <- totals, do: IO.puts("#{String.pad_trailing(label, 58)}#{length(items)}")
    length(pairs[:missed]) + length(ruled_out)
  end

  defp pairs(failures, infos) do
    judged =
      failures
      |> Enum.map(&{Verdict.of(&1, infos[&1.mfa]), &1})
      |> Enum.sort_by(fn {verdict, _} -> Enum.find_index(@verdicts, &(elem(&1, 0) == verdict)) end)
      |> Enum.uniq_by(fn {_verdict, failure} -> {failure.mfa, failure.name} end)

    Map.new(@verdicts, fn {verdict, _label} -> {verdict, Keyword.get_values(judged, verdict)} end)
  end

  defp section(_heading, [], _describe), do: :ok

  defp section(heading, items, describe),
    do: IO.write(["\n## #{heading} (#{length(items)})\n\n" | Enum.map(items, describe)])

  defp pair(failure), do: "#{name(failure.mfa)}: #{inspect(failure.name)}"

  defp failure(failure, check) do
    info = check.infos[failure.mfa]

    frames =
      for frame <- Enum.take(failure.stack, 8), do: Exception.format_stacktrace_entry(frame)

    through = failure.origin.through

    entry(pair(failure),
      reason: show(failure.reason),
      arguments: show(failure.args),
      stack: Enum.join(frames, "\n      "),
      "supplied by": if(through != [], do: "argument #{Enum.join(through, ", ")}"),
      module: failure.origin.outside && inspect(failure.origin.outside),
      answer: show(for {key, value} <- info, do: {key, plain(value)})
    )
  end

  defp result(result, check) do
    entry(name(result.mfa),
      returned: show(result.value),
      arguments: show(result.args),
      inferred: show(check.shapes[result.mfa])
    )
  end

  defp entry(heading, lines),
    do: [heading, "\n", for({label, text} <- lines, text, do: "    #{label}: #{text}\n")]

  defp plain(%MapSet{} = set), do: Enum.sort(set)
  defp plain(other), do: other

  defp name({module, name, arity}), do: Exception.format_mfa(module, name, arity)

  defp show(term) do
    opts = [structs: false, limit: 40, printable_limit: 120, charlists: :as_lists]
    term |> inspect([width: :infinity] ++ opts) |> String.slice(0, 700)
  end
end
