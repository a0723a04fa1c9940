defmodule Litmus.Base.Manifest do
  @moduledoc false
  # The file in which Mix's Elixir compiler lists an application's modules and sources. Its format
  # is private, so every use is here, and a format that is not recognised gives `:error`.
  #
  # Since Elixir 1.14 it has been a tuple of a version, the modules, the sources and more. Both are
  # records: in lists at first, and in maps from 1.16. The fields are taken from the Mix at hand.

  @type t :: tuple
  @type source :: %{
          file: Path.t(),
          modules: [module],
          compile_references: [module],
          warnings: [{line :: non_neg_integer, String.t()}]
        }

  fields = fn record ->
    mix = Mix.Compilers.Elixir

    if Code.ensure_loaded?(mix) and macro_exported?(mix, record, 1) do
      code = "require #{inspect(mix)}, as: Records; Records.#{record}(Records.#{record}())"
      code |> Code.eval_string() |> elem(0) |> Keyword.keys()
    else
      []
    end
  end

  @module_fields fields.(:module)
  @source_fields fields.(:source)

  @doc "The manifest of the application that is built in the folder."
  @spec path(Path.t()) :: Path.t()
  def path(app_path), do: Path.join(app_path, ".mix/compile.elixir")

  @spec read(Path.t()) :: {:ok, t} | :error
  def read(app_path) do
    manifest = app_path |> path() |> File.read!() |> :erlang.binary_to_term()

    if records?(elem(manifest, 1), :module, @module_fields, [:sources, :recompile?]) and
         records?(elem(manifest, 2), :source, @source_fields, [:modules, :compile_references]),
       do: {:ok, manifest},
       else: :error
  rescue
    _missing_or_damaged in [File.Error, ArgumentError] -> :error
  end

  @doc "Replaces the file and keeps its time, by which Mix tells what is stale."
  @spec write(Path.t(), t) :: :ok
  def write(app_path, manifest) do
    bytes = :erlang.term_to_binary(manifest, [:compressed])
    Litmus.Base.BuildFile.replace!(path(app_path), bytes)
  end

  @spec sources(t) :: [source]
  def sources(manifest) do
    for {file, fields} <- entries(elem(manifest, 2), @source_fields) do
      warnings = fields[:compile_warnings] || fields[:warnings] || []

      %{
        file: file,
        modules: fields.modules,
        compile_references: fields.compile_references,
        warnings: Enum.flat_map(warnings, &warning/1)
      }
    end
  end

  @doc "Lists a module that has no source, and whose `__mix_recompile__?/0` Mix is to call."
  @spec put_hook(t, module) :: t
  def put_hook(manifest, module) do
    modules = elem(manifest, 1)

    cond do
      List.keymember?(entries(modules, @module_fields), module, 0) -> manifest
      is_list(modules) -> put_elem(manifest, 1, [hook(module) | modules])
      is_map(modules) -> put_elem(manifest, 1, Map.put(modules, module, hook(module)))
    end
  end

  @spec delete_hook(t, module) :: t
  def delete_hook(manifest, module) do
    case elem(manifest, 1) do
      list when is_list(list) -> put_elem(manifest, 1, List.delete(list, hook(module)))
      map -> put_elem(manifest, 1, Map.reject(map, &(&1 == {module, hook(module)})))
    end
  end

  defp hook(module) do
    values = [module: module, kind: :module, sources: [], recompile?: true, timestamp: 0]
    List.to_tuple([:module | Enum.map(@module_fields, &values[&1])])
  end

  defp records?(map, tag, fields, needed) when is_map(map),
    do: records?(Map.values(map), tag, fields, needed)

  defp records?(list, tag, fields, needed) do
    is_list(list) and needed -- fields == [] and
      Enum.all?(
        list,
        &(is_tuple(&1) and tuple_size(&1) == length(fields) + 1 and elem(&1, 0) == tag)
      )
  end

  # In a list, a record's first field is its key.
  defp entries(records, fields) do
    keyed = if is_list(records), do: Enum.map(records, &{elem(&1, 1), &1}), else: records
    for {key, record} <- keyed, do: {key, Map.new(Enum.zip(fields, tl(Tuple.to_list(record))))}
  end

  defp warning(%{position: position, message: message}), do: warning({position, message})
  defp warning({{line, _column}, message}), do: warning({line, message})
  defp warning({line, message}) when is_integer(line), do: [{line, to_string(message)}]
  defp warning(_other), do: []
end
