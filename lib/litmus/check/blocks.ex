defmodule Litmus.Check.Blocks do
  @moduledoc false
  # The findings of `pure` blocks and of `Litmus.show_effects/0`.

  alias Litmus.{Check, Sources}
  alias Litmus.Base.{Block, Finding}
  alias Litmus.Engine.Answer
  alias Litmus.Query.{Info, Snippet}
  alias Litmus.Sources.Definitions

  @rules %{
    exception: :pure_exception,
    effect: :pure_effect,
    unknown: :pure_unknown,
    divergence: :pure_divergence
  }

  @spec findings(module, Answer.t(), Check.sources()) :: [Finding.t()]
  def findings(module, answer, sources) do
    marks =
      for {kind, id, details} when kind in [:pure, :show] <- answer.contracts,
          into: %{},
          do: {id, details}

    place = %{module: module, file: answer.file}

    in_functions =
      Enum.flat_map(answer.functions, fn function ->
        place = Map.put(place, :function, {function.name, function.arity})

        blocks =
          for %{id: id, causes: causes} <- function.blocks, do: of_block(marks[id], causes, place)

        shown =
          for %{id: id, causes: causes} <- function.shown,
              do: shown(marks[id] || function.line, causes, place)

        Enum.concat(blocks) ++ shown
      end)

    in_body =
      for {:body_block, block, source} <- answer.contracts,
          do: of_snippet(block, source, place, sources)

    in_functions ++ Enum.concat(in_body) ++ unseen(module, answer, sources)
  end

  # A recorded block that the engine did not report is either in code that it could not read, or
  # gone: a macro may expand code and drop it, and an override drops a function.
  defp unseen(module, answer, sources) do
    seen = for function <- answer.functions, block <- function.blocks, do: block.id

    for {:pure, id, block} <- answer.contracts,
        id not in seen,
        function <- Definitions.marked(source(module, sources), {:pure, id}),
        place = %{module: module, function: function, file: answer.file},
        finding <-
          of_block(
            block,
            unread(Tuple.insert_at(function, 0, module), answer.file, block.line),
            place
          ),
        do: finding
  end

  @doc "The findings of a block that is outside any function."
  @spec of_snippet(Block.t(), Litmus.Engine.source(), map, Check.sources()) :: [Finding.t()]
  def of_snippet(block, source, place, sources) do
    case Snippet.causes(source, sources) do
      {:ok, causes} ->
        of_block(block, causes, place)

      {:error, message} ->
        [Finding.new(:unchecked, Map.put(place, :line, block.line), %{message: message})]
    end
  end

  # The mark was made for another module, and a macro moved the code here.
  defp of_block(nil, causes, place),
    do: of_block(%{line: 0, options: [], erlang_calls: []}, causes, place)

  defp of_block(block, causes, place) do
    breaches = Enum.group_by(causes, &Block.breach(block.options, &1.effect))

    # An unknown call may also raise, throw, exit and loop. Saying that it is unknown covers it.
    unknown = MapSet.new(Map.get(breaches, :unknown, []), &hd(&1.path))

    # A block has one line of options, so each finding's fix must answer all of them.
    breaches = Map.delete(breaches, nil)

    block =
      Map.put(
        block,
        :also,
        for({_, causes} <- breaches, cause <- causes, uniq: true, do: cause.effect)
      )

    for {breach, causes} <- breaches,
        causes = Enum.reject(causes, &(breach != :unknown and implied?(&1, unknown))),
        finding <-
          Finding.caused(@rules[breach], causes, Map.put(place, :line, block.line), block),
        do: finding
  end

  defp source(module, sources) do
    with :on_path <- sources[module] || Sources.locate(module),
         do: {:beam, module |> :code.get_object_code() |> elem(1)}
  end

  defp unread(mfa, file, line) do
    path = [
      %{in: mfa, file: file, line: line, action: {:unknown, {:limit, "the block was not read"}}}
    ]

    for effect <- [:unknown, :diverges | Info.anything()], do: %{effect: effect, path: path}
  end

  defp implied?(%{path: [site | _deeper] = path}, unknown),
    do: site in unknown and match?({:unknown, _reason}, List.last(path).action)

  defp shown(line, causes, place) do
    causes = Enum.reject(causes, &(match?({:defect, _}, &1.effect) or &1.effect == :diverges))
    Finding.new(:shown, Map.put(place, :line, line), %{}, causes)
  end
end
