defmodule Litmus.Reports.Report.Selection do
  @moduledoc false
  # Chooses the functions that `mix effect` reports. One that is named is always among them.

  alias Litmus.CLI.{Project, Target}
  alias Litmus.Query.Profile

  @typedoc "`:documented` leaves out what `@doc false` and `@moduledoc false` hide."
  @type reach :: :all | :public | :documented

  @doc """
  What `keep` makes of the chosen profiles of each module, given all of its profiles too; and a
  message for each module that cannot be read. No targets mean the whole project.
  """
  @spec gather!(
          Project.t(),
          [Target.t()],
          reach,
          [paths: boolean, defects: boolean],
          ([Profile.t()], [Profile.t()] -> [kept])
        ) ::
          {[kept], [{module, String.t()}]}
        when kept: term
  def gather!(project, targets, reach, opts, keep \\ fn chosen, _all -> chosen end) do
    targets = if targets == [], do: [{:files, Project.modules(project)}], else: targets
    pairs = for target <- targets, module <- Target.modules(target), do: {module, target}
    by_module = Enum.group_by(pairs, &elem(&1, 0), &elem(&1, 1))

    {kept, unreadable} =
      Project.profiles!(project, Map.keys(by_module), opts, fn module, profiles ->
        by_module[module]
        |> Enum.flat_map(&choose(&1, module, profiles, reach))
        |> Enum.uniq_by(& &1.mfa)
        |> keep.(profiles)
      end)

    for {module, message} <- unreadable, module in named(targets), do: Mix.raise(message)
    {kept, unreadable}
  end

  @doc "The modules that a target names, where a path only holds them."
  @spec named([Target.t()]) :: [module]
  def named(targets), do: for(target <- targets, elem(target, 0) != :files, do: elem(target, 1))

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
