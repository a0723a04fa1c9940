defmodule Litmus.Coverage.Report do
  @moduledoc false
  # What `mix litmus.coverage` says, as data that every format renders. All of it is sorted.

  alias Litmus.CLI
  alias Litmus.Coverage.{Predictions, Trace, Verdict}
  alias Litmus.Reports.CallPath
  alias Litmus.Wording.Source

  @typedoc "An error in `unchecked:` is listed, and is not `counted` in the percentage."
  @type error :: %{error: String.t(), seen: boolean, counted: boolean, path: [CallPath.step()]}

  @typedoc "`also_seen` is what a function did whose answer does not name all that it can do."
  @type entry :: %{
          function: String.t(),
          module: String.t(),
          file: String.t(),
          line: non_neg_integer,
          errors: [error],
          also_seen: [String.t()]
        }

  @type handler :: %{
          function: String.t(),
          file: String.t(),
          line: pos_integer,
          kind: :rescue | :catch,
          source: String.t() | nil,
          ran: boolean
        }

  @typedoc "`from` names a module of a test file that the failure came out of."
  @type surprise :: %{
          function: String.t(),
          error: String.t(),
          from: String.t() | nil,
          stack: [String.t()]
        }

  @type t :: %{
          functions: [entry],
          handlers: [handler],
          unpredicted: [surprise],
          undecided: [surprise],
          untraced: [%{module: String.t(), message: String.t()}],
          summary: %{
            (:errors | :seen | :handlers | :handlers_ran) => non_neg_integer,
            percent: float
          }
        }

  @frames 5

  @spec new(Predictions.t(), Trace.t()) :: t
  def new(predictions, trace) do
    untraced = Map.merge(trace.untraced, predictions.unreadable)
    traced? = &(not is_map_key(untraced, elem(&1, 0)))
    failures = Enum.group_by(trace.failures, & &1.mfa)

    judged =
      for %{profile: %{mfa: mfa}, info: info} = function <- predictions.functions,
          traced?.(mfa),
          do: {function, for(each <- failures[mfa] || [], do: {Verdict.of(each, info), each})}

    entries =
      for {function, seen} <- judged,
          entry = entry(function, seen, predictions.unchecked),
          entry.errors != [] or entry.also_seen != [],
          do: entry

    handlers = for each <- predictions.handlers, traced?.(each.mfa), do: handler(each, trace)
    seen = Enum.flat_map(judged, &elem(&1, 1))

    %{
      functions: entries,
      handlers: handlers,
      unpredicted: surprises(seen, [:missed, :outside]),
      undecided: surprises(seen, [:undecided]),
      untraced:
        for({module, why} <- Enum.sort(untraced), do: %{module: inspect(module), message: why}),
      summary:
        Map.merge(tally(entries), %{
          handlers: length(handlers),
          handlers_ran: Enum.count(handlers, & &1.ran)
        })
    }
  end

  @doc "The counted errors of some entries. The percentage is rounded down, so 100 means all."
  @spec tally([entry]) :: %{errors: non_neg_integer, seen: non_neg_integer, percent: float}
  def tally(entries) do
    errors = for entry <- entries, %{counted: true} = error <- entry.errors, do: error
    {all, seen} = {length(errors), Enum.count(errors, & &1.seen)}
    %{errors: all, seen: seen, percent: if(all == 0, do: 100.0, else: div(seen * 1000, all) / 10)}
  end

  @spec totals(t) :: String.t()
  def totals(%{summary: summary}) do
    "#{summary.handlers_ran} of #{CLI.count(summary.handlers, "handler")} ran. " <>
      "#{summary.seen} of #{CLI.count(summary.errors, "error")} seen: #{summary.percent}%"
  end

  @spec status(error) :: String.t()
  def status(%{seen: true}), do: "seen"
  def status(%{counted: true}), do: "never seen"
  def status(_unchecked), do: "unchecked"

  @doc "The heading of each list that follows the functions."
  @spec heading(:handlers | :unpredicted | :undecided | :untraced) :: String.t()
  def heading(:handlers), do: "Handlers that never ran"

  def heading(:unpredicted),
    do: "Seen and not predicted: a fault of Litmus, or a broken assumption"

  def heading(:undecided), do: "Seen, probably from a fun that the caller passed"
  def heading(:untraced), do: "Not traced, and not counted"

  @spec describe(surprise) :: String.t()
  def describe(%{function: function, error: error, from: from}) do
    did = Map.get(%{"throw" => "threw", "exit" => "exited"}, error, "raised #{error}")
    "#{function} #{did}#{if from, do: ", in the test module #{from}"}"
  end

  defp entry(%{profile: profile, errors: errors, info: info}, seen, unchecked) do
    own = for {verdict, failure} <- seen, verdict in [:error, :unknown], do: failure.name
    named = Keyword.keys(errors)
    unnamed = if :dynamic in info.errors, do: Enum.reject(own, &(&1 in info.errors)), else: []

    %{
      function: function(profile.mfa),
      module: inspect(elem(profile.mfa, 0)),
      file: Source.path(profile.file),
      line: profile.line,
      errors:
        for {name, cause} <- errors do
          [%{path: path}] = CallPath.data([cause])
          %{error: name(name), seen: name in own, counted: name not in unchecked, path: path}
        end,
      also_seen: for(name <- Enum.sort(unnamed), name not in named, uniq: true, do: name(name))
    }
  end

  defp handler(handler, trace) do
    source = Source.line(handler.file, handler.line)

    %{
      function: function(handler.mfa),
      file: Source.path(handler.file),
      line: handler.line,
      kind: handler.kind,
      source: source && String.trim(source),
      ran: {handler.mfa, handler.line} in trace.handlers
    }
  end

  defp surprises(seen, verdicts) do
    for {verdict, failure} <- seen, verdict in verdicts do
      %{
        function: function(failure.mfa),
        error: name(failure.name),
        from: if(verdict == :outside, do: inspect(failure.origin.outside)),
        stack:
          failure.stack |> Enum.take(@frames) |> Enum.map(&Exception.format_stacktrace_entry/1)
      }
    end
    |> Enum.uniq_by(&{&1.function, &1.error})
  end

  defp function({module, name, arity}), do: Exception.format_mfa(module, name, arity)

  defp name(class) when class in [:throw, :exit], do: Atom.to_string(class)
  defp name(exception), do: inspect(exception)
end
