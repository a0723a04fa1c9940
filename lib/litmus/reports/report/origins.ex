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

  @doc "A profile with only the causes that show where it is unknown."
  @spec trim(Profile.t()) :: Profile.t()
  def trim(profile) do
    causes =
      for cause <- profile.causes,
          Effects.unknown?(cause.effect),
          do: %{cause | path: Profile.own_steps(cause)}

    %{profile | causes: causes}
  end

  @doc "The given profiles, and those of all the functions that the unknowns of `chosen` lead to."
  @spec profiles!(Project.t(), [mfa], [Profile.t()]) :: profiles
  def profiles!(project, chosen, given) do
    known = {Map.new(given, &{&1.mfa, &1}), MapSet.new(given, &elem(&1.mfa, 0))}
    {known, reached} = follow(project, chosen, known, MapSet.new(chosen))
    elem(read!(project, reached, known), 0)
  end

  @doc "Where the unknown effects of these functions start, and the functions that each reaches."
  @spec reach([mfa], profiles, Project.t()) :: [{t, Answer.effect(), [mfa]}]
  def reach(chosen, profiles, project) do
    chosen = MapSet.new(chosen)

    for effect <- [{:error, :dynamic}, :unknown],
        callers = callers(effect, profiles, project),
        {{kind, _place} = origin, functions} when kind != :own <- callers,
        reached = Enum.filter(walk(functions, callers, MapSet.new()), &(&1 in chosen)),
        reached != [],
        do: {origin, effect, reached}
  end

  # Libraries are not followed, so they are asked about once, at the end.
  defp follow(_project, [], known, reached), do: {known, reached}

  defp follow(project, frontier, known, reached) do
    {profiles, _read} = known = read!(project, frontier, known)

    callees =
      for mfa <- frontier,
          %Profile{causes: causes} <- [profiles[mfa]],
          cause <- causes,
          Effects.unknown?(cause.effect),
          {:call, callee} <- [site(cause).action],
          callee not in reached,
          uniq: true,
          do: callee

    follow(project, Enum.filter(callees, &own?(&1, project)), known, Enum.into(callees, reached))
  end

  defp read!(project, functions, {profiles, read}) do
    modules = for {module, _name, _arity} <- functions, module not in read, uniq: true, do: module
    trimmed = fn _module, profiles -> Enum.map(profiles, &trim/1) end

    {new, _unreadable} =
      Project.profiles!(project, modules, [paths: false, defects: false], trimmed)

    {Enum.into(new, profiles, &{&1.mfa, &1}), Enum.into(modules, read)}
  end

  # The functions that get the effect straight from each origin, or from a function of the project.
  defp callers(effect, profiles, project) do
    for(
      {mfa, profile} <- profiles,
      %{effect: ^effect} = cause <- profile.causes,
      do: {cause, mfa}
    )
    |> Enum.group_by(&next(site(elem(&1, 0)), effect, {profiles, project}), &elem(&1, 1))
  end

  defp walk([], _callers, seen), do: seen

  defp walk([mfa | rest], callers, seen) do
    if mfa in seen,
      do: walk(rest, callers, seen),
      else: walk(Map.get(callers, {:own, mfa}, []) ++ rest, callers, MapSet.put(seen, mfa))
  end

  defp next(%{action: {:call, callee}} = step, effect, {profiles, project}) do
    profile = profiles[callee]

    cond do
      profile && not Enum.any?(profile.causes, &(&1.effect == effect)) -> {:handed, step}
      profile && own?(callee, project) -> {:own, callee}
      true -> {:library, callee}
    end
  end

  defp next(step, _effect, _context), do: {:step, step}

  defp site(cause), do: cause |> Profile.own_steps() |> List.last()
  defp own?({module, _name, _arity}, project), do: is_map_key(project.sources, module)
end
