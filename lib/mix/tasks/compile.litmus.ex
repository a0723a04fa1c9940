defmodule Mix.Tasks.Compile.Litmus do
  @moduledoc """
  Checks an application's promises, and can add a "Raises" section to its functions' docs.

      def project do
        [
          compilers: Mix.compilers() ++ [:litmus],
          litmus: [docs: true]
        ]
      end

  An application that has a `use Litmus` or a `pure` is checked without this compiler. With it, so
  is one that only implements a callback or passes a fun that another application has bounded.

  ## Configuration

    * `:docs` - when `true`, `h` in IEx, ExDoc and editors show what each public function can
      raise. The default is `false`. See [Editors and docs](editors.md).
  """

  use Mix.Task.Compiler

  alias Litmus.Compile.Build

  @recursive true

  @impl true
  def run(_args) do
    later = Enum.drop_while(List.wrap(Mix.Project.config()[:compilers]), &(&1 != :litmus))

    if :elixir in later do
      Mix.Task.Compiler.after_compiler(:elixir, &Build.run/1)
      {:noop, []}
    else
      Build.run({:noop, []})
    end
  end
end
