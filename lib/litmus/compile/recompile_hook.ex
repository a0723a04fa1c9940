defmodule Litmus.Compile.RecompileHook do
  @moduledoc false
  # The one module that Litmus adds to a project, to hear of every build.
  #
  # Mix loads each module that has `__mix_recompile__?/0`, and calls it, before every compile.
  # Giving that function to every checked module would load them all, so one hook has it. Mix
  # files the hook under the source that was being compiled when it was made, and removes it
  # with that source's other modules. Normally that source then makes it again. Every checked
  # module depends on its exports, so if that source is gone or no longer uses Litmus, Mix
  # recompiles them in the same build, and one of them does.

  alias Litmus.Base.{Compiler, Store}
  alias Litmus.Compile.Build

  @doc "An application's hook; by default the current project's."
  @spec name(atom) :: module
  def name(app \\ Mix.Project.config()[:app]), do: :"#{app}_recheck"

  @doc "Makes the hook, unless Mix has loaded it for this build."
  @spec ensure(Build.t(), Macro.Env.t()) :: :ok
  def ensure(build, env) do
    hook = name()
    Compiler.depend_on_exports(env, hook)

    if not :erlang.module_loaded(hook) and Store.claim({:making, build}, true) do
      try do
        unless :erlang.module_loaded(hook), do: create(hook)
      after
        Store.take({:making, build})
      end
    end

    :ok
  end

  @doc "Forgets a hook that a failed build made and never wrote."
  @spec tidy(Build.t()) :: :ok
  def tidy(build) do
    hook = name()
    Store.take({:making, build})

    unless File.exists?(beam(hook)) do
      :code.purge(hook)
      :code.delete(hook)
    end

    :ok
  end

  defp create(hook) do
    # One that Mix does not know of is left from an interrupted build.
    File.rm(beam(hook))

    body =
      quote do
        @moduledoc false
        @compile {:autoload, true}

        # The call is dynamic so that the project still compiles once Litmus is taken out of it.
        def __mix_recompile__? do
          case Code.ensure_loaded(unquote(Litmus.Build)) do
            {:module, build} -> build.watch()
            {:error, _reason} -> true
          end
        end
      end

    Module.create(hook, body, file: Mix.Project.project_file(), line: 1)
  end

  defp beam(hook), do: Path.join(Mix.Project.compile_path(), "#{hook}.beam")
end
