defmodule Litmus.Build.Carrier do
  @moduledoc false
  # The one module that Litmus adds to a project, to hear of every build.
  #
  # Mix loads each module that has `__mix_recompile__?/0`, and calls it, before every compile.
  # Giving that function to every checked module would load them all, so one carrier has it. Mix
  # files the carrier under the source that was being compiled when it was made, and removes it
  # with that source's other modules. Normally that source then makes it again. If it no longer
  # uses Litmus, `verify/1` has all the checked modules recompiled next time, and one of them does.

  alias Litmus.{Build, Store}
  alias Litmus.Build.Files

  @spec name(atom) :: module
  def name(app), do: :"#{app}_recheck"

  @doc "Makes the carrier, unless Mix has loaded it for this build."
  @spec ensure(Build.t()) :: :ok
  def ensure(build) do
    carrier = name(Mix.Project.config()[:app])

    if not :erlang.module_loaded(carrier) and Store.claim({:making, build}, true) do
      try do
        unless :erlang.module_loaded(carrier), do: create(carrier)
      after
        Store.take({:making, build})
      end
    end

    :ok
  end

  @spec verify(Build.t()) :: :ok
  def verify(build) do
    carrier = name(Mix.Project.config()[:app])
    Store.take({:making, build})

    unless File.exists?(beam(carrier)) do
      :code.purge(carrier)
      :code.delete(carrier)
      Files.drop_anchor(build)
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
