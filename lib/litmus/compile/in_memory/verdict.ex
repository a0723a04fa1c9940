defmodule Litmus.Compile.InMemory.Verdict do
  @moduledoc false
  # Whether findings outside a Mix build are final, and how they are delivered.

  alias Litmus.{Check, Wording}
  alias Litmus.Base.{Catalogue, Finding, Memo}

  @to_come {:unavailable, :not_yet_defined}

  @doc "Sources that hide any older version of modules that are about to be defined."
  @spec to_come([module]) :: Check.sources()
  def to_come(modules), do: Map.new(modules, &{&1, @to_come})

  @doc "Whether the finding rests on a module that may yet be defined."
  @spec premature?(Finding.t(), Check.sources()) :: boolean
  def premature?(finding, sources),
    do:
      Enum.any?(
        missing(finding),
        &(sources[&1] == @to_come or Code.can_await_module_compilation?())
      )

  @spec missing(Finding.t()) :: [module]
  def missing(%{details: %{missing: modules}}), do: modules

  def missing(finding) do
    for %{path: path} <- finding.causes,
        {:unknown, {:module, {module, _name, _arity}, reason}} <- [List.last(path).action],
        reason in [:not_found, @to_come],
        do: module
  end

  @doc "Prints the notes and raises the errors, after unloading those of `modules` that have any."
  @spec report([Finding.t()], [module]) :: :ok
  def report(findings, modules) do
    {errors, notes} = Enum.split_with(findings, &(Finding.severity(&1) == :error))
    Enum.each(worded(notes), &IO.puts(:stderr, &1 <> "\n"))

    with [first | _others] <- errors do
      # Rejected code must not stay callable.
      for module <- modules, Enum.any?(errors, &(&1.module == module)) do
        :code.purge(module)
        :code.delete(module)
      end

      message = Enum.join(worded(errors), "\n\n")

      # The message has the location, and the stack holds only the compiler.
      reraise struct!(Catalogue.fetch!(first.rule).error, message: message), []
    end

    :ok
  end

  defp worded(findings), do: Memo.during(fn -> Enum.map(findings, &Wording.format/1) end)
end
