# Times the lints on each compiled application of a folder, by the size of its code.
#
#     mix run bench/lints.exs FOLDER [APP...]
#
# Each application is taken for the project, with only its own dependencies in the build. What it
# calls is analysed first and not timed, and the size is the number of nodes in its debug information.
defmodule Bench.Lints do
  # Less than this takes no longer than asking.
  @least_nodes 5_000

  def main([folder | apps]) do
    ebins = Path.wildcard(Path.expand("*/ebin", folder))
    if ebins == [], do: Mix.raise("#{folder} holds no compiled application")

    rows =
      for ebin <- ebins,
          app = Path.basename(Path.dirname(ebin)),
          app in apps or (apps == [] and app != "litmus"),
          files = Litmus.Sources.in_folder(ebin),
          nodes = files |> Enum.map(&size/1) |> Enum.sum(),
          nodes >= @least_nodes,
          do: {app, nodes, time(build(app, folder), Map.keys(files)) / nodes}

    if rows == [], do: Mix.raise("no application has #{@least_nodes} nodes or more")
    rows = Enum.sort_by(rows, &elem(&1, 2), :desc)
    {_app, _nodes, median} = Enum.at(rows, div(length(rows), 2))
    IO.puts("| application | nodes | time | by node, to the median |\n| --- | --- | --- | --- |")

    for {app, nodes, each} <- rows do
      seconds = Float.round(each * nodes / 1.0e6, 2)
      IO.puts("| #{app} | #{nodes} | #{seconds} s | #{Float.round(each / median, 1)} |")
    end
  end

  # The application's folder first, and then those of all that it depends on.
  defp build(app, folder) do
    ebin = Path.expand("#{app}/ebin", folder)

    case :file.consult(Path.join(ebin, "#{app}.app")) do
      {:ok, [{:application, _name, keys}]} ->
        Enum.uniq([ebin | Enum.flat_map(keys[:applications] || [], &build(&1, folder))])

      {:error, _of_the_toolchain_or_optional} ->
        []
    end
  end

  # An assumption about a module outdates all that is known of it.
  defp time([ebin | _dependencies] = build, modules) do
    Enum.each(build, &Code.append_path/1)
    {:ok, _answers} = Litmus.Engine.lints(modules, project: [ebin])

    assume =
      for module <- modules, do: {{module, :"no such function", 0}, %{raises: [], tags: []}}

    {time, {:ok, _answers}} =
      :timer.tc(Litmus.Engine, :lints, [modules, [project: [ebin], assume: assume]])

    Enum.each(build, &Code.delete_path/1)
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
