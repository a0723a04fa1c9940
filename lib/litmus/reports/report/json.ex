defmodule Litmus.Reports.Report.JSON do
  @moduledoc false
  # A report as JSON. Paths share most of their steps, and each is encoded once.

  alias Litmus.Base.{JSON, Memo}
  alias Litmus.Reports.Report

  @spec render(Report.t()) :: String.t()
  def render(report) do
    functions =
      for entry <- report.functions do
        causes = for cause <- entry.causes, do: %{cause | path: Enum.map(cause.path, &step/1)}
        JSON.encoded(%{entry | causes: causes})
      end

    JSON.document(Map.merge(report, %{functions: functions, version: 1}))
  end

  defp step(step), do: Memo.fetch({__MODULE__, step}, fn -> JSON.encoded(step) end)
end
