defmodule Mix.Tasks.Litmus.Why do
  @shortdoc "Shows how a function comes to raise an exception"

  @moduledoc """
  Shows the shortest path from a function to an exception, with the file, line and source of each
  step. The steps inside libraries are folded into their last, unless the function is a library's.

      $ mix litmus.why Shop.total/1 KeyError
      $ mix litmus.why Shop.total/1 exit --format mermaid

  The second argument is an exception, `throw` or `exit`. The function may be private, or belong to
  a dependency. The project is compiled first.

  ## Options

    * `--format` - `text` (the default), or `mermaid` for a flowchart of all the paths and steps
    * `--output FILE` - writes to a file in place of standard output
  """

  use Mix.Task

  alias Litmus.CLI
  alias Litmus.Reports.{Report, Why}
  alias Litmus.Wording.Calls

  @usage "expected a function and an exception, as in `mix litmus.why Shop.total/1 KeyError`."

  @impl true
  @spec run([String.t()]) :: :ok
  def run(args) do
    case CLI.parse!(args, "litmus.why", [], [:text, :mermaid]) do
      {opts, [function, failure]} -> explain(function, failure, opts)
      _too_few_or_many -> CLI.usage!("litmus.why", @usage)
    end
  end

  defp explain(function, failure, opts) do
    CLI.Project.run!(fn project ->
      profile = profile!(CLI.Target.read!(function, project), project)
      failure = CLI.Target.failure!(failure, project)
      CLI.emit(render(opts[:format], project, profile, failure), opts)
    end)
  end

  defp profile!({:function, _module, _name, _arity} = target, project) do
    case elem(Report.Selection.gather!(project, [target], :all, paths: true), 0) do
      [profile] ->
        profile

      profiles ->
        Mix.raise("give an arity: #{Enum.map_join(profiles, " or ", &Calls.format(&1.mfa))}")
    end
  end

  defp profile!(_module_or_path, _project), do: CLI.usage!("litmus.why", @usage)

  defp render(:text, _project, profile, failure), do: Why.text(profile, failure)

  defp render(:mermaid, project, profile, failure) do
    forks = Why.forks(project, profile, failure)
    Why.Mermaid.render(Why.headline(profile, failure), profile.mfa, forks)
  end
end
