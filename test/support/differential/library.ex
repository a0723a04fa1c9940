defmodule Litmus.Differential.Library do
  @moduledoc false
  # Calls library functions with random arguments, and holds Litmus's answers and the whitelist's
  # entries to what happened. The answers under tiny random limits must hold too. The same seed
  # gives the same calls and limits.

  alias Litmus.Differential.{Answers, Arguments, Sandbox, Subjects}
  alias Litmus.Whitelist.{Claims, Entries}

  @typedoc "A call and how it ended."
  @type example :: {[term], Sandbox.outcome()}

  @typedoc """
  `seen` has a call for each exception, throw or exit, and `seen_well_formed` those whose
  arguments came from the spec. `faults` are sentences.
  """
  @type report :: %{
          mfa: mfa,
          info: Litmus.Exceptions.info() | :unknown,
          seen: %{atom => example},
          seen_well_formed: %{atom => example},
          faults: [String.t()]
        }

  # A function that keeps hitting the caps would take up the whole run.
  @max_stops 3

  @doc "Options: `:seed`, and `:calls` for each function."
  @spec run([module], keyword) :: [report]
  def run(modules, opts) do
    tiny = Answers.of(modules, limits: Keyword.fetch!(opts, :seed), cache: false)
    answers = {Answers.of(modules, []), tiny}
    entries = Map.new(Entries.all())

    # Deprecated arguments make the library print warnings.
    {reports, _warnings} =
      ExUnit.CaptureIO.with_io(:stderr, fn ->
        for module <- modules,
            specs = Arguments.specs(module),
            mfa <- Subjects.functions(module) do
          report(mfa, Arguments.signatures(mfa, specs), answers, entries[mfa], opts)
        end
      end)

    reports
  end

  @doc "Each failure that the results miss, and each claim of the entry that does not hold."
  @spec faults(mfa, [example], Litmus.results(), Entries.entry() | nil) :: [String.t()]
  def faults(mfa, examples, results, entry),
    do: misses(mfa, failures(examples), results) ++ broken_claims(mfa, entry, examples)

  @spec describe(mfa, example) :: String.t()
  def describe({module, name, _arity}, {args, outcome}) do
    show = &inspect(&1, limit: 12, printable_limit: 60, structs: false, width: :infinity)

    ending =
      case outcome do
        {:returned, value} -> "returns #{show.(value)}"
        {:failed, class, reason, _name} -> "fails with #{class} #{show.(reason)}"
      end

    "#{inspect(module)}.#{name}(#{Enum.map_join(args, ", ", show)}) #{ending}"
  end

  defp report(mfa, signatures, {answers, tiny}, entry, opts) do
    :rand.seed(:exsss, {Keyword.fetch!(opts, :seed), :erlang.phash2(mfa), 0})
    info = Map.fetch!(answers.infos, mfa)
    callbacks = callbacks(mfa, info)
    count = if elem(mfa, 2) == 0, do: 1, else: div(Keyword.fetch!(opts, :calls), 2)

    good = examples(mfa, count, fn -> Arguments.well_formed(mfa, signatures) end)
    bad = examples(mfa, count, fn -> Arguments.ill_formed(mfa, signatures, callbacks) end)

    missed =
      for {answers, way} <- [{answers, ""}, {tiny, "under tiny limits, "}],
          {_missed, sentence} <- Answers.misses(answers, mfa, bad ++ good),
          do: way <> sentence

    %{
      mfa: mfa,
      info: info,
      seen: failures(bad ++ good),
      seen_well_formed: failures(good),
      faults: missed ++ broken_claims(mfa, entry, bad ++ good)
    }
  end

  # A stream runs its arguments later.
  defp callbacks({Stream, _name, arity}, _info), do: Enum.to_list(1..arity//1)
  defp callbacks(_mfa, :unknown), do: []
  defp callbacks(_mfa, info), do: info.callbacks

  defp examples({module, name, _arity}, count, draw) do
    {examples, _stops} =
      Enum.flat_map_reduce(1..count, 0, fn
        _, @max_stops ->
          {:halt, @max_stops}

        _, stops ->
          args = draw.()

          case Sandbox.run(module, name, args) do
            :timeout -> {[], stops + 1}
            :stopped -> {[], stops}
            outcome -> {[{args, outcome}], stops}
          end
      end)

    examples
  end

  defp failures(examples),
    do: for({_, {:failed, _, _, name}} = example <- examples, into: %{}, do: {name, example})

  defp misses(mfa, seen, results) do
    for {name, example} <- seen,
        not Sandbox.predicted?(results, mfa, name),
        do: "missed #{inspect(name)}: #{describe(mfa, example)}"
  end

  defp broken_claims(_mfa, nil, _examples), do: []

  defp broken_claims(mfa, entry, examples) do
    broken =
      for {args, outcome} = example <- examples,
          claim = Claims.broken(entry, args, outcome),
          into: %{},
          do: {claim, example}

    for {claim, example} <- broken, do: "wrong #{claim}: #{describe(mfa, example)}"
  end
end
