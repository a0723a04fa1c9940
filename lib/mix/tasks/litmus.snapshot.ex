defmodule Mix.Tasks.Litmus.Snapshot do
  @shortdoc "Records what the public API can raise, or checks it against the record"

  @moduledoc """
  Writes what each public function can raise, throw or exit with to `litmus.snapshot`, a sorted
  text file to commit and review.

      $ mix litmus.snapshot
      $ mix litmus.snapshot --check

  With `--check` nothing is written. The task exits with status 1, and shows the path, when a
  function can fail in a way that the file does not list: after an edit, or after the upgrade of a
  dependency. Failing in fewer ways passes.

  The project is compiled first. A failed write leaves the old file whole.

  ## Options

    * `--check` - compares with the file
    * `--file FILE` - the file to use in place of `litmus.snapshot`
  """

  use Mix.Task

  alias Litmus.CLI
  alias Litmus.Base.TextFile
  alias Litmus.Reports.{Report, Snapshot}
  alias Litmus.Reports.Snapshot.Format

  @impl true
  @spec run([String.t()]) :: :ok
  def run(args) do
    {opts, rest} = CLI.parse!(args, "litmus.snapshot", check: :boolean, file: :string)

    if rest != [],
      do:
        CLI.usage!(
          "litmus.snapshot",
          "unexpected argument #{hd(rest)}. A file goes after --file."
        )

    path = Keyword.get(opts, :file, "litmus.snapshot")
    if opts[:check], do: check(path), else: write(path)
  end

  defp write(path) do
    CLI.ok!(Format.replaceable(path))
    snapshot = CLI.Project.run!(&Snapshot.new(profiles!(&1, [], paths: false)))
    CLI.ok!(TextFile.write(path, Format.render(snapshot)))
    Mix.shell().info("Wrote #{CLI.count(map_size(snapshot), "function")} to #{path}.")
  end

  defp check(path) do
    unless File.exists?(path),
      do: Mix.raise("there is no #{path}. `mix litmus.snapshot` writes it")

    recorded = CLI.ok!(Format.read(path))
    CLI.Project.run!(&compare(&1, recorded, path))
  end

  defp compare(project, recorded, path) do
    profiles = profiles!(project, [], paths: false)

    case Snapshot.gains(recorded, profiles) do
      [] ->
        drift = Snapshot.drift(recorded, Snapshot.new(profiles))

        Mix.shell().info(
          String.trim("No function can fail in a way that #{path} does not list. #{drift}")
        )

      gains ->
        modules = for %{mfa: {module, _name, _arity}} <- gains, uniq: true, do: module
        gains = Snapshot.gains(recorded, profiles!(project, [{:files, modules}], paths: true))

        CLI.emit([
          Enum.map(gains, &Snapshot.describe/1),
          "#{CLI.count(length(gains), "function")} can fail in a way that #{path} does not list. ",
          "If that is meant, run `mix litmus.snapshot`.\n"
        ])

        exit({:shutdown, 1})
    end
  end

  # A snapshot without one of the modules would pass for a whole one.
  defp profiles!(project, targets, opts) do
    case Report.Selection.gather!(project, targets, :public, [defects: false] ++ opts) do
      {profiles, []} -> profiles
      {_profiles, unreadable} -> Mix.raise(Enum.map_join(unreadable, "\n", &elem(&1, 1)))
    end
  end
end
