defmodule Litmus.Compile.ProjectOptions do
  @moduledoc false
  # What the current project's `mix.exs` says about Litmus.

  alias Litmus.Base.Options

  @doc "Whether the project has the `:litmus` compiler."
  @spec compiler?() :: boolean
  def compiler?, do: :litmus in List.wrap(Mix.Project.config()[:compilers])

  @doc "Raises `Mix.Error` if the options are badly written."
  @spec docs?() :: boolean
  def docs? do
    Options.validate!(Mix.Project.config()[:litmus] || [], [docs: false], "`litmus:` in mix.exs").docs
  rescue
    error in ArgumentError -> Mix.raise(error.message)
  end

  @doc "The line that adds the compiler, for a message."
  @spec line() :: String.t()
  def line, do: "`compilers: Mix.compilers() ++ [:litmus]` in mix.exs"
end
