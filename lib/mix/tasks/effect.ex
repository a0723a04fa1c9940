defmodule Mix.Tasks.Effect do
  @shortdoc "Lists what each function can raise, throw, exit with or perform"

  @moduledoc """
  Lists what each public function can raise, throw, exit with or perform, and the calls that cause
  it. No annotations are needed.

      $ mix effect
      $ mix effect lib/shop Shop.Cart Shop.total/1
      $ mix effect --format html --output effects.html

  Each argument is a file, a folder, a module or a function. With none, the whole project is
  reported. It is compiled first.

      Shop.port/1
        Effects: ⟨exn:ArgumentError | exn:KeyError⟩
        Calls: Map.fetch!/2, String.to_integer/1

  A row holds exceptions (`exn:`), `throw`, `exit`, tags such as `file`, and `unknown` for code that
  Litmus cannot see. `exn:dynamic` is an exception that cannot be named. `Itself:` is what the
  function's own code does. `Runs:` names the arguments whose funs or protocols it runs: their
  effects count for the caller.

  The report ends with a summary, which ranks the causes of unknown answers.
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
  alias Litmus.Base.JSON
  alias Litmus.Reports.Report

  @switches [defects: :boolean, private: :boolean]

  @impl true
  @spec run([String.t()]) :: :ok
  def run(args) do
    {opts, names} = CLI.parse!(args, "effect", @switches, [:text, :json, :markdown, :html])
    project = CLI.Project.compile!()
    targets = Enum.map(names, &CLI.Target.read!(&1, project))
    {profiles, unreadable} = Report.Selection.profiles!(project, targets, reach(opts))

    profiles
    |> Report.new(unreadable, opts[:defects] == true)
    |> render(opts[:format])
    |> CLI.emit(opts)
  end

  defp reach(opts) do
    cond do
      opts[:private] -> :all
      opts[:format] == :markdown -> :documented
      true -> :public
    end
  end

  defp render(report, :text), do: Report.Text.render(report)
  defp render(report, :markdown), do: Report.Markdown.render(report)
  defp render(report, :json), do: JSON.document(Map.put(report, :version, 1))

  defp render(report, :html),
    do: Report.HTML.render(report, "#{Mix.Project.config()[:app] || Path.basename(File.cwd!())}")
end
