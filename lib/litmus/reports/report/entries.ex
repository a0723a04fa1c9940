defmodule Litmus.Reports.Report.Entries do
  @moduledoc false
  # Words the profiles of one module as the entries of a report.

  alias Litmus.Base.{Bound, Memo}
  alias Litmus.CLI.Project
  alias Litmus.Query.Profile
  alias Litmus.Reports.{CallPath, Report}
  alias Litmus.Wording.{Calls, Effects, Place, Source, Steps}

  @doc "In order of name and arity."
  @spec of_module([Profile.t()], Project.t(), boolean) :: [Report.entry()]
  def of_module([], _project, _paths?), do: []

  def of_module(
        [%{mfa: {module, _name, _arity}, file: file} | _others] = profiles,
        project,
        paths?
      ) do
    place = Place.of(file, module)

    common = %{
      module: inspect(module),
      file: Place.name(place),
      disk: place.disk,
      project: project.sources
    }

    for profile <- Enum.sort_by(profiles, & &1.mfa), do: entry(profile, common, paths?)
  end

  defp entry(%{mfa: {_module, name, arity}} = profile, common, paths?) do
    causes = Enum.filter(profile.causes, &shown?(&1.effect))
    effects = causes |> Enum.map(& &1.effect) |> Enum.uniq() |> Enum.sort_by(&order/1)
    {calls, own} = sites(profile, causes)

    callbacks =
      for %{effect: {:callback, position, _how}} <- profile.causes, uniq: true, do: position

    %{
      module: common.module,
      name: Macro.inspect_atom(:remote_call, name),
      arity: arity,
      private: profile.kind == :defp,
      file: common.file,
      line: profile.line,
      level: profile.level,
      verdict: verdict(effects),
      closed_world: profile.closed_world,
      written_by: written_by(profile, common),
      effects: effects |> Enum.map(&Profile.label/1) |> Enum.dedup(),
      callbacks: Enum.sort(callbacks),
      calls: calls,
      own: own,
      causes:
        if(paths?, do: causes |> Enum.sort_by(&order(&1.effect)) |> CallPath.data(), else: [])
    }
  end

  defp shown?({:callback, _position, _how}), do: false
  defp shown?(effect), do: effect != :diverges

  # A path through a closure has several steps in the function: `Enum.map/2`, then the culprit.
  # A call of itself explains nothing.
  defp sites(profile, causes) do
    sites =
      for cause <- Enum.uniq_by(causes, & &1.path),
          site <- Profile.own_steps(cause),
          site.action != {:call, profile.mfa},
          uniq: true,
          do: site

    {calls, others} = sites |> Enum.map(&{&1, call(&1)}) |> Enum.split_with(&elem(&1, 1))
    lines = MapSet.new(calls, fn {site, _callee} -> site.line end)

    # A call that is on the line explains it better than one that it leads to.
    own =
      for {site, nil} <- others,
          not (match?({:call, _callee}, site.action) and site.line in lines),
          uniq: true,
          do: %{action: Steps.action(site, [], CallPath.source(site)), line: site.line}

    {calls |> Enum.map(&elem(&1, 1)) |> Enum.uniq() |> Enum.sort(),
     Enum.sort_by(own, &{&1.line, &1.action})}
  end

  defp call(%{action: {:call, callee}} = step) do
    unless Calls.unwritten?(callee, step, CallPath.source(step)),
      do: format(Calls.as_written(callee, step, []))
  end

  defp call(%{action: {:undefined, callee}}), do: format(callee)
  defp call(%{action: {:unknown, {:module, callee, _why}}}), do: format(callee)
  defp call(_step), do: nil

  defp format(callee), do: Memo.fetch({__MODULE__, callee}, fn -> Calls.format(callee) end)

  # A library's macro may also rewrite the user's own `def`, or make a function of a template.
  defp written_by(%{written_by: writer} = profile, %{disk: disk} = common) do
    own? =
      writer == nil or is_map_key(common.project, writer) or disk == nil or
        Source.lines(disk) == [] or
        (Source.line(disk, profile.line) || "") =~ ~r/^\s*def(?!module)/ or
        Enum.any?(profile.causes, &String.ends_with?(hd(&1.path).file, "eex"))

    unless own?, do: inspect(writer)
  end

  defp verdict(effects) do
    cond do
      Enum.any?(effects, &Effects.unknown?/1) -> :unknown
      Enum.any?(effects, &Bound.needed_for/1) -> :can_fail
      true -> :no_failure
    end
  end

  defp order(effect), do: {rank(effect), Profile.label(effect)}

  defp rank({:error, _exception}), do: 0
  defp rank({:defect, _exception}), do: 1
  defp rank(:throw), do: 2
  defp rank(:exit), do: 3
  defp rank({:tag, _tag, _level}), do: 4
  defp rank(:unknown), do: 5
end
