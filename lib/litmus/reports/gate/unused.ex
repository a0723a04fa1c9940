defmodule Litmus.Reports.Gate.Unused do
  @moduledoc false
  # Finds the entries of `.litmus.exs` that change nothing, and would hide a later fault.

  alias Litmus.{Check, Settings}
  alias Litmus.Base.{Finding, Options}
  alias Litmus.CLI.Project
  alias Litmus.Query.Results
  alias Litmus.Settings.Locations

  @doc "`findings` are those before any was ignored, and `skipped` the codes not looked for."
  @spec findings(Project.t(), [Finding.t()], [String.t()]) :: [Finding.t()]
  def findings(project, findings, skipped) do
    entries = Settings.entries(Locations.own())

    # An entry with no subject is a policy, which need not have an effect today.
    {assumed, ignored} =
      entries |> Enum.filter(& &1.subject) |> Enum.split_with(&(&1.key == :assume))

    matched =
      for finding <- findings,
          subject <- [Finding.subject(finding), finding.module],
          into: MapSet.new(),
          do: {Finding.code(finding), subject}

    idle = Enum.reject(ignored, &(&1.value in matched or elem(&1.value, 0) in skipped))

    unused =
      for entry <- idle ++ unreached(assumed, project) do
        place = %{module: nil, file: entry.file, line: entry.line}
        Finding.new(:unused_setting, place, Map.put(entry, :hint, hint(entry.subject, project)))
      end

    unused ++ Check.Spelling.of_unchecked(entries)
  end

  defp unreached([], _project), do: []

  defp unreached(entries, project) do
    called =
      for {_module, source} <- project.sources,
          {module, _name, _arity} = mfa <- Check.chunk(source, :imports),
          target <- [module, mfa],
          into: MapSet.new(),
          do: target

    entries |> Enum.reject(&(elem(&1.value, 0) in called)) |> untraced(project)
  end

  defp untraced([], _project), do: []

  # The rest may be reached through a dependency or a fun. Each gets a tag of its own, which the
  # engine carries to every caller.
  defp untraced(entries, project) do
    marks =
      for {entry, index} <- Enum.with_index(entries),
          into: %{},
          do: {elem(entry.value, 0), :"assumption #{index}"}

    assume =
      for {target, summary} <- Settings.load().assume,
          do: {target, %{summary | tags: List.wrap(marks[target]) ++ summary.tags}}

    answers =
      Project.survey!(project, Project.modules(project),
        assume: assume,
        cache_dir: nil,
        defects: false
      )

    seen =
      for {module, {:ok, answer}} <- answers,
          function <- answer.functions,
          item <- [module, {module, function.name, function.arity} | function.tags],
          into: MapSet.new(),
          do: item

    Enum.reject(entries, fn %{value: {target, _summary}} ->
      target in seen or marks[target] in seen
    end)
  end

  defp hint(subject, project) do
    module = if is_atom(subject), do: subject, else: elem(subject, 0)

    case Project.survey!(project, [module], []) do
      [{^module, {:ok, answer}}] when is_tuple(subject) ->
        known = for function <- answer.functions, do: {module, function.name, function.arity}
        if subject in known, do: "", else: Results.suggest(subject, known)

      [{^module, {:error, :not_found}}] ->
        names = Enum.map(Map.keys(Project.with_dependencies()), &inspect/1)
        Options.did_you_mean(inspect(module), names)

      _exists ->
        ""
    end
  end
end
