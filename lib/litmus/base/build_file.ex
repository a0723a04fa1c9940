defmodule Litmus.Base.BuildFile do
  @moduledoc false
  # Changes a file that Mix made, without Mix taking that for a reason to build again.

  @doc "Replaces the file in one step. It keeps its time, and so does its folder."
  @spec replace!(Path.t(), iodata) :: :ok
  def replace!(path, bytes) do
    dir = Path.dirname(path)
    [file_time, dir_time] = for each <- [path, dir], do: File.stat!(each, time: :posix).mtime

    # An interrupted write must leave nothing in `ebin`, all of which goes into a release.
    partial = Path.join(Path.dirname(dir), "litmus-#{System.pid()}.partial")
    File.write!(partial, bytes)
    File.touch!(partial, file_time)
    File.rename!(partial, path)
    _unsupported_on_some_systems = File.touch(dir, dir_time)
    :ok
  end
end
