defmodule Litmus.CLI.Target do
  @moduledoc false
  # Reads what a user names on the command line: a path, a module, a function or an exception.

  alias Litmus.Check
  alias Litmus.Base.{Compiler, Options}
  alias Litmus.CLI.Project
  alias Litmus.Query.{Profile, Results}

  @typedoc "A function with the arity `nil` stands for all of that name."
  @type t :: {:files, [module]} | {:module, module} | {:function, module, atom, arity | nil}

  @spec read!(String.t(), Project.t()) :: t
  def read!(text, project) do
    # A name comes before a folder: where case is ignored, `Config` would be `config/`.
    cond do
      File.regular?(text) -> {:files, under!(text, project)}
      name = Path.extname(text) not in ~w(.ex .exs .erl) && name(text) -> known!(name, project)
      File.dir?(text) -> {:files, under!(text, project)}
      File.regular?(text <> ".ex") -> {:files, under!(text <> ".ex", project)}
      true -> Mix.raise(neither(text, project))
    end
  end

  @spec modules(t) :: [module]
  def modules({:files, modules}), do: modules
  def modules({:module, module}), do: [module]
  def modules({:function, module, _name, _arity}), do: [module]

  @doc "The profiles of a named function, of which there is at least one."
  @spec functions!(t, [Profile.t()]) :: [Profile.t(), ...]
  def functions!({:function, module, name, arity}, profiles) do
    with [] <-
           for(%{mfa: {^module, ^name, any}} = each <- profiles, arity in [nil, any], do: each) do
      known = for %{mfa: {^module, _name, _arity} = mfa} <- profiles, do: mfa
      written = "#{inspect(module)}.#{Macro.inspect_atom(:remote_call, name)}"
      hint = Results.suggest({module, name, arity || 0}, known)
      Mix.raise("there is no function #{written}#{if arity, do: "/#{arity}"}.#{hint}")
    end
  end

  @spec failure!(String.t(), Project.t()) :: module | :throw | :exit
  def failure!(text, _project) when text in ~w(throw :throw), do: :throw
  def failure!(text, _project) when text in ~w(exit :exit), do: :exit

  def failure!(text, project) do
    with {:module, module} <- name(String.replace_prefix(text, "exn:", "")),
         true <- Code.ensure_loaded?(module) and function_exported?(module, :exception, 1) do
      module
    else
      _other ->
        hint = Options.did_you_mean(text, ["throw", "exit" | module_names(project)] -- [text])
        Mix.raise("expected an exception, throw or exit, got: #{text}.#{hint}")
    end
  end

  defp name(text) do
    case Compiler.quietly(fn -> Code.string_to_quoted(text, warnings: false) end) do
      {:ok, quoted} -> from_quoted(quoted)
      {:error, _syntax} -> nil
    end
  end

  defp from_quoted({:&, _meta, [function]}), do: from_quoted(function)

  defp from_quoted({:/, _meta, [function, arity]}) when arity in 0..255 do
    case from_quoted(function) do
      {:function, module, name, nil} -> {:function, module, name, arity}
      _other -> nil
    end
  end

  defp from_quoted({{:., _, [module, name]}, _meta, []}) do
    case from_quoted(module) do
      {:module, module} -> {:function, module, name, nil}
      _other -> nil
    end
  end

  defp from_quoted({:__aliases__, _meta, [first | _] = parts}) when is_atom(first),
    do: {:module, Module.concat(parts)}

  defp from_quoted(module) when is_atom(module), do: {:module, module}
  defp from_quoted(_other), do: nil

  defp known!(target, project) do
    [module] = modules(target)

    if Map.has_key?(project.sources, module) or :code.which(module) != :non_existing do
      target
    else
      hint = Options.did_you_mean(inspect(module), module_names(project))
      Mix.raise("there is no module #{inspect(module)}.#{hint}")
    end
  end

  defp module_names(project) do
    built_in = Application.spec(:elixir, :modules)
    others = Map.keys(Map.merge(Project.with_dependencies(), project.sources))
    Enum.map(others ++ built_in, &inspect/1)
  end

  defp under!(path, project) do
    with [] <- under(path, project.sources), [] <- under(path, Project.with_dependencies()) do
      Mix.raise("no module of the #{Mix.env()} build is defined in #{path}")
    end
  end

  # Files are told apart by identity, because a link gives one file several paths.
  defp under(path, sources) do
    wanted = identity(Path.expand(path))

    for {module, file} <- files(sources),
        file
        |> Path.split()
        |> Enum.scan(&Path.join(&2, &1))
        |> Enum.any?(&(identity(&1) == wanted)),
        do: module
  end

  defp identity(path) do
    case File.stat(path) do
      {:ok, %{inode: inode, major_device: device}} when inode != 0 -> {device, inode}
      _no_inode -> path
    end
  end

  defp files(sources) do
    for {module, source} <- sources,
        file = Check.chunk(source, :compile_info)[:source],
        do: {module, Path.expand(to_string(file))}
  end

  defp neither(text, project) do
    paths = for {_module, file} <- files(project.sources), do: Path.relative_to_cwd(file)
    hint = Options.did_you_mean(text, paths ++ Enum.map(Project.modules(project), &inspect/1))
    "#{text} is not a path, a module or a function such as Shop.total/1.#{hint}"
  end
end
