defmodule Litmus.Check.Spelling do
  @moduledoc false
  # The findings about misspelt names in `.litmus.exs`. They can be told only once the project is
  # compiled.

  alias Litmus.Settings
  alias Litmus.Base.{Finding, Options, Tags}
  alias Litmus.Check.Declarations
  alias Litmus.Compile.Records

  @doc """
  The tags of `assume:` that no contract names, and that look like a built-in or a forbidden one.
  `contracts` is called only if an assumption has a tag of the user's own.
  """
  @spec of_tags((() -> [Records.entry()])) :: [Finding.t()]
  def of_tags(contracts) do
    own =
      for %{key: :assume, value: {_target, summary}} = entry <- Settings.in_force(),
          tag <- Enum.uniq(summary.tags) -- Tags.built_in(),
          do: {entry, tag}

    named =
      for {kind, _function, tags} when kind in [:forbids, :effects, :performs] <-
            if(own == [], do: [], else: contracts.()),
          tag <- tags,
          do: {tag, kind}

    forbidden = Enum.sort(for {tag, :forbids} <- named, uniq: true, do: tag)

    for {entry, tag} <- own,
        not List.keymember?(named, tag, 0),
        meant = Enum.find(forbidden, &Tags.slip?(tag, &1)) || Tags.near_built_in(tag) do
      message =
        "tags: names #{inspect(tag)}, which is not built in and which no contract names. " <>
          "Did you mean #{inspect(meant)}? If it is a tag of your own, name it in a @performs, @effects or @forbids"

      finding(entry, %{message: message})
    end
  end

  @doc "The names in `unchecked:` that are no exceptions."
  @spec of_unchecked([Settings.Reader.entry()]) :: [Finding.t()]
  def of_unchecked(entries) do
    for %{key: :unchecked, value: failure} = entry <- entries,
        details <- Declarations.of_bound([failure], "unchecked:"),
        do: finding(entry, details)
  end

  @doc """
  The misspelt names in `unchecked:` that these findings are due to. A compile reports no others,
  since a name may belong to another environment or to another application of an umbrella.
  """
  @spec behind([Finding.t()]) :: [Finding.t()]
  def behind([]), do: []

  def behind(findings) do
    raised =
      for %{details: %{bound: _bound}, causes: causes} <- findings,
          %{effect: {:error, exception}} <- causes,
          uniq: true,
          do: inspect(exception)

    Settings.in_force()
    |> Enum.filter(
      &(&1.key == :unchecked and Options.did_you_mean(inspect(&1.value), raised) != "")
    )
    |> of_unchecked()
  end

  defp finding(entry, details),
    do: Finding.new(:invalid, %{module: nil, file: entry.file, line: entry.line}, details)
end
