defmodule Litmus.Check.Declarations do
  @moduledoc false
  # The findings about declarations themselves. Whether a name is an exception can be told only
  # once the other modules are compiled.

  alias Litmus.Base.{Bound, Finding, Options, Tags}
  alias Litmus.Engine.Answer
  alias Litmus.Wording.Source

  @spec findings(module, Answer.t()) :: [Finding.t()]
  def findings(module, answer) do
    faults = Enum.flat_map(answer.contracts, &faults(&1, answer))

    # Default arities share one attribute.
    for {line, function, details} <-
          faults |> Enum.sort(:desc) |> Enum.uniq_by(&{elem(&1, 0), elem(&1, 2)}) do
      Finding.new(
        :invalid,
        %{module: module, function: function, file: answer.file, line: line},
        details
      )
    end
  end

  @doc "A complaint for each module of the bound that is no exception."
  @spec of_bound(Bound.t(), String.t()) :: [%{message: String.t(), missing: [module]}]
  def of_bound(bound, owner) do
    for module <- Bound.modules(bound), not exception?(module) do
      if Code.ensure_loaded?(module) do
        %{message: "#{owner} names #{inspect(module)}, which is not an exception", missing: []}
      else
        hint = Options.did_you_mean(inspect(module), likely_exceptions())

        %{
          message: "#{owner} names #{inspect(module)}, and there is no such module.#{hint}",
          missing: [module]
        }
      end
    end
  end

  @doc "The names of the modules on the code path that look like exceptions."
  @spec likely_exceptions() :: [String.t()]
  def likely_exceptions do
    for {~c"Elixir." ++ name, _file, _loaded?} <- :code.all_available(),
        name = List.to_string(name),
        name =~ ~r/Error|Exception/,
        do: name
  end

  defp faults({:invalid, line, function, message}, _answer),
    do: [{line, function, %{message: message}}]

  defp faults({attribute, function, bound}, answer) when attribute in [:raises, :callback_raises],
    do: above(of_bound(bound, "@#{attribute}"), attribute, function, answer)

  defp faults({:param_raises, function, _position, bound}, answer),
    do: above(of_bound(bound, "@param_raises"), :param_raises, function, answer)

  defp faults({:pure, _id, block}, _answer), do: of_block(block)
  defp faults({:body_block, block, _source}, _answer), do: of_block(block)

  defp faults({:forbids, function, tags}, answer) do
    performed =
      for {:performs, function, tags} <- answer.contracts, tag <- tags, do: {function, tag}

    contradicted =
      for tag <- tags,
          {function, tag} in performed,
          do: %{message: "#{inspect(tag)} is in both @performs and @forbids"}

    # Any atom can be a tag, so a misspelt one would forbid nothing and say nothing.
    misspelt =
      for tag <- tags,
          not List.keymember?(performed, tag, 1),
          built_in = Tags.near_built_in(tag),
          do: %{
            message:
              "@forbids names #{inspect(tag)}, which is not a built-in tag. Did you mean #{inspect(built_in)}?"
          }

    above(contradicted ++ misspelt, :forbids, function, answer)
  end

  defp faults(_other, _answer), do: []

  defp of_block(block) do
    for details <-
          of_bound(Keyword.get(block.options, :allow_exceptions, []), "allow_exceptions:"),
        do: {block.line, nil, details}
  end

  defp above(complaints, attribute, function, answer) do
    for details <- complaints do
      case Enum.find(answer.functions, &({&1.name, &1.arity} == function)) do
        nil ->
          {Source.find_line(answer.file, 1, 1, "@#{attribute}"), nil, details}

        found ->
          {Source.find_line(answer.file, found.line, -1, "@#{attribute}"), function, details}
      end
    end
  end

  defp exception?(module),
    do: Code.ensure_loaded?(module) and function_exported?(module, :exception, 1)
end
