defmodule Litmus.Differential.Build do
  @moduledoc false
  # Compiles generated programs together, which is much faster than one by one, and lays their
  # `.beam` files out as a project and its dependency.

  alias Litmus.Differential.Programs
  alias Litmus.Test.Beam

  @type t :: %{root: module, folder: Path.t(), beams: [{module, Programs.owner(), binary}]}

  @doc "Runs `work` while the programs are loaded. Some programs crash the compiler."
  @spec with_programs([Programs.outline()], [Programs.program()], (t -> result)) ::
          {:ok, result} | :error
        when result: term
  def with_programs(outlines, programs, work) do
    name = "Generated#{System.pid()}x#{System.unique_integer([:positive])}"
    build = %{root: Module.concat([name]), folder: Path.join(System.tmp_dir!(), name)}

    try do
      with {:ok, beams} <- compile(build.root, outlines, programs),
           do: {:ok, work.(Map.put(build, :beams, beams))}
    after
      File.rm_rf!(build.folder)

      for {module, _file} <- :code.all_loaded(),
          String.starts_with?("#{module}", "#{build.root}.") do
        :code.delete(module)
        :code.purge(module)
      end
    end
  end

  @doc "The engine's options for the build, with debug info in the language given."
  @spec options(t, :elixir | :erlang) :: [Litmus.Engine.option()]
  def options(build, language) do
    ebin = &Path.join([build.folder, "#{language}", "#{&1}", "ebin"])

    for {owner, modules} <- Enum.group_by(build.beams, &elem(&1, 1), &elem(&1, 0)) do
      app = {:application, owner, vsn: ~c"1.0.0", modules: modules}
      File.mkdir_p!(ebin.(owner))
      File.write!(Path.join(ebin.(owner), "#{owner}.app"), :io_lib.format(~c"~p.~n", [app]))
    end

    sources =
      for {module, owner, beam} <- build.beams, into: %{} do
        file = Path.join(ebin.(owner), "#{module}.beam")
        File.write!(file, if(language == :erlang, do: Beam.as_erlang(beam), else: beam))
        {module, {:file, file}}
      end

    [cache: false, sources: sources, project: [ebin.(:project)]]
  end

  @doc "The modules as source text."
  @spec source([Programs.outline()], [Programs.program()]) :: String.t()
  def source(outlines, programs) do
    Enum.map_join(outlines, fn {name, owner, kind} ->
      "#{opening(name, kind)} # #{owner}\n#{body(name, kind, programs)}\nend\n"
    end)
  end

  defp opening(name, :protocol), do: "defprotocol #{name} do"
  defp opening(_name, {:implementation, protocol, for}), do: "defimpl #{protocol}, for: #{for} do"
  defp opening(name, _preamble), do: "defmodule #{name} do"

  defp body(name, kind, programs) do
    preamble = if is_binary(kind) and kind != "", do: [kind], else: []
    Enum.join(preamble ++ Enum.flat_map(programs, &(&1[name] || [])), "\n")
  end

  defp compile(root, outlines, programs) do
    names = for {name, _owner, _kind} <- outlines, do: name

    beams =
      for {name, owner, kind} <- outlines do
        text = "#{opening(name, kind)}\n@compile :debug_info\n#{body(name, kind, programs)}\nend"

        {:module, module, beam, _value} =
          text
          |> Code.string_to_quoted!()
          |> Macro.postwalk(&qualify(&1, root, names))
          |> create()

        {module, owner, beam}
      end

    if Enum.all?(beams, &:erlang.module_loaded(elem(&1, 0))), do: {:ok, beams}, else: :error
  rescue
    _compiler_crash -> :error
  end

  # Unlike `defmodule` this skips Elixir's own checks, which crash on some programs.
  defp create({:defmodule, _meta, [module, [do: body]]}),
    do: Module.create(module, body, file: "generated.ex", line: 1)

  # A protocol cannot skip them, and they run in a process that is linked to the compiling one.
  defp create(other) do
    compile = fn -> exit({:created, Code.eval_quoted(other, [], file: "generated.ex")}) end
    {_pid, monitor} = spawn_monitor(compile)

    receive do
      {:DOWN, ^monitor, :process, _pid, {:created, {module, _binding}}} -> module
      {:DOWN, ^monitor, :process, _pid, crash} -> raise "the compiler crashed: #{inspect(crash)}"
    end
  end

  defp qualify({:__aliases__, _meta, [name]} = node, root, names),
    do: if(name in names, do: Module.concat(root, name), else: node)

  defp qualify(node, _root, _names), do: node
end
