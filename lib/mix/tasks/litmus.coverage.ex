defmodule Mix.Tasks.Litmus.Coverage do
  @shortdoc "Runs the tests, and says which errors they never saw"

  @moduledoc """
  Runs the tests, and says which of the errors that each public function can raise were seen and
  which never were, with the path to each. Throws and exits count as errors.

      $ mix litmus.coverage
      $ mix litmus.coverage test/shop_test.exs --seed 0
      $ mix litmus.coverage --threshold 80 --format html --output coverage.html

  It also lists the `rescue` and `catch` clauses that never ran. An exception that was seen and not
  predicted is shown apart: that is a fault of Litmus, or a broken assumption.

  It runs in the `:test` environment unless `MIX_ENV` is set, and fails if a test does.

  ## Options

    * `--threshold PERCENT` - exits with status 1 if a smaller share of the errors was seen
    * `--format` - `text` (the default), `json` or `html`. With the last two and no `--output`,
      what the tests print goes to standard error
    * `--output FILE` - writes the report to a file in place of standard output

  Every other argument goes to `mix test`, except `--cover`, which cannot run at the same time.
  """

  use Mix.Task

  alias Litmus.Base.JSON
  alias Litmus.CLI
  alias Litmus.Coverage.{Predictions, Report, Suite, Tracer}

  @task "litmus.coverage"
  @own ~w(--threshold --format --output)

  @impl true
  @spec run([String.t()]) :: :ok
  def run(args) do
    {own, test_args} = split(args)
    {opts, []} = CLI.parse!(own, @task, [threshold: :string], [:text, :json, :html])
    threshold = threshold!(opts[:threshold])

    if "--cover" in test_args,
      do: CLI.usage!(@task, "--cover loads its own copy of each module, so run it separately.")

    measure = &measure(&1, test_args, threshold, opts)
    Suite.in_test_env(@task, args, fn -> CLI.Project.run!(measure) end)
  end

  defp measure(project, test_args, threshold, opts) do
    files = project.ebins |> Tracer.files() |> Map.take(CLI.Project.modules(project))
    predictions = Predictions.of(project, files)
    report = Report.new(predictions, trace(files, test_args, opts))
    CLI.emit(render(report, opts[:format]), opts)
    if opts[:output], do: Mix.shell().info(Report.totals(report))
    hold(report, threshold)
  end

  defp split([]), do: {[], []}

  defp split([switch, value | rest]) when switch in @own do
    {own, others} = split(rest)
    {[switch, value | own], others}
  end

  defp split([arg | rest]) do
    {own, others} = split(rest)
    if hd(String.split(arg, "=")) in @own, do: {[arg | own], others}, else: {own, [arg | others]}
  end

  defp threshold!(nil), do: 0

  defp threshold!(text) do
    case Float.parse(text) do
      {percent, unit} when unit in ["", "%"] and percent >= 0 and percent <= 100 -> percent
      _other -> CLI.usage!(@task, "--threshold takes a number from 0 to 100, got: #{text}.")
    end
  end

  defp trace(files, test_args, opts) do
    if opts[:format] == :text or opts[:output],
      do: Suite.trace(files, test_args),
      else: CLI.Stdout.aside(fn -> Suite.trace(files, test_args) end)
  end

  defp render(report, :text), do: Report.Text.render(report)
  defp render(report, :json), do: JSON.document(Map.put(report, :version, 1))

  defp render(report, :html),
    do: Report.HTML.render(report, "#{Mix.Project.config()[:app] || Path.basename(File.cwd!())}")

  defp hold(%{summary: summary}, threshold)
       when summary.seen * 100 < threshold * summary.errors do
    wanted = String.trim_trailing("#{threshold}", ".0")
    Mix.shell().error("Error coverage is #{summary.percent}%, below the threshold of #{wanted}%")
    exit({:shutdown, 1})
  end

  defp hold(_report, _threshold), do: :ok
end
