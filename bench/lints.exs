# Times the lints on each compiled application of a folder, by the size of its code.
#
#     mix run bench/lints.exs FOLDER [APP...]
#
# Each application is taken for the project. What it calls is analysed first and not timed, and the
# size is the number of nodes in its debug information.
defmodule Bench.Lints do
  # Less than this takes no longer than asking.
  @least_nodes 5_000

  def main([folder | apps]) do
    ebins = Path.wildcard(Path.expand("*/ebin", folder))
    if ebins == [], do: Mix.raise("#{folder} holds no compiled application")
    Enum.each(ebins, &Code.append_path/1)

    rows =
      for ebin <- ebins,
          app = Path.basename(Path.dirname(ebin)),
          app in apps or (apps == [] and app != "litmus"),
          files = Litmus.Sources.in_folder(ebin),
          nodes = files |> Enum.map(&size/1) |> Enum.sum(),
          nodes >= @least_nodes,
          do: {app, nodes, time(ebin, Map.keys(files)) / nodes}

    if rows == [], do: Mix.raise("no application has #{@least_nodes} nodes or more")
    rows = Enum.sort_by(rows, &elem(&1, 2), :desc)
    {_app, _nodes, median} = Enum.at(rows, div(length(rows), 2))
    IO.puts("| application | nodes | time | by node, to the median |\n| --- | --- | --- | --- |")

    for {app, nodes, each} <- rows do
      seconds = Float.round(each * nodes / 1.0e6, 2)
      IO.puts("| #{app} | #{nodes} | #{seconds} s | #{Float.round(each / median, 1)} |")
    end
  end

  # An assumption about a module outdates all that is known of it.
  defp time(ebin, modules) do
    {:ok, _answers} = Litmus.Engine.lints(modules, project: [ebin])

    assume =
      for module <- modules, do: {{module, :"no such function", 0}, %{raises: [], tags: []}}

    {time, {:ok, _answers}} =
      :timer.tc(Litmus.Engine, :lints, [modules, [project: [ebin], assume: assume]])

    time
  end

  defp size({_module, {:file, path}}) do
    {:ok, {_module, [debug_info: info]}} = :beam_lib.chunks(to_charlist(path), [:debug_info])
    nodes(info)
  end

  defp nodes({_form, meta, arguments}) when is_list(meta), do: 1 + nodes(arguments)
  defp nodes({:elixir_v1, module, _specs}), do: nodes(module)
  defp nodes(tuple) when is_tuple(tuple), do: 1 + nodes(Tuple.to_list(tuple))
  defp nodes(%{definitions: definitions}), do: nodes(definitions)
  defp nodes([head | tail]), do: nodes(head) + nodes(tail)
  defp nodes(_leaf), do: 0
end

Bench.Lints.main(System.argv())
