defmodule Litmus.Coverage.Tracer do
  @moduledoc false
  # Records what the functions of some modules raise and return, in every process.
  #
  # It loads a rewritten copy of each module and leaves the `.beam` files alone. The VM's own
  # tracing would turn each tail call into a frame, and copy every result into a message.

  alias Litmus.Base.TextFile
  alias Litmus.Coverage.{Instrument, Origin, Probe, Sample, Trace}

  @typedoc "`traced` has the MD5 of each copy, and `untraced` says why a module has none."
  @type t :: %{traced: %{module => binary}, untraced: %{module => String.t()}}

  @type option :: {:detail, Instrument.detail()} | {:cache_dir, Path.t()}

  @doc "Starts to trace the modules of these `.beam` files. They stay traced until reloaded."
  @spec start(%{module => Path.t()}, [option]) :: t
  def start(files, opts) do
    # Mix may take Litmus off the code path while it runs an umbrella's other applications.
    :ok = :code.ensure_modules_loaded([Origin, Probe, Sample])
    Trace.open(Map.keys(files))

    files
    |> Task.async_stream(fn {module, file} -> {module, load(module, file, opts)} end,
      timeout: :infinity
    )
    |> Enum.reduce(%{traced: %{}, untraced: %{}}, fn
      {:ok, {module, {:ok, md5}}}, tracer -> put_in(tracer.traced[module], md5)
      {:ok, {module, {:error, why}}}, tracer -> put_in(tracer.untraced[module], why)
    end)
  end

  @doc "What has been seen so far."
  @spec read(t) :: Trace.t()
  def read(tracer) do
    replaced =
      for {module, md5} <- tracer.traced,
          not :erlang.module_loaded(module) or module.module_info(:md5) != md5,
          into: %{},
          do: {module, "it was replaced while the tests ran"}

    Trace.read(Map.keys(tracer.traced), Map.merge(tracer.untraced, replaced))
  end

  @doc """
  The files to trace for these folders of the current Mix project. A consolidated protocol takes
  the place of its original, and the helpers under a `test` folder are left out.
  """
  @spec files([Path.t()]) :: %{module => Path.t()}
  def files(ebins) do
    for ebin <- ebins,
        {module, {:file, file}} <- Litmus.Sources.in_folder(ebin),
        not test_helper?(file),
        into: %{} do
      case :code.which(module) do
        [_ | _] = in_use -> {module, List.to_string(in_use)}
        _in_memory_or_off_the_path -> {module, file}
      end
    end
  end

  defp test_helper?(file) do
    roots = ["." | Map.values(Mix.Project.apps_paths() || %{})]
    source = to_string(Litmus.Check.chunk({:file, file}, :compile_info)[:source])
    Enum.any?(roots, &String.starts_with?(source, Path.expand("test", &1) <> "/"))
  end

  defp load(module, file, opts) do
    with {:ok, beam} <- File.read(file),
         {:ok, copy} <- copy(module, beam, Keyword.fetch!(opts, :detail), opts[:cache_dir]),
         {:module, ^module} <- :code.load_binary(module, String.to_charlist(file), copy) do
      {:ok, module.module_info(:md5)}
    else
      {:error, why} when is_binary(why) -> {:error, why}
      {:error, reason} -> {:error, "it cannot be loaded: #{inspect(reason)}"}
    end
  end

  defp copy(_module, beam, detail, nil), do: Instrument.beam(beam, detail)

  # Compiling is most of the cost of tracing. A file that is stale or damaged fails the checksum.
  defp copy(module, beam, detail, cache_dir) do
    path = Path.join(cache_dir, Base.encode16(:erlang.md5(Atom.to_string(module))))
    made_by = :erlang.term_to_binary({detail, Instrument.module_info(:md5), System.build_info()})
    checksum = &:erlang.md5([made_by, beam, &1])

    with {:ok, <<stored::binary-16, copy::binary>>} <- File.read(path),
         ^stored <- checksum.(copy) do
      {:ok, copy}
    else
      _none_or_stale ->
        with {:ok, copy} <- Instrument.beam(beam, detail) do
          _only_a_cache = TextFile.write(path, [checksum.(copy), copy])
          {:ok, copy}
        end
    end
  end
end
