defmodule Litmus.Check.Stray do
  @moduledoc false
  # The findings of contracts in a module with no `use Litmus`, where they promise nothing.
  #
  # Such an attribute is not in the compiled module, but Elixir warns that it was never used, and
  # Mix keeps the warning. A module that has a use of its own for `@raises` gets no warning.

  alias Litmus.Base.{Finding, Manifest}

  @attributes ~w(@raises @param_raises @callback_raises @effects @forbids @performs)

  @doc "`file` gives the source file that a module was compiled from, if it is known."
  @spec findings(Path.t(), (module -> Path.t() | nil)) :: [Finding.t()]
  def findings(ebin, file) do
    for {:ok, manifest} <- [Manifest.read(Path.dirname(ebin))],
        source <- Manifest.sources(manifest),
        {line, warning} <- source.warnings,
        attribute <- @attributes,
        String.starts_with?(warning, "module attribute #{attribute} was set but never used") do
      module = with [only] <- source.modules, do: only, else: (_several -> nil)

      place = %{
        module: module,
        file: Enum.find_value(source.modules, source.file, file),
        line: line
      }

      message =
        "#{attribute} promises nothing, because its module has no `use Litmus`. Add that above it"

      Finding.new(:invalid, place, %{message: message})
    end
  end
end
