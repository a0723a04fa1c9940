defmodule Litmus.Sources do
  @moduledoc false

  @spec locate(module) :: Litmus.Engine.source()
  def locate(module) do
    case :erlang.module_loaded(module) and :code.is_loaded(module) do
      {:file, [_ | _] = path} -> {:file, List.to_string(path)}
      _other -> :on_path
    end
  end

  @spec in_memory() :: [module]
  def in_memory, do: for({module, []} <- :code.all_loaded(), do: module)

  @spec behaviours() :: [module]
  def behaviours, do: []
end
