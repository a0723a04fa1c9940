defmodule Mix.Tasks.Effect do
  @shortdoc "Lists what each function can raise, throw, exit with or perform"

  @moduledoc """
  Lists what each public function can raise, throw, exit with or perform, and the calls that cause
  it. No annotations are needed.

      $ mix effect
      $ mix effect lib/shop Shop Shop.total/1
      $ mix effect --format html --output effects.html

  Each argument is a file, a folder, a module or a function. With none, the whole project is
  reported. It is compiled first.

      Shop.port/1
        Effects: ⟨exn:ArgumentError | exn:KeyError⟩
        Calls: Map.fetch!/2, String.to_integer/1

  A row holds exceptions (`exn:`), `throw`, `exit`, tags such as `file`, and `unknown` for code that
  Litmus cannot see. `exn:dynamic` is an exception that cannot be named. `Itself:` is what the
  function's own code does. `Runs:` names the arguments whose funs or protocols it runs: their
  effects count for the caller. `(closed world)` marks an answer that takes a module which is chosen
  at run time to be one of those in the build.

  Default arities are shown together. The functions that a library's `use` writes into a module are
  only counted, unless you name the module.

  The report ends with a summary, which ranks the causes of unknown answers and names the models
  that are not used or have slips.
  `mix litmus.why` shows the path to one exception.

  ## Options

    * `--defects` - adds the failures that take a wrong kind of argument, as `defect:`
    * `--private` - adds private functions, and generated ones such as `__struct__/1`
    * `--format` - `text` (the default), `json`, `markdown` or `html`. Markdown is for
      documentation, so without `--private` it leaves out what `@doc false` hides
    * `--output FILE` - writes to a file in place of standard output
  """

  use Mix.Task

  alias Litmus.CLI

  alias Litmus.Reports.Report

  @switches [defects: :boolean, private: :boolean]

  @impl true
  @spec run([String.t()]) :: :ok
  def run(args) do
    {opts, names} = CLI.parse!(args, "effect", @switches, [:text, :json, :markdown, :html])
    wanted = [paths: opts[:format] in [:json, :html], defects: opts[:defects] == true]

    CLI.Project.run!(fn project ->
      targets = Enum.map(names, &CLI.Target.read!(&1, project))
      report = Report.new!(project, targets, reach(opts), wanted)
      CLI.emit(render(opts[:format], report, targets, opts), opts)
    end)
  end

  defp reach(opts) do
    cond do
      opts[:private] -> :all
      opts[:format] == :markdown -> :documented
      true -> :public
    end
  end

  defp render(:text, report, targets, opts) do
    in_full =
      if opts[:private], do: :all, else: Enum.map(Report.Selection.named(targets), &inspect/1)

    Report.Text.render(report, %{width: CLI.width(opts), in_full: in_full})
  end

  defp render(:markdown, report, _targets, _opts), do: Report.Markdown.render(report)
  defp render(:json, report, _targets, _opts), do: Report.JSON.render(report)

  defp render(:html, report, _targets, _opts),
    do: Report.HTML.render(report, "#{Mix.Project.config()[:app] || Path.basename(File.cwd!())}")
end
