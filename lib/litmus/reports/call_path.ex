defmodule Litmus.Reports.CallPath do
  @moduledoc false
  # The steps of a path as a reader wants them: worded, and with their lines of source.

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

  @type index :: %{Answer.step() => step}

  @doc "Words every step of the causes. Paths share most of their steps, and each is done once."
  @spec index([Answer.cause()]) :: index
  def index(causes) do
    steps = causes |> Enum.flat_map(& &1.path) |> Enum.uniq()

    for {{file, module}, steps} <- Enum.group_by(steps, &{&1.file, elem(&1.in, 0)}),
        place = Place.of(file, module),
        lines = List.to_tuple(if place.disk, do: Source.lines(place.disk), else: []),
        %{in: {module, name, arity}, line: line} = step <- steps,
        into: %{} do
      text = if line in 1..tuple_size(lines)//1, do: String.trim(elem(lines, line - 1))

      {step,
       %{
         function: Exception.format_mfa(module, name, arity),
         owner: step[:owner],
         application: place.application,
         file: Place.name(place),
         line: line,
         action: Steps.action(step, [], text),
         source: text
       }}
    end
  end

  @doc "The causes as data: each effect's label, and its path."
  @spec data([Answer.cause()], index) :: [%{effect: String.t(), path: [step]}]
  def data(causes, index) do
    for cause <- causes,
        uniq: true,
        do: %{effect: Profile.label(cause.effect), path: Enum.map(cause.path, &index[&1])}
  end

  @spec location(%{:file => String.t(), :line => non_neg_integer, optional(atom) => term}) ::
          String.t()
  def location(%{file: file, line: 0}), do: file
  def location(%{file: file, line: line}), do: "#{file}:#{line}"

  @doc "One path for a terminal, indented, with each line of source under its steps."
  @spec text(Answer.cause()) :: IO.ANSI.ansidata()
  def text(cause) do
    folded = Fold.steps(cause.path)
    index = index([%{cause | path: Enum.map(folded, &elem(&1, 0))}])

    steps =
      for {step, count} <- folded,
          do: Map.update!(index[step], :action, &(&1 <> Fold.note(count)))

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
