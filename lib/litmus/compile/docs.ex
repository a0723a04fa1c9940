defmodule Litmus.Compile.Docs do
  @moduledoc false
  # Keeps a "Raises" section in the docs of an application's public functions.
  #
  # A function's answer can change when its module is not recompiled, so the sections are written
  # into the compiled files. A stamp spares a compile that has nothing to do, and its file says
  # that there are sections to take out again.

  alias Litmus.{Check, Engine, Settings, Sources}
  alias Litmus.Compile.{Build, Diagnostics, Stamp}
  alias Litmus.Compile.Docs.{Borrowed, Chunk, Entries}
  alias Litmus.Wording.AnalysisError

  @spec update(Build.t()) :: :ok
  def update(build) do
    sources = Sources.in_folder(Mix.Project.compile_path())
    inputs = Stamp.current()

    if sources != %{} and File.read(path(build)) != {:ok, stamp(inputs, sources)} do
      File.mkdir_p!(Path.dirname(path(build)))
      File.write!(path(build), "")

      case summaries(sources) do
        {:ok, answers} ->
          write(sources, answers)
          File.write!(path(build), stamp(inputs, sources))

        {:error, reason} ->
          write(sources, %{})
          Diagnostics.warn("the docs have no Raises: #{AnalysisError.describe(nil, reason)}")
      end
    end

    :ok
  end

  @spec remove(Build.t()) :: :ok
  def remove(build) do
    if File.exists?(path(build)) do
      write(Sources.in_folder(Mix.Project.compile_path()), %{})
      File.rm!(path(build))
    end

    :ok
  end

  defp summaries(sources) do
    shown =
      for {module, {:file, beam}} <- sources, Entries.shown?(Chunk.original(beam)), do: module

    Engine.summaries(shown, Settings.engine_options(sources: sources))
  end

  defp write(sources, answers) do
    consolidated = consolidated()
    hidden = Entries.hidden_exceptions(for {_module, {:ok, summaries}} <- answers, do: summaries)

    behaviours =
      Map.new(answers, fn {module, _answer} -> {module, behaviours(sources[module])} end)

    borrowed =
      behaviours
      |> Map.values()
      |> Enum.concat()
      |> Enum.uniq()
      |> Map.new(&{&1, Borrowed.of_behaviour(&1)})

    for {module, {:file, beam}} <- sources do
      case answers[module] do
        {:ok, summaries} ->
          callbacks = Enum.reduce(behaviours[module], %{}, &Map.merge(borrowed[&1], &2))
          Chunk.change(beam, &Entries.add_sections(&1, summaries, hidden, callbacks))

        _hidden_or_unreadable ->
          Chunk.change(beam, & &1)
      end

      for {:file, copy} <- Enum.map(consolidated, & &1[module]), do: Chunk.copy(beam, copy)
    end
  end

  defp behaviours(source),
    do: source |> Check.chunk(:attributes) |> Keyword.get_values(:behaviour) |> Enum.concat()

  # The VM reads a protocol's docs from its consolidated copy. An umbrella has those at its root.
  defp consolidated do
    [Mix.Project.consolidation_path(), Path.join(Mix.Project.build_path(), "consolidated")]
    |> Enum.uniq()
    |> Enum.map(&Sources.in_folder/1)
  end

  # A module that is compiled again loses its sections, and with them some of its size.
  defp stamp(inputs, sources) do
    sizes = for {module, {:file, beam}} <- Enum.sort(sources), do: {module, File.stat!(beam).size}
    :erlang.md5(:erlang.term_to_binary({inputs, sizes}))
  end

  defp path(build), do: Path.join(build, ".mix/compile.litmus_docs")
end
