defmodule Litmus.Test.Tasks do
  @moduledoc "Runs several Mix tasks in one VM, since starting Mix takes longer than most do."

  import ExUnit.Assertions

  alias Litmus.Test.Project

  @doc "What each command printed, or the message that it failed with."
  @spec run(Project.t(), [[String.t()]]) :: [String.t()]
  def run(project, commands) do
    script = """
    for [task | args] <- #{inspect(commands, limit: :infinity)} do
      try do
        Mix.Task.rerun(task, args)
      rescue
        error in Mix.Error -> IO.puts(error.message)
      end

      IO.puts("-- end")
    end
    """

    args = ["run", "-e", script]
    outputs = project |> Project.mix!(args) |> String.split("-- end\n")
    assert length(outputs) == length(commands) + 1
    Enum.drop(outputs, -1)
  end
end
