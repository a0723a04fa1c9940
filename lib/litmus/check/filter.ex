defmodule Litmus.Check.Filter do
  @moduledoc false
  # Leaves out the findings that the project ignores, and those that only echo another.
  #
  # When `a` calls `b` and one origin breaks the contracts of both, mending `b` may mend `a`, so
  # `b` alone is reported. The echo must have the longer path: in a cycle, one always remains.

  alias Litmus.Settings
  alias Litmus.Base.Finding

  @function_rules [:raises, :require_raises, :callback_raises, :effects, :forbids]

  @spec apply([Finding.t()], Settings.t()) :: [Finding.t()]
  def apply(findings, settings \\ Settings.load()) do
    findings |> Enum.reject(&ignored?(&1, settings.ignore)) |> without_echoes() |> Finding.sort()
  end

  defp ignored?(finding, ignore) do
    code = Finding.code(finding)
    Enum.any?([Finding.subject(finding), finding.module, nil], &({code, &1} in ignore))
  end

  defp without_echoes(findings) do
    reported =
      for %{rule: rule} = finding when rule in @function_rules <- findings,
          cause <- finding.causes,
          reduce: %{} do
        reported ->
          length = length(cause.path)
          Map.update(reported, key(Finding.subject(finding), cause), length, &min(&1, length))
      end

    Enum.flat_map(findings, fn
      %{rule: rule} = finding when rule in [:invalid, :unchecked, :shown] ->
        [finding]

      finding ->
        case Enum.split_with(finding.causes, &echo?(&1, Finding.subject(finding), reported)) do
          {[], _all} ->
            [finding]

          # The fix must still compile once the callee has declared what it echoes.
          {echoes, own} ->
            effects = Enum.map(echoes, & &1.effect)
            details = Map.update(finding.details, :also, effects, &(&1 ++ effects))
            Finding.caused(finding.rule, own, Map.from_struct(finding), details)
        end
    end)
  end

  defp echo?(cause, subject, reported) do
    length = length(cause.path)

    Enum.any?(
      cause.path,
      &(&1.in != subject and Map.get(reported, key(&1.in, cause), length) < length)
    )
  end

  defp key(function, cause), do: {function, cause.effect, List.last(cause.path)}
end
