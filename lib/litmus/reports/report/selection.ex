defmodule Litmus.Reports.Report.Selection do
  @moduledoc false
  # Chooses the functions that `mix effect` reports. One that is named is always among them.

  alias Litmus.CLI.{Project, Target}
  alias Litmus.Query.Profile

  @typedoc "`:documented` leaves out what `@doc false` and `@moduledoc false` hide."
  @type reach :: :all | :public | :documented

  @typedoc """
  `all` has every profile of the modules that were read. `named` has the modules that a target
  names, where a path only holds them.
  """
  @type t :: %{
          chosen: [Profile.t()],
          all: [Profile.t()],
          named: [module],
          paths: boolean,
          unreadable: [{module, String.t()}]
        }

  @doc "No targets mean the whole project."
  @spec new!(Project.t(), [Target.t()], reach, paths: boolean, defects: boolean) :: t
  def new!(project, [], reach, opts),
    do: new!(project, [{:files, Project.modules(project)}], reach, opts)

  def new!(project, targets, reach, opts) do
    modules = targets |> Enum.flat_map(&Target.modules/1) |> Enum.uniq()
    {profiles, unreadable} = Project.profiles!(project, modules, opts)
    named = for target <- targets, elem(target, 0) != :files, do: elem(target, 1)

    for {module, message} <- unreadable, module in named, do: Mix.raise(message)

    by_module = Enum.group_by(profiles, &elem(&1.mfa, 0))

    chosen =
      for target <- targets,
          module <- Target.modules(target),
          profile <- choose(target, module, Map.get(by_module, module, []), reach),
          do: profile

    chosen = Enum.uniq_by(chosen, & &1.mfa)
    %{chosen: chosen, all: profiles, named: named, paths: opts[:paths], unreadable: unreadable}
  end

  defp choose({:function, _, _, _} = target, _module, profiles, _reach),
    do: Target.functions!(target, profiles)

  defp choose(_target, _module, profiles, :all),
    do: Enum.filter(profiles, &(&1.kind in [:def, :defp]))

  defp choose(_target, _module, profiles, :public), do: Enum.filter(profiles, &Profile.public?/1)

  defp choose(target, module, profiles, :documented) do
    public = choose(target, module, profiles, :public)

    case Code.fetch_docs(module) do
      {:docs_v1, _, _, _, :hidden, _, _docs} when elem(target, 0) == :files -> []
      {:docs_v1, _, _, _, _doc, _, docs} -> without_hidden(public, module, docs)
      {:error, _no_docs} -> public
    end
  end

  defp without_hidden(profiles, module, docs) do
    hidden =
      for {{:function, name, arity}, _line, _signature, :hidden, meta} <- docs,
          left_out <- 0..Map.get(meta, :defaults, 0),
          do: {module, name, arity - left_out}

    Enum.reject(profiles, &(&1.mfa in hidden))
  end
end
