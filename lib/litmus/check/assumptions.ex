defmodule Litmus.Check.Assumptions do
  @moduledoc false
  # Gives a finding about unknown code what its `assume:` must list. Its own causes are not enough:
  # they lack what the promise allows, and what a handler stops on the way.

  alias Litmus.Engine
  alias Litmus.Base.Finding
  alias Litmus.Query.Known
  alias Litmus.Wording.Remedies

  @doc "Puts a `t:Litmus.Query.Known.t/0` under `:known` in the details, where one is needed."
  @spec attach([Finding.t()], [Engine.option()]) :: [Finding.t()]
  def attach(findings, opts) do
    subjects = for finding <- findings, do: Remedies.subjects(finding.causes)

    case Known.of(Enum.concat(subjects), opts) do
      {:ok, known} ->
        Enum.zip_with(findings, subjects, fn
          finding, [] -> finding
          finding, own -> put_in(finding.details[:known], Map.take(known, own))
        end)

      # No assumption is printed then.
      {:error, _reason} ->
        findings
    end
  end
end
