defmodule Litmus.Reports.CallPath do
  @moduledoc false
  # The steps of a path as a reader wants them: worded, and with their lines of source.

  alias Litmus.Base.Memo
  alias Litmus.Engine.Answer
  alias Litmus.Query.Profile
  alias Litmus.Wording.{Fold, Place, Source, Steps}

  @type step :: %{
          function: String.t(),
          owner: :project | :dependency | :toolchain | nil,
          application: String.t() | nil,
          file: String.t(),
          line: non_neg_integer,
          action: String.t(),
          source: String.t() | nil
        }

  @doc "A step in words. Paths share most of their steps, so call it within `Litmus.Base.Memo`."
  @spec step(Answer.step()) :: step
  def step(%{in: {module, name, arity}} = step) do
    Memo.fetch({__MODULE__, step}, fn ->
      {place, text} = {Place.of(step.file, module), source(step)}

      %{
        function: Exception.format_mfa(module, name, arity),
        owner: step[:owner],
        application: place.application,
        file: Place.name(place),
        line: step.line,
        action: Steps.action(step, [], text),
        source: text
      }
    end)
  end

  @doc "The step's line of source, if its file can be read."
  @spec source(Answer.step()) :: String.t() | nil
  def source(%{in: {module, _name, _arity}} = step) do
    disk = Place.of(step.file, module).disk
    text = disk && Source.line(disk, step.line)
    text && String.trim(text)
  end

  @doc "The causes as data: each effect's label, and its path."
  @spec data([Answer.cause()]) :: [%{effect: String.t(), path: [step]}]
  def data(causes) do
    for cause <- causes,
        uniq: true,
        do: %{effect: Profile.label(cause.effect), path: Enum.map(cause.path, &step/1)}
  end

  @spec location(%{:file => String.t(), :line => non_neg_integer, optional(atom) => term}) ::
          String.t()
  def location(%{file: file, line: 0}), do: file
  def location(%{file: file, line: line}), do: "#{file}:#{line}"

  @doc "One path for a terminal, indented, with each line of source under its steps."
  @spec text(Answer.cause()) :: IO.ANSI.ansidata()
  def text(cause) do
    steps =
      for {step, count} <- Fold.steps(cause.path),
          do: Map.update!(step(step), :action, &(&1 <> Fold.note(count)))

    for [first | _others] = on_line <- Enum.chunk_by(steps, &location/1) do
      [
        for(
          step <- on_line,
          do: ["  ", :cyan, location(step), :reset, ": #{step.function} #{step.action}\n"]
        ),
        if(first.source,
          do: [:faint, "      #{first.line} | ", :reset, first.source, "\n"],
          else: []
        )
      ]
    end
  end
end
