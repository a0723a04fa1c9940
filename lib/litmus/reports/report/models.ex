defmodule Litmus.Reports.Report.Models do
  @moduledoc false
  # Tells of the models that are left out, in whole or in part, where a user would expect them to
  # apply. Nobody expects that of a shipped model whose library is not in the build.

  alias Litmus.Engine.Answer
  alias Litmus.Wording.Source

  @type note :: %{file: String.t(), message: String.t()}

  @spec notes([Answer.model()]) :: [note]
  def notes(models) do
    used =
      for %{status: {:used, application, _lacks}} = model <- models,
          do: {model.source, application}

    notes =
      for model <- models, not replaced?(model, used), complaint = complaint(model) do
        file = file(model)
        %{file: file, message: "#{file} #{complaint}"}
      end

    Enum.sort_by(notes, & &1.message)
  end

  # A library may have a file for each range of its versions.
  defp replaced?(%{source: source, status: {:out_of_range, application, _version, _range}}, used),
    do: source != :project and {source, application} in used

  defp replaced?(_model, _used), do: false

  defp complaint(%{status: {:out_of_range, application, version, range}}),
    do: "is not used: it is for #{application} #{range}, and the build has #{version}."

  defp complaint(%{status: {:invalid, problem}}),
    do: "is not used, as it is badly written: #{problem}"

  defp complaint(%{source: :project, status: {:absent, application}}),
    do: "is not used: the build has no application #{application}."

  defp complaint(%{source: :project, status: {:used, application, [_ | _] = lacks}}) do
    names = Enum.map_join(lacks, ", ", &inspect/1)
    "names #{names}, which #{application} does not have. Those entries are not used."
  end

  defp complaint(_used_or_not_expected), do: nil

  defp file(%{source: :project, file: file}), do: Source.path(file)
  defp file(%{source: :litmus, file: file}), do: "litmus: priv/models/#{Path.basename(file)}"

  defp file(%{source: :library, file: file}) do
    [folder | path] = file |> Path.expand() |> Path.split() |> Enum.take(-4)
    "#{hd(String.split(folder, "-"))}: #{Path.join(path)}"
  end
end
