defmodule Litmus.Sources do
  @moduledoc false
  # Tells the engine where a module's code is.
  #
  # A module that is not loaded, or was loaded from a file, is on disk. The VM keeps no code for
  # one that was defined in memory, so that is looked for in turn: kept when it was compiled,
  # in a `.beam` that the caller or the code path has, and by replaying its source. Each is used
  # only if it matches the loaded module, so a redefined one never gets its old code.
  #
  # Every question locates every module that the engine knows, so answers for loaded modules are
  # remembered until they are loaded anew.

  alias Litmus.Engine
  alias Litmus.Base.{Compiler, Store}
  alias Litmus.Compile.Stamp
  alias Litmus.Sources.{Definitions, Replay}

  @spec locate(module) :: Engine.source()
  def locate(module) do
    case :erlang.module_loaded(module) and :code.is_loaded(module) do
      {:file, origin} when is_list(origin) -> locate_loaded(module, List.to_string(origin))
      _unloaded_preloaded_or_covered -> :on_path
    end
  end

  @doc "Keeps the code of a module that is being compiled in memory, from its `@after_compile`."
  @spec keep(Macro.Env.t(), binary) :: Engine.source()
  def keep(%{module: module} = env, beam) do
    source = Definitions.of_open_module(env)
    {:ok, {^module, [attributes: attributes]}} = :beam_lib.chunks(beam, [:attributes])
    Store.put({:kept, module}, {identity(md5(beam), attributes), source})
    Store.take({:located, module})
    source
  end

  @doc "The loaded modules that have no file."
  @spec in_memory() :: [module]
  def in_memory, do: for({module, []} <- :code.all_loaded(), do: module)

  @doc "A superset of the modules that have contracts."
  @spec behaviours() :: [module]
  def behaviours do
    compiled =
      for ebin <- :code.get_path(),
          ebin = List.to_string(ebin),
          Stamp.exists?(Path.dirname(ebin)),
          {module, _source} <- in_folder(ebin),
          do: module

    Enum.uniq(compiled ++ Enum.filter(Store.names(:kept), &:erlang.module_loaded/1))
  end

  @doc "The `.beam` files of a folder."
  @spec in_folder(Path.t()) :: %{module => Engine.source()}
  def in_folder(dir) do
    names = with {:error, _reason} <- File.ls(dir), do: {:ok, []}

    for name <- elem(names, 1), String.ends_with?(name, ".beam"), into: %{} do
      {name |> Path.rootname() |> String.to_atom(), {:file, Path.join(dir, name)}}
    end
  end

  @spec in_folders([Path.t()]) :: %{module => Engine.source()}
  def in_folders(dirs), do: Enum.reduce(dirs, %{}, &Map.merge(&2, in_folder(&1)))

  defp locate_loaded(module, origin) do
    [md5, attributes, compile] = Enum.map([:md5, :attributes, :compile], &module.module_info/1)
    file = compile |> Keyword.get(:source, ~c"nofile") |> to_string()
    loaded = %{module: module, md5: md5, attributes: attributes, origin: origin, file: file}

    with {^loaded, source} <- Store.get({:located, module}), true <- holds?(source, loaded) do
      source
    else
      _new_or_changed ->
        source = find(loaded)
        Store.put({:located, module}, {loaded, source})
        source
    end
  rescue
    # Another process has unloaded it meanwhile.
    UndefinedFunctionError -> :on_path
  end

  # A failed replay would fail again, but a `.beam` may have turned up since.
  defp holds?({:unavailable, _word}, loaded), do: kept(loaded) == nil and beam(loaded) == nil
  defp holds?(_source, _loaded), do: true

  defp find(%{origin: origin} = loaded) do
    cond do
      source = kept(loaded) -> source
      current?(origin, loaded.file) -> {:file, origin}
      source = beam(loaded) -> source
      true -> Replay.recover(loaded.module, loaded.file, loaded.md5) |> or_file(loaded)
    end
  end

  # The compiler loads a module under its file's name before it writes that file.
  defp current?(origin, source_file) do
    case {File.stat(origin, time: :posix), File.stat(source_file, time: :posix)} do
      {{:ok, beam}, {:ok, source}} ->
        Path.extname(origin) == ".beam" and beam.mtime >= source.mtime

      {beam, _no_source} ->
        Path.extname(origin) == ".beam" and match?({:ok, _stat}, beam)
    end
  end

  # With its own file, the engine can tell what is wrong with that.
  defp or_file({:unavailable, _word} = failure, %{module: module, md5: md5, origin: origin}) do
    cond do
      Path.extname(origin) == ".beam" and File.regular?(origin) -> {:file, origin}
      Enum.any?(on_path(module), &(:beam_lib.md5(&1) == {:ok, {module, md5}})) -> :on_path
      true -> failure
    end
  end

  defp or_file(source, _loaded), do: source

  defp kept(loaded) do
    identity = identity(loaded.md5, loaded.attributes)

    case Store.get({:kept, loaded.module}) do
      {^identity, source} -> source
      _none_or_older -> nil
    end
  end

  defp beam(%{module: module} = loaded) do
    at_hand =
      for {^module, beam} <- List.wrap(Compiler.finished_modules()) ++ Compiler.iex_modules(),
          do: beam

    at_origin = for {:ok, beam} <- [File.read(loaded.origin)], do: beam

    Enum.find_value(
      at_hand ++ at_origin ++ on_path(module),
      &if(same?(&1, loaded), do: {:beam, &1})
    )
  end

  defp on_path(module),
    do: for({^module, beam, _file} <- [:code.get_object_code(module)], do: beam)

  defp same?(<<"FOR1", _rest::binary>> = beam, loaded) do
    case :beam_lib.chunks(beam, [:attributes, :debug_info]) do
      {:ok, {_module, [attributes: attributes, debug_info: {:debug_info_v1, _backend, code}]}} ->
        code != :none and not match?({:none, _options}, code) and
          identity(md5(beam), attributes) == identity(loaded.md5, loaded.attributes)

      _damaged_or_stripped ->
        false
    end
  end

  defp same?(_other_file, _loaded), do: false

  # The MD5 covers the functions alone, and contracts are attributes.
  defp identity(md5, attributes) do
    {md5, attributes |> Keyword.get_values(:litmus_contracts) |> List.flatten() |> Enum.sort()}
  end

  defp md5(beam) do
    {:ok, {_module, md5}} = :beam_lib.md5(beam)
    md5
  end
end
