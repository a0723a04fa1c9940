defmodule Litmus.Reports.Snapshot.Format do
  @moduledoc false
  # The snapshot's file, which every later release must open:
  #
  #     litmus snapshot 1
  #
  #     Shop.name/1: nothing
  #     Shop.total/1: ArgumentError, KeyError, exit
  #
  # It has no files or line numbers, so only a change in behaviour shows in a review.

  alias Litmus.Base.TextFile
  alias Litmus.Reports.Snapshot

  @version 1
  @header "litmus snapshot "

  @spec render(Snapshot.t()) :: iodata
  def render(snapshot) do
    lines =
      for {function, failures} <- Enum.sort(snapshot),
          do:
            "#{function}: #{if failures == [], do: "nothing", else: Enum.join(failures, ", ")}\n"

    [
      "#{@header}#{@version}\n",
      "# What each public function can raise, throw or exit with. `mix litmus.snapshot` writes it.\n\n",
      lines
    ]
  end

  @spec read(Path.t()) :: {:ok, Snapshot.t()} | {:error, String.t()}
  def read(path) do
    with {:ok, text} <- TextFile.read(path) do
      lines = lines(text)

      with :ok <- version(Enum.take(lines, 1), path), do: entries(tl(lines), path, %{})
    end
  end

  @doc """
  Refuses to lose a file that is something else, or that a later release wrote. A damaged snapshot,
  as after a merge, may be replaced.
  """
  @spec replaceable(Path.t()) :: :ok | {:error, String.t()}
  def replaceable(path) do
    with true <- File.regular?(path),
         {:ok, text} <- TextFile.read(path),
         [_ | _] = lines <- lines(text) do
      lines |> Enum.filter(&match?({@header <> _, _number}, &1)) |> Enum.take(1) |> version(path)
    else
      {:error, message} -> {:error, message}
      _absent_or_empty -> :ok
    end
  end

  defp lines(text) do
    for {line, number} <- Enum.with_index(String.split(text, "\n"), 1),
        line = String.trim(line),
        line != "" and not String.starts_with?(line, "#"),
        do: {line, number}
  end

  defp version([{@header <> version, _number}], path) do
    case Integer.parse(String.trim(version)) do
      {@version, ""} ->
        :ok

      {later, ""} when later > @version ->
        {:error,
         "#{path} has version #{later} of the format, and this Litmus reads #{@version}. Upgrade Litmus"}

      _damaged ->
        version([], path)
    end
  end

  defp version(_other, path),
    do: {:error, "#{path} is not a snapshot: it does not start with `#{@header}#{@version}`"}

  defp entries([], _path, snapshot), do: {:ok, snapshot}

  defp entries([{line, number} | lines], path, snapshot) do
    case entry(line) do
      {function, _failures} when is_map_key(snapshot, function) ->
        damaged(path, number, "#{function} is listed twice")

      {function, failures} ->
        entries(lines, path, Map.put(snapshot, function, failures))

      nil ->
        damaged(path, number, "expected a line such as `Shop.total/1: KeyError`, got: #{line}")
    end
  end

  # A name that is not a plain one is quoted, and may then hold any of the separators.
  defp entry(line) do
    word = ~S/(?:"(?:[^"\\]|\\.)*"|[^\s",;])+/

    case Regex.run(~r/^(.+\/\d+)\s*:\s*(#{word}(?:\s*,\s*#{word})*)$/u, line) do
      [_line, function, "nothing"] -> {function, []}
      [_line, function, failures] -> {function, List.flatten(Regex.scan(~r/#{word}/u, failures))}
      nil -> nil
    end
  end

  defp damaged(path, number, complaint),
    do: {:error, "#{path}:#{number}: #{complaint}. `mix litmus.snapshot` writes the file anew"}
end
