defmodule Litmus.Reports.Report.Origins do
  @moduledoc false
  # Follows an unknown answer through the project's functions to where it starts: a step of the
  # project's own, or a library's function that it calls.
  #
  # It reads only each function's own steps, which cached answers have. So it judges a callee by its
  # answer for any arguments: if that is definite, the unknown came with the call.

  alias Litmus.CLI.Project
  alias Litmus.Engine.Answer
  alias Litmus.Query.Profile
  alias Litmus.Wording.Effects

  @typedoc "`:handed` is a call of a function that is definite by itself."
  @type t :: {:step | :handed, Answer.step()} | {:library, mfa}

  @type profiles :: %{mfa => Profile.t()}

  @doc "The given profiles, and those of all the functions that the unknowns of `chosen` lead to."
  @spec profiles!(Project.t(), [Profile.t()], [Profile.t()]) :: profiles
  def profiles!(project, chosen, given) do
    read = MapSet.new(given, &elem(&1.mfa, 0))
    gather(project, chosen, Map.new(given, &{&1.mfa, &1}), {read, MapSet.new(chosen, & &1.mfa)})
  end

  @doc "Where the function's unknown effects start, each with the effect."
  @spec of(Profile.t(), profiles, Project.t()) :: [{t, Answer.effect()}]
  def of(profile, profiles, project) do
    for effect <- [{:error, :dynamic}, :unknown],
        origin <- walk([profile], effect, MapSet.new([profile.mfa]), {profiles, project}),
        uniq: true,
        do: {origin, effect}
  end

  defp gather(_project, [], profiles, _done), do: profiles

  defp gather(project, frontier, profiles, {read, followed}) do
    callees =
      for profile <- frontier,
          cause <- profile.causes,
          Effects.unknown?(cause.effect),
          {:call, callee} <- [site(cause).action],
          callee not in followed,
          uniq: true,
          do: callee

    modules = for {module, _name, _arity} <- callees, module not in read, uniq: true, do: module
    {new, _unreadable} = Project.profiles!(project, modules, paths: false, defects: false)
    profiles = Enum.into(new, profiles, &{&1.mfa, &1})
    own = for callee <- callees, own?(callee, project), profile = profiles[callee], do: profile
    gather(project, own, profiles, {Enum.into(modules, read), Enum.into(callees, followed)})
  end

  defp walk([], _effect, _seen, _context), do: []

  defp walk(frontier, effect, seen, context) do
    found =
      for profile <- frontier,
          %{effect: ^effect} = cause <- profile.causes,
          do: next(site(cause), effect, context)

    {callees, origins} = Enum.split_with(found, &is_struct(&1, Profile))
    callees = callees |> Enum.reject(&(&1.mfa in seen)) |> Enum.uniq_by(& &1.mfa)
    origins ++ walk(callees, effect, Enum.into(callees, seen, & &1.mfa), context)
  end

  defp next(%{action: {:call, callee}} = step, effect, {profiles, project}) do
    profile = profiles[callee]

    cond do
      profile && not Enum.any?(profile.causes, &(&1.effect == effect)) -> {:handed, step}
      profile && own?(callee, project) -> profile
      true -> {:library, callee}
    end
  end

  defp next(step, _effect, _context), do: {:step, step}

  defp site(cause), do: cause |> Profile.own_steps() |> List.last()
  defp own?({module, _name, _arity}, project), do: is_map_key(project.sources, module)
end
