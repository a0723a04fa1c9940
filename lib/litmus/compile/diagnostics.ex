defmodule Litmus.Compile.Diagnostics do
  @moduledoc false
  # Tells the user, and Mix, what the check of a build found.

  alias Litmus.Base.{Catalogue, Finding, Memo}
  alias Litmus.Wording
  alias Mix.Task.Compiler.Diagnostic

  @doc "Prints the findings, and returns them as editors take them."
  @spec report([Finding.t()]) :: [Diagnostic.t()]
  def report(findings) do
    Memo.during(fn ->
      for finding <- Finding.sort(findings) do
        print(finding)

        %Diagnostic{
          compiler_name: "Litmus",
          file: Path.expand(finding.file),
          position: finding.line,
          severity: Finding.severity(finding),
          message: Wording.message(finding)
        }
      end
    end)
  end

  @doc "Prints one short warning for the broken promises of a fetched dependency."
  @spec of_dependency([Finding.t()]) :: :ok
  def of_dependency([]), do: :ok

  def of_dependency(findings) do
    {shown, others} = Enum.split(findings, 3)

    lines =
      for finding <- shown, do: "\n  [#{Finding.code(finding)}] #{Wording.headline(finding)}"

    more = if others != [], do: "\n  and #{length(others)} more"
    app = Mix.Project.config()[:app]

    warn(
      "the dependency #{app} does not keep its promises here. Your build goes on.#{lines}#{more}"
    )
  end

  @spec warn(String.t()) :: :ok
  def warn(message), do: IO.puts(:stderr, "warning: Litmus: #{message}\n")

  defp print(%{details: %{key: :models}} = finding) do
    case Finding.severity(finding) do
      :warning -> IO.puts(:stderr, "warning: #{Wording.format(finding)}\n")
      :information -> IO.puts(:stderr, Wording.Models.aside(finding) <> "\n")
    end
  end

  defp print(finding) do
    case Catalogue.fetch!(finding.rule) do
      %{error: nil} -> IO.puts(:stderr, Wording.format(finding) <> "\n")
      %{error: error} -> Mix.shell().error("** (#{inspect(error)}) #{Wording.format(finding)}\n")
    end
  end
end
