defmodule Litmus.ShippedModelsTest do
  use ExUnit.Case, async: true

  # A shipped model is only compiled where its library is installed, but a project's always is.
  test "every shipped model is well formed" do
    files = Path.wildcard(Application.app_dir(:litmus, "priv/models/*.json"))
    assert files != []

    assert {:ok, models} = Litmus.Engine.models(models: files, shipped_models: false)
    assert Enum.count(models, &(&1.source == :project)) == length(files)
    assert for(%{status: {:invalid, problem}} <- models, do: problem) == []
  end
end
