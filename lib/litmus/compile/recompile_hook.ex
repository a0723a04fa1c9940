defmodule Litmus.Compile.RecompileHook do
  @moduledoc false
  # How Litmus hears of every build of a project, with no line in its `mix.exs`.
  #
  # Before each compile, Mix calls `__mix_recompile__?/0` on the modules that its manifest marks as
  # having it. Litmus lists its own `Litmus.Build` there, with no source. A module of the project's
  # would do as well, but it would count in test coverage, add edges to `mix xref` and ship in
  # releases. Mix keeps the entry until it recompiles everything, when the promises ask for it
  # again. Once Litmus is taken out of the project, Mix finds no such module and passes over it.

  alias Litmus.Base.Manifest

  @hook Litmus.Build

  @doc "The module that Litmus 0.1 added to an application, which stays until its next compile."
  @spec name(atom) :: module
  def name(app), do: :"#{app}_recheck"

  @doc """
  Has the hook in the application's manifest if it is `wanted?` or a source uses Litmus's macros,
  and takes it out otherwise.
  """
  @spec update(Path.t(), boolean) :: :present | :absent | :error
  def update(build, wanted?) do
    with {:ok, manifest} <- Manifest.read(build) do
      {state, updated} =
        if wanted? or Enum.any?(Manifest.sources(manifest), &promises?/1),
          do: {:present, Manifest.put_hook(manifest, @hook)},
          else: {:absent, Manifest.delete_hook(manifest, @hook)}

      if updated != manifest, do: Manifest.write(build, updated)
      state
    end
  end

  defp promises?(source), do: Enum.any?([Litmus, Litmus.Pure], &(&1 in source.compile_references))
end
