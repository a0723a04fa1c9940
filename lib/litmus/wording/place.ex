defmodule Litmus.Wording.Place do
  @moduledoc false
  # Says whose a source file is. The path that the compiler recorded does not: it may name the
  # machine that built Elixir, or be relative to a dependency's folder and so look like the
  # project's own.

  alias Litmus.Base.Memo

  @enforce_keys [:application, :path, :disk]
  defstruct @enforce_keys

  @typedoc """
  `application` is `nil` for the project's files. `path` is relative to the application, and `disk`
  is where the text may be read.
  """
  @type t :: %__MODULE__{application: String.t() | nil, path: String.t(), disk: Path.t() | nil}

  @doc "`module` is one that has code from the file."
  @spec of(String.t(), module | nil) :: t
  def of(file, module) do
    Memo.fetch({__MODULE__, file, module}, fn ->
      if Path.type(file) == :absolute, do: absolute(file, module), else: relative(file, module)
    end)
  end

  @doc "Such as `lib/shop.ex` or `ecto: lib/ecto/repo.ex`."
  @spec name(t) :: String.t()
  def name(%{application: nil, path: path}), do: path
  def name(%{application: application, path: path}), do: "#{application}: #{path}"

  # A dependency may lie inside the project, and the project inside a dependency.
  defp absolute(file, module) do
    folders = Path.split(file)

    inside =
      for {application, root, name} <- Memo.fetch(:roots, &roots/0),
          name in folders,
          path = Path.relative_to(file, root),
          Path.type(path) != :absolute,
          do: %__MODULE__{application: application, path: path, disk: file}

    Enum.min_by(inside, &byte_size(&1.path), fn -> elsewhere(file, module) end)
  end

  defp relative(file, module) do
    owner = application(module)

    if owner == nil and File.exists?(file) do
      # What a dependency's macro wrote may have a path such as `deps/ecto/lib/ecto/repo.ex`.
      with %{application: nil} <- absolute(Path.expand(file), module),
           do: %__MODULE__{application: nil, path: file, disk: file}
    else
      found =
        for {application, root} <- dependencies(),
            disk = Path.join(root, file),
            File.exists?(disk),
            do: %__MODULE__{application: application, path: file, disk: disk}

      Enum.max_by(found, &(&1.application == owner), fn -> elsewhere(file, module) end)
    end
  end

  defp elsewhere(file, module) do
    disk = if Path.type(file) == :absolute, do: file
    path = String.replace(file, ~r{^.*/(?=(lib|src|include)/)}, "")
    path = if Path.type(path) == :absolute, do: Path.basename(path), else: path

    # What `use GenServer` writes into the project's module keeps the name of Elixir's file.
    case application(module) || (not File.exists?(file) && application(namesake(path))) do
      none when none in [nil, false] -> %__MODULE__{application: nil, path: file, disk: disk}
      application -> %__MODULE__{application: application, path: path, disk: disk}
    end
  end

  defp namesake("lib/" <> path), do: Module.concat([Macro.camelize(Path.rootname(path))])
  defp namesake(_other), do: nil

  defp application(nil), do: nil

  defp application(module) do
    name =
      case Memo.fetch(:applications, &applications/0) do
        %{^module => application} -> Atom.to_string(application)
        %{} -> by_file(:code.which(module))
      end

    if name not in own(), do: name
  end

  defp applications do
    for {application, _description, _version} <- Application.loaded_applications(),
        module <- Application.spec(application, :modules) || [],
        into: %{},
        do: {module, application}
  end

  defp by_file(:preloaded), do: "erts"
  defp by_file([_ | _] = beam), do: beam |> List.to_string() |> Path.dirname() |> by_folder()
  defp by_file(_no_file), do: nil

  defp by_folder(ebin) do
    if Path.basename(ebin) == "ebin",
      do: ebin |> Path.expand() |> Path.dirname() |> Path.basename() |> String.split("-") |> hd()
  end

  defp roots do
    for {application, root} <- [{nil, File.cwd!()} | dependencies()],
        do: {application, root, root |> Path.split() |> List.last()}
  end

  defp dependencies, do: Memo.fetch(:dependencies, &find_dependencies/0)

  defp find_dependencies do
    own = own()
    paths = if mix?(), do: Mix.Project.deps_paths(), else: []
    for {app, root} <- Enum.sort(paths), "#{app}" not in own, do: {"#{app}", Path.expand(root)}
  end

  defp own do
    if mix?(),
      do:
        Enum.map(
          Map.keys(Mix.Project.apps_paths() || %{Mix.Project.config()[:app] => ""}),
          &"#{&1}"
        ),
      else: []
  end

  defp mix?, do: Process.whereis(Mix.ProjectStack) != nil and Mix.Project.get() != nil
end
