defmodule Litmus.Build do
  @moduledoc false
  # Users' builds call this, whichever release compiled them. So its name and its functions stay as
  # they are. See `Litmus.Compile.RecompileHook`.

  @spec watch() :: false
  defdelegate watch, to: Litmus.Compile.Build

  # Mix also calls this when it compiles Litmus itself.
  @spec __mix_recompile__?() :: false
  def __mix_recompile__?, do: Mix.Project.config()[:app] != :litmus and watch()
end
