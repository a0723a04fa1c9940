defmodule Litmus.Test.StandIn do
  @moduledoc """
  A small library and a project that uses it, laid out as Mix would build them.

  The library is version 1.2.0 of `vendor`. It is on the code path until the test ends, so such
  tests cannot be async. `Vendor` and `App` in the sources and the models stand for names that no
  other test has.
  """

  import ExUnit.Assertions

  alias Litmus.Engine
  alias Litmus.Test.{Program, Project}

  @type t :: %{root: module, folder: Path.t()}

  @spec new(String.t(), String.t()) :: t
  def new(library, project) do
    build = %{root: Program.name(), folder: Project.folder()}
    add(build, :vendor, library)
    add(build, :app, project)
    build
  end

  @doc "Adds an application to the build."
  @spec add(t, atom, String.t()) :: :ok
  def add(build, app, source) do
    ebin = compile(build, app, source)
    Code.prepend_path(ebin)
    ExUnit.Callbacks.on_exit(fn -> Code.delete_path(ebin) end)
  end

  @doc "Replaces the modules of one application."
  @spec compile(t, atom, String.t()) :: Path.t()
  def compile(build, app, source) do
    ebin = ebin(build, app)
    File.rm_rf!(ebin)
    File.mkdir_p!(ebin)

    text =
      String.replace(named(build, source), ~r/^defmodule .* do$/m, "\\0 @compile :debug_info")

    {beams, _warnings} =
      ExUnit.CaptureIO.with_io(:stderr, fn -> with_debug_info(text, "#{app}.ex") end)

    for {module, beam} <- beams do
      File.write!(Path.join(ebin, "#{module}.beam"), beam)
      :code.purge(module)
      :code.load_abs(~c"#{ebin}/#{module}")
    end

    File.write!(Path.join(ebin, "#{app}.app"), ~s({application, #{app}, [{vsn, "1.2.0"}]}.\n))
    ebin
  end

  @doc "Writes a model with these sections, as the library's own or the project's. Gives its path."
  @spec model(t, :vendor | :app, String.t(), String.t()) :: Path.t()
  def model(build, app, sections, versions \\ "~> 1.2") do
    path = Path.join([build.folder, "#{app}", "priv/litmus/vendor.json"])
    header = ~s("format": 1, "application": "vendor", "versions": "#{versions}")
    File.mkdir_p!(Path.dirname(path))
    File.write!(path, "{#{header}, #{named(build, sections)}}")
    path
  end

  @doc "The engine's options for the build."
  @spec options(t) :: [Engine.option()]
  def options(build), do: [project: [ebin(build, :app)], shipped_models: false]

  @doc "The functions of a module by name, each with its `errors` and `defects` as sorted lists."
  @spec survey(t, String.t(), [Engine.option()]) :: %{atom => map}
  def survey(build, name \\ "App", opts \\ []) do
    module = module(build, name)

    assert {:ok, %{^module => {:ok, %{functions: functions}}}} =
             Engine.survey([module], opts ++ options(build))

    for %{info: info} = function <- functions, into: %{} do
      sorted = %{errors: Enum.sort(info.errors), defects: Enum.sort(info.defects)}
      {function.name, Map.merge(function, sorted)}
    end
  end

  @spec module(t, String.t()) :: module
  def module(build, name), do: Module.concat([named(build, name)])

  defp named(build, text),
    do: String.replace(text, ~r/\b(Vendor|App)\b/, "#{inspect(build.root)}.\\1")

  defp ebin(build, app), do: Path.join([build.folder, "#{app}", "ebin"])

  # `mix test` compiles without it.
  defp with_debug_info(text, file) do
    usual = Code.get_compiler_option(:debug_info)
    Code.put_compiler_option(:debug_info, true)

    try do
      Code.compile_string(text, file)
    after
      Code.put_compiler_option(:debug_info, usual)
    end
  end
end
