defmodule Litmus.Build.Carrier do
  @moduledoc false
  # The one module that Litmus adds to a project, to hear of every build.
  #
  # Mix loads each module that has `__mix_recompile__?/0`, and calls it, before every compile.
  # Giving that function to every checked module would load them all, so one carrier has it. Mix
  # files the carrier under the source that was being compiled when it was made, and removes it
  # with that source's other modules. Normally that source then makes it again. Every checked
  # module depends on its exports, so if that source is gone or no longer uses Litmus, Mix
  # recompiles them in the same build, and one of them does.

  alias Litmus.{Build, Compiler, Store}

  @doc "An application's carrier; by default the current project's."
  @spec name(atom) :: module
  def name(app \\ Mix.Project.config()[:app]), do: :"#{app}_recheck"

  @doc "Makes the carrier, unless Mix has loaded it for this build."
  @spec ensure(Build.t(), Macro.Env.t()) :: :ok
  def ensure(build, env) do
    carrier = name()
    Compiler.depend_on_exports(env, carrier)

    if not :erlang.module_loaded(carrier) and Store.claim({:making, build}, true) do
      try do
        unless :erlang.module_loaded(carrier), do: create(carrier)
      after
        Store.take({:making, build})
      end
    end

    :ok
  end

  @doc "Forgets a carrier that a failed build made and never wrote."
  @spec tidy(Build.t()) :: :ok
  def tidy(build) do
    carrier = name()
    Store.take({:making, build})

    unless File.exists?(beam(carrier)) do
      :code.purge(carrier)
      :code.delete(carrier)
    end

    :ok
  end

  defp create(carrier) do
    # One that Mix does not know of is left from an interrupted build.
    File.rm(beam(carrier))

    body =
      quote do
        @moduledoc false
        @compile {:autoload, true}

        # The call is dynamic so that the project still compiles once Litmus is taken out of it.
        def __mix_recompile__? do
          case Code.ensure_loaded(unquote(Build)) do
            {:module, build} -> build.watch()
            {:error, _reason} -> true
          end
        end
      end

    Module.create(carrier, body, file: Mix.Project.project_file(), line: 1)
  end

  defp beam(carrier), do: Path.join(Mix.Project.compile_path(), "#{carrier}.beam")
end
