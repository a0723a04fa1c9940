defmodule Litmus.Check.Models do
  @moduledoc false
  # The findings about models: the slips in the project's own, and those that are left out where a
  # user would expect them to apply. The compiler, `mix litmus.check` and `mix effect` all show these.
  #
  # What the user can mend is a warning. The rest has the severity `:information`, and fails nothing.

  alias Litmus.{Engine, Settings}
  alias Litmus.Base.Finding
  alias Litmus.Check.Declarations
  alias Litmus.Engine.Answer
  alias Litmus.Wording.Source

  @doc "The findings, sorted. A model that cannot be loaded has none: it fails every question."
  @spec findings([Engine.option()]) :: [Finding.t()]
  def findings(opts) do
    case Engine.models(opts) do
      {:ok, models} ->
        used = for %{status: {:used, app, _slips}} = model <- models, do: {model.source, app}
        models |> Enum.flat_map(&of_model(&1, used, opts)) |> Finding.sort()

      {:error, _reported_by_the_check} ->
        []
    end
  end

  @spec of_model(Answer.model(), [{atom, String.t()}], [Engine.option()]) :: [Finding.t()]
  defp of_model(%{status: {:used, application, slips}} = model, _used, _opts) do
    for slip <- slips do
      slip = %{slip | known: slip.known ++ also_known(slip.kind)}
      finding(model, slip.line, :warning, {:slip, application, slip})
    end
  end

  # There may be a file for each range of a library's versions.
  defp of_model(%{status: {:out_of_range, application, _version, _range}} = model, used, _opts) do
    case {model.source, {model.source, application} in used} do
      {:project, false} -> [finding(model, line(model, "versions"), :warning, model.status)]
      {:project, true} -> [finding(model, line(model, "versions"), :information, model.status)]
      {_other, false} -> [finding(model, 0, :information, model.status)]
      {_other, true} -> []
    end
  end

  defp of_model(%{status: {:invalid, _problem}} = model, _used, _opts),
    do: [finding(model, 0, :information, model.status)]

  defp of_model(%{source: :project, status: {:absent, application}} = model, _used, opts) do
    {severity, problem} = absence(application, Keyword.get(opts, :project, []))
    [finding(model, line(model, "application"), severity, problem)]
  end

  # Nobody expects a shipped model to apply when its library is not in the build.
  defp of_model(%{status: {:absent, _application}}, _used, _opts), do: []

  defp absence(application, ebins) do
    toolchain = Enum.flat_map([:code.lib_dir(), Path.dirname(lib_dir(:elixir))], &applications/1)
    on_path = for ebin <- :code.get_path(), Path.basename(ebin) == "ebin", do: application(ebin)

    cond do
      application in Enum.map(ebins, &application/1) -> {:warning, {:own, application}}
      application in toolchain -> {:warning, {:toolchain, application}}
      application in declared() -> {:information, {:elsewhere, application}}
      true -> {:warning, {:absent, application, on_path -- toolchain}}
    end
  end

  # The dependencies of every environment, and of the other applications of an umbrella.
  defp declared do
    if Settings.mix_project?() do
      config = Mix.Project.config()
      lock = config[:lockfile] |> Source.lines() |> Enum.join("\n")

      for(dependency <- config[:deps], do: Atom.to_string(elem(dependency, 0))) ++
        List.flatten(Regex.scan(~r/"(\w+)": \{/, lock, capture: :all_but_first)) ++
        applications(Path.join(Mix.Project.build_path(), "lib"))
    else
      []
    end
  end

  defp also_known(:no_exception), do: Declarations.likely_exceptions()

  defp also_known(:no_module) do
    for {name, _file, _loaded?} <- :code.all_available(),
        do: String.replace_prefix(":#{name}", ":Elixir.", "")
  end

  defp also_known(_kind), do: []

  # A model that is not the project's has no file there, so it is shown at the list of dependencies.
  defp finding(model, line, severity, problem) do
    file = if model.source == :project, do: model.file, else: project_file()

    details = %{
      key: :models,
      model: name(model),
      source: model.source,
      problem: problem,
      severity: severity
    }

    Finding.new(:unused_setting, %{module: nil, file: file, line: line}, details)
  end

  defp project_file, do: (Settings.mix_project?() && Mix.Project.project_file()) || "nofile"

  defp line(model, key),
    do: (Enum.find_index(Source.lines(model.file), &(&1 =~ ~r/"#{key}"\s*:/)) || 0) + 1

  defp name(%{source: :project, file: file}), do: Source.path(file)
  defp name(%{source: :litmus, file: file}), do: "litmus: priv/models/#{Path.basename(file)}"

  defp name(%{source: :library, file: file}) do
    [folder | path] = file |> Path.expand() |> Path.split() |> Enum.take(-4)
    "#{without_version(folder)}: #{Path.join(path)}"
  end

  defp applications(folder) do
    case File.ls(folder) do
      {:ok, names} -> Enum.map(names, &without_version/1)
      {:error, _reason} -> []
    end
  end

  defp application(ebin),
    do: ebin |> Path.expand() |> Path.dirname() |> Path.basename() |> without_version()

  defp lib_dir(application), do: application |> :code.lib_dir() |> Path.expand()
  defp without_version(folder), do: hd(String.split(folder, "-"))
end
