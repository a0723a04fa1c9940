defmodule Litmus.Settings.Locations do
  @moduledoc false
  # Where the `.litmus.exs` files of the current Mix project may be.
  #
  # The applications of an umbrella call one another, so they share their settings: a verdict must
  # not depend on the folder that Mix was started in.

  @name ".litmus.exs"

  @doc "Every file that applies."
  @spec in_force() :: [Path.t()]
  def in_force do
    root = root()
    apps = Path.dirname(root)

    cond do
      Mix.Project.umbrella?() -> own()
      umbrella_apps?(apps) -> files(Path.dirname(apps), apps)
      true -> own()
    end
  end

  @doc "The files that are about no code outside the current project."
  @spec own() :: [Path.t()]
  def own do
    case Mix.Project.config()[:apps_path] do
      nil -> [Path.join(root(), @name)]
      apps -> files(root(), Path.expand(apps, root()))
    end
  end

  @doc "The folders of the project's own modules, which in an umbrella are all its applications'."
  @spec ebins() :: [Path.t()]
  def ebins do
    lib = Path.join(Mix.Project.build_path(), "lib")

    apps =
      for file <- tl(in_force()), do: Path.join([lib, Path.basename(Path.dirname(file)), "ebin"])

    own? = Mix.Project.config()[:app] != nil and not Mix.Project.umbrella?()
    if own?, do: Enum.uniq([Mix.Project.compile_path() | apps]), else: apps
  end

  defp files(umbrella, apps) do
    names = with {:error, _reason} <- File.ls(apps), do: {:ok, []}
    folders = for name <- Enum.sort(elem(names, 1)), do: Path.join(apps, name)
    for folder <- [umbrella | folders], do: Path.join(folder, @name)
  end

  # Mix does not know of the umbrella when it is started inside one of the applications.
  defp umbrella_apps?(folder) do
    case File.read(Path.join(Path.dirname(folder), "mix.exs")) do
      {:ok, text} -> text =~ ~r{apps_path:\s*"(\./)?#{Regex.escape(Path.basename(folder))}/?"}
      {:error, _reason} -> false
    end
  end

  defp root, do: Path.dirname(Path.expand(Mix.Project.project_file() || "mix.exs"))
end
