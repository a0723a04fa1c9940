defmodule Litmus.Build.Files do
  @moduledoc false
  # Litmus's files in the build folder of an application that uses it, beside Mix's manifests.

  @type app_path :: Path.t()

  @spec uses_litmus?(app_path) :: boolean
  def uses_litmus?(app_path), do: File.dir?(dir(app_path), [:raw])

  @doc """
  The file that every checked module names as an external resource, made if there is none.

  Its name counts up, because Mix would overlook a file that vanished and came back. It is dated
  long ago, or Mix would take it for a change since the build began.
  """
  @spec anchor(app_path) :: Path.t()
  def anchor(app_path) do
    path = anchor_path(app_path, generation(app_path))

    unless File.exists?(path) do
      File.mkdir_p!(dir(app_path))
      File.touch!(path, {{2000, 1, 1}, {0, 0, 0}})
    end

    path
  end

  @doc "Makes the next build recompile every checked module."
  @spec drop_anchor(app_path) :: :ok
  def drop_anchor(app_path) do
    generation = generation(app_path)
    write(app_path, "generation", Integer.to_string(generation + 1))
    File.rm(anchor_path(app_path, generation))
    :ok
  end

  @spec read(app_path, String.t()) :: binary | nil
  def read(app_path, name) do
    case File.read(Path.join(dir(app_path), name)) do
      {:ok, content} -> content
      {:error, _reason} -> nil
    end
  end

  @spec write(app_path, String.t(), binary) :: :ok | {:error, File.posix()}
  def write(app_path, name, content), do: File.write(Path.join(dir(app_path), name), content)

  defp generation(app_path) do
    case Integer.parse(read(app_path, "generation") || "") do
      {generation, _rest} -> generation
      :error -> 0
    end
  end

  defp anchor_path(app_path, generation), do: Path.join(dir(app_path), "anchor.#{generation}")
  defp dir(app_path), do: Path.join(app_path, ".mix/litmus")
end
