defmodule Litmus.Models.TelemetryTest do
  use Litmus.Models.Case, models: [:telemetry, :telemetry_metrics]

  program(~S"""
  defmodule App.Events do
    def handle(_event, _measurements, _metadata, _config), do: IO.puts(risk(Handler, "event"))

    #=> errors: [], never: [FunctionClauseError], tags: [:state], exits: false
    def event, do: :ok = :telemetry.execute([:app, :done], %{count: 1}, %{})
    #=> errors: [], defects: [FunctionClauseError]
    def any_event(name), do: :telemetry.execute(name, %{})
    #=> errors: [Work], tags: [:state, :time]
    def span, do: :done = :telemetry.span([:app], %{}, fn -> risk(Work, {:done, %{}}) end)
    #=> callbacks: [1]
    def given(fun), do: :telemetry.span([:app], %{}, fun)
    #=> errors: [], tags: [:io, :process, :state], exits: true
    def attach, do: (case :telemetry.attach("id", [:app], &__MODULE__.handle/4, nil) do :ok -> 1; {:error, :already_exists} -> 0 end)
    #=> errors: [MatchError], performs: [:io]
    def attach_many, do: :ok = :telemetry.attach_many("id", [[:app]], &__MODULE__.handle/4, nil)
    #=> errors: [MatchError], exits: true
    def detach, do: :ok = :telemetry.detach("id")
    #=> errors: [], level: :dependent
    def handlers, do: Enum.map(:telemetry.list_handlers([:app]), fn %{id: id} -> id end)
    #=> errors: [], defects: [ArgumentError]
    def metric(name), do: Telemetry.Metrics.counter(name)
  end
  """)
end
