defmodule Litmus.Build do
  @moduledoc false
  # The recompile hooks in users' builds call this, whichever release compiled them. So its name
  # and its function stay as they are.

  @spec watch() :: false
  defdelegate watch, to: Litmus.Compile.Build
end
