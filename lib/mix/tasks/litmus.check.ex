defmodule Mix.Tasks.Litmus.Check do
  @shortdoc "Checks contracts, handlers and clauses, and fails on a finding"

  @moduledoc """
  Checks the project, and exits with status 1 if there is a finding.

      $ mix litmus.check
      $ mix litmus.check --format sarif --output litmus.sarif

  It reports broken contracts and `pure` blocks, and also:

    * `LIT101` - a `rescue` or `catch` clause that can never match
    * `LIT102` - a `case`, `with` or function that misses variants of a closed set
    * `LIT103` - a catch-all clause that can never be reached
    * `LIT106` - an entry of `.litmus.exs` that is unused, or a slip in one of the project's models
    * `LIT107` - a path that can only fail

  A model that is left out for a reason that you cannot mend is a note, which does not fail the check.

  `mix litmus.explain LIT101` explains a code. To accept a finding, name it in `.litmus.exs`:

      [ignore: [{"LIT101", {Shop, :total, 1}}]]

  The project is compiled first. What the compiler prints goes to standard error.

  ## Options

    * `--format` - `text` (the default), `json`, `sarif` or `github`
    * `--output FILE` - writes to a file in place of standard output
    * `--enable CODES` - also looks for `LIT104`, a public function without a bang that can raise;
      `LIT105`, a `@raises` that is wider than it needs to be; or `LIT108`, a `@spec` that the code
      contradicts. Separate the codes with commas
  """

  use Mix.Task

  alias Litmus.CLI
  alias Litmus.Base.Catalogue
  alias Litmus.Check.Lints
  alias Litmus.Reports.Gate

  @impl true
  @spec run([String.t()]) :: :ok
  def run(args) do
    {opts, rest} = CLI.parse!(args, "litmus.check", [enable: :keep], ~w(text json sarif github)a)

    if rest != [],
      do: CLI.usage!("litmus.check", "this task checks the whole project, got: #{hd(rest)}.")

    enabled =
      for {:enable, codes} <- opts,
          code <- String.split(codes, [",", " "], trim: true),
          %{rule: rule} = CLI.ok!(Catalogue.by_code(code)),
          rule in Lints.on_request(),
          uniq: true,
          do: rule

    CLI.Project.run!(fn project ->
      findings = Gate.findings(project, enabled)
      CLI.emit(Gate.Formats.render(opts[:format], findings), opts)
      if Enum.any?(findings, &Gate.fails?/1), do: exit({:shutdown, 1}), else: :ok
    end)
  end
end
