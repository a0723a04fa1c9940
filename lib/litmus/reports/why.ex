defmodule Litmus.Reports.Why do
  @moduledoc false
  # How one function comes to fail in one way.

  alias Litmus.CLI
  alias Litmus.CLI.Project
  alias Litmus.Engine.Answer
  alias Litmus.Query.Profile
  alias Litmus.Reports.CallPath
  alias Litmus.Wording.{Calls, Effects}

  @type failure :: module | :throw | :exit

  @doc "A headline and the shortest path, or the news that there is none."
  @spec text(Profile.t(), failure) :: IO.ANSI.ansidata()
  def text(profile, failure) do
    case Profile.causes(profile, failure) do
      [] ->
        [headline(profile, failure), "\n"]

      [cause | _longer] = causes ->
        [
          :bright,
          headline(profile, failure),
          :reset,
          "\n\n",
          CallPath.text(cause),
          others(causes)
        ]
    end
  end

  @spec headline(Profile.t(), failure) :: String.t()
  def headline(profile, failure) do
    name = Calls.format(profile.mfa)
    verb = Effects.verbs([Profile.effect(failure)])

    case Profile.causes(profile, failure) do
      [] ->
        "#{name} cannot #{verb}#{callbacks(profile)}.#{closed_world(profile)}"

      [%{effect: {_tier, :dynamic}} | _] ->
        "#{name} may #{verb}: not all that it raises is known."

      [%{effect: {:defect, _}} | _] ->
        "#{name} can #{verb}, given a wrong kind of argument."

      _certain ->
        "#{name} can #{verb}."
    end
  end

  @doc """
  The causes of the failure in the function, and in each function of the project and its
  dependencies that those lead through. The engine keeps one path for each call site, so this is
  how the forks further down are found.
  """
  @spec forks(Project.t(), Profile.t(), failure) :: %{mfa => [Answer.cause()]}
  def forks(project, profile, failure) do
    causes = Profile.causes(profile, failure)
    follow(%{profile.mfa => causes}, causes, {project, Project.with_dependencies(), failure})
  end

  defp follow(found, [], _context), do: found

  defp follow(found, causes, {project, ours, failure} = context) do
    callees =
      for cause <- causes,
          [%{action: {:call, callee}}, %{in: callee}] <- Enum.chunk_every(cause.path, 2, 1),
          is_map_key(ours, elem(callee, 0)) and not is_map_key(found, callee),
          into: %{},
          do: {callee, []}

    modules = for {{module, _name, _arity}, _none} <- callees, uniq: true, do: module
    {profiles, _unreadable} = Project.profiles!(project, modules, paths: true)

    new =
      for profile <- profiles,
          is_map_key(callees, profile.mfa),
          into: callees,
          do: {profile.mfa, Profile.causes(profile, failure)}

    follow(Map.merge(found, new), Enum.concat(Map.values(new)), context)
  end

  defp others(causes) do
    case causes |> Enum.uniq_by(&hd(&1.path)) |> length() do
      1 ->
        []

      sites ->
        "\nIt has #{CLI.count(sites - 1, "other path")}. `--format mermaid` draws them all.\n"
    end
  end

  defp closed_world(%{closed_world: true}), do: " That rests on the closed world."
  defp closed_world(_profile), do: ""

  defp callbacks(profile) do
    case for(%{effect: {:callback, position, _how}} <- profile.causes, uniq: true, do: position) do
      [] ->
        ""

      positions ->
        " by itself, but runs the code of argument #{Enum.join(Enum.sort(positions), " and ")}"
    end
  end
end
