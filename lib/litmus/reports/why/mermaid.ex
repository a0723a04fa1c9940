defmodule Litmus.Reports.Why.Mermaid do
  @moduledoc false
  # Draws the paths to a failure as a flowchart, with a node for each step. Paths that meet share
  # their nodes.

  alias Litmus.Engine.Answer
  alias Litmus.Query.Profile
  alias Litmus.Reports.CallPath

  @doc "`forks` is what `Litmus.Reports.Why.forks/3` gives."
  @spec render(String.t(), mfa, %{mfa => [Answer.cause()]}) :: String.t()
  def render(headline, mfa, forks) do
    causes = forks |> Map.values() |> Enum.concat()
    starts = for cause <- forks[mfa], do: {{:start, headline}, hd(cause.path)}
    edges = Enum.uniq(starts ++ Enum.flat_map(Enum.sort(causes), &edges(&1, forks)))
    nodes = Enum.uniq([{:start, headline} | Enum.flat_map(edges, &Tuple.to_list/1)])
    ids = for {node, number} <- Enum.with_index(nodes), into: %{}, do: {node, "n#{number}"}

    IO.iodata_to_binary([
      "flowchart TD\n",
      for(node <- nodes, do: "  #{ids[node]}#{shape(node)}\n"),
      for({from, to} <- edges, do: "  #{ids[from]} --> #{ids[to]}\n")
    ])
  end

  defp edges(cause, forks) do
    along = Enum.zip(cause.path, tl(cause.path) ++ [{:end, Profile.label(cause.effect)}])

    aside =
      for {%{action: {:call, callee}} = step, %{in: callee}} <- along,
          fork <- Map.get(forks, callee, []),
          do: {step, hd(fork.path)}

    along ++ aside
  end

  defp shape({_start_or_end, text}), do: ~s/(["#{escape(text)}"])/

  defp shape(step) do
    step = CallPath.step(step)
    ~s/["#{escape("#{step.function} #{step.action}")}<br>#{escape(CallPath.location(step))}"]/
  end

  # Mermaid reads HTML, Markdown, directives and icons in a label, so all else is given by number.
  # It looks for the `$$` of a formula after that, so an invisible character parts the two.
  defp escape(text) do
    text = String.replace(text, ~r/\$(?=\$)/, "$\u2060")

    Regex.replace(~r/[^\p{L}\p{N} .,:\/!?-]|:(?=fa-)/u, text, fn <<char::utf8>> -> "##{char};" end)
  end
end
