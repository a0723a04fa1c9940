defmodule Litmus.Wording.Slips do
  @moduledoc false
  # Words a slip in an entry of a project's model.

  alias Litmus.Base.Options
  alias Litmus.Engine.Answer

  @spec headline(Answer.slip(), String.t()) :: String.t()
  def headline(%{kind: :repeated} = slip, _application),
    do: ~s(#{entry(slip)} gives "#{slip.name}" twice)

  def headline(%{kind: :misplaced} = slip, _application),
    do: ~s(#{entry(slip)} has "#{slip.name}" where it is not read)

  def headline(%{kind: :idle} = slip, _application),
    do: ~s(#{entry(slip)} has "#{slip.name}" in "calls", which #{idle(slip)})

  def headline(%{kind: :uncalled} = slip, _application),
    do: "#{entry(slip)} returns result(#{slip.name}), but never calls #{slip.name}"

  def headline(%{field: nil} = slip, application),
    do: "there is an entry for #{slip.name}, #{fault(slip.kind, application)}"

  def headline(slip, application),
    do: ~s(#{entry(slip)} names #{slip.name} in "#{slip.field}", #{fault(slip.kind, application)})

  @doc "How to mend it, and what holds until then."
  @spec advice(Answer.slip()) :: String.t()
  def advice(slip), do: "#{mend(slip)} Until then, #{outcome(slip)}."

  @doc "A sentence that offers the module which was meant, after a space; or nothing."
  @spec module_hint(Answer.slip()) :: String.t()
  def module_hint(%{name: name, known: known}) do
    # An alias as the library's own code has it, a needless prefix, or a missing colon.
    same? = &(String.ends_with?(&1, ".#{name}") or name == "Elixir.#{&1}" or &1 == ":#{name}")

    case known |> Enum.filter(same?) |> Enum.min_by(&byte_size/1, fn -> nil end) do
      nil -> nearest(name, known)
      meant -> " Did you mean #{meant}?"
    end
  end

  defp entry(%{section: :helpers, entry: entry}), do: "the helper #{entry}"
  defp entry(%{entry: entry}), do: "the entry for #{entry}"

  defp idle(%{name: name}),
    do:
      if(name =~ "(" and name =~ "|", do: "does not run all that it names", else: "runs no code")

  defp fault(kind, application) do
    case kind do
      :no_module -> "and there is no such module"
      :no_exception -> "and there is no such module"
      :not_exception -> "which is not an exception"
      :not_struct -> "which is not a struct"
      :no_field -> "and the struct has no such field"
      :no_function -> "and there is no such function"
      :macro -> "which is a macro"
      :no_callback -> "and there is no such callback"
      :not_generated -> "which no macro of that module defines"
      :no_atom -> "which is nowhere in the code of #{application}"
      :misshapen -> "which is not the form that the VM raises"
      :wrapper -> "which is only Elixir's name for a raw reason"
      :bare -> "where that is an atom and not the exception"
      :no_class -> "which is not a class of failure"
    end
  end

  defp mend(%{kind: kind} = slip) when kind in [:no_module, :no_exception],
    do: "Correct the name.#{module_hint(slip)}"

  defp mend(%{kind: :not_exception} = slip),
    do: "Name a module that has a `defexception`.#{module_hint(slip)}"

  defp mend(%{kind: kind} = slip) when kind in [:no_function, :no_callback, :not_generated] do
    function = &String.replace(&1, ~r"/\d+$", "")

    case Enum.filter(slip.known, &(function.(&1) == function.(slip.name))) do
      [] -> "Correct the name.#{nearest(slip.name, slip.known)}"
      arities -> "Correct the arity. Did you mean #{Enum.join(arities, " or ")}?"
    end
  end

  defp mend(%{kind: :no_atom} = slip) do
    hint = nearest(slip.name, slip.known)

    made =
      if hint == "" or slip.field != "errors", do: " If it is made at run time, write `atom`."

    "Correct the name.#{hint}#{made}"
  end

  defp mend(%{kind: :no_field} = slip), do: "Correct the field.#{nearest(slip.name, slip.known)}"
  defp mend(%{kind: :not_struct}), do: "Name a module that has a `defstruct`."
  defp mend(%{kind: :macro}), do: "Name the functions that its code calls."
  defp mend(%{kind: :wrapper}), do: ~s(Write the reason itself, such as ":timeout".)
  defp mend(%{kind: :bare, name: name}), do: "Write %#{name}{}."

  defp mend(%{kind: kind, known: known}) when kind in [:misshapen, :no_class],
    do: "Write #{Enum.join(known, " or ")}."

  defp mend(%{kind: :idle, known: []}),
    do: ~s|Write a call, such as "$1(data)" or "call(&Module.name/1, $1)", or remove the item.|

  defp mend(%{kind: :idle, known: known}) do
    escape = List.last(known)
    call = String.replace(escape, ~r/escape\((\$\d+)\)/, "\\1(data)")
    ~s(Write "#{call}" for a call with one argument, or "#{escape}" to run every fun in it.)
  end

  defp mend(%{kind: :uncalled, name: name}),
    do: ~s|Add the call to "calls", such as "#{name}(data)".|

  defp mend(%{kind: :repeated}), do: "Join the two."

  defp mend(%{kind: :misplaced, name: field}) do
    case field do
      "drops" -> ~s(Only a correction drops anything: add "infer": true.)
      "when" -> ~s(Move it, with the fields that depend on it, into "cases".)
      "cases" -> "A case has no cases of its own: list them side by side."
      "lazy" -> ~s(Add "returns": "stream".)
      "as" -> ~s|"returns" replaces it: keep one, or write call(&Module.name/1, $1) in "calls".|
      "infer" -> ~s(Only a whole entry of "functions" or "generated" can be a correction.)
    end
  end

  defp outcome(%{outcome: :set_aside, section: :helpers}),
    do: "the entries that use the helper are set aside"

  defp outcome(%{outcome: :set_aside}), do: "the entry is set aside"
  defp outcome(%{outcome: :widened}), do: "it stands for any value"
  defp outcome(%{outcome: :run}), do: "the funs count as run"
  defp outcome(%{outcome: :inert}), do: "it matches nothing"

  # The start that all the names share, such as their module, would make any two look alike.
  defp nearest(name, known) do
    [own] = Regex.run(~r/[^.{:]+(?:: _\})?$/, name) || [name]
    start = String.replace_suffix(name, own, "")
    {siblings, others} = Enum.split_with(known, &String.starts_with?(&1, start))

    case Options.did_you_mean(own, Enum.map(siblings, &String.replace_prefix(&1, start, ""))) do
      " Did you mean " <> meant -> " Did you mean #{start}#{meant}"
      "" -> Options.did_you_mean(name, others)
    end
  end
end
