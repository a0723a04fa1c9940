library(version: "1.1.0")

defmodule Telemetry.Metrics do
  def counter(name, opts \\ []), do: risk(ArgumentError, %{name: name, options: opts})
end
