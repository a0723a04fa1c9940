defmodule Litmus.Wording.Lints do
  @moduledoc false
  # The headlines and fixes of the findings that only `mix litmus.check` gives.

  alias Litmus.Base.Finding
  alias Litmus.Wording.{Calls, Effects, Fix, Models}

  @spec rules() :: [Litmus.Base.Catalogue.rule()]
  def rules,
    do:
      ~w(dead_handler missing_variants unreachable_catch_all missing_bang wide_raises unused_setting)a ++
        [:can_only_fail, :contradicted_spec]

  @spec headline(Finding.t()) :: String.t()
  def headline(%{rule: :dead_handler, details: details} = finding),
    do: "a `#{details.kind}` clause in #{name(finding)} can never match"

  def headline(%{rule: :missing_variants, details: details} = finding) do
    missing = Enum.map_join(details.missing, ", ", &"`#{pattern(&1, finding)}`")

    case details.construct do
      :function -> "#{name(finding)} has no clause for #{missing}"
      construct -> "a `#{construct}` in #{name(finding)} has no clause for #{missing}"
    end
  end

  def headline(%{rule: :unreachable_catch_all} = finding),
    do: "a catch-all clause in #{name(finding)} can never be reached"

  def headline(%{rule: :can_only_fail} = finding),
    do:
      "a path in #{name(finding)} can only #{Effects.verbs(Enum.map(finding.causes, & &1.effect))}"

  def headline(%{rule: :contradicted_spec, details: %{left_out: []}} = finding),
    do: "#{name(finding)} never returns, but its @spec says that it does"

  def headline(%{rule: :contradicted_spec, details: %{left_out: left_out}} = finding),
    do: "#{name(finding)} can return #{patterns(left_out)}, which its @spec leaves out"

  def headline(%{rule: :missing_bang} = finding),
    do:
      "#{name(finding)} has no bang, and can #{Effects.verbs(Enum.map(finding.causes, & &1.effect))}"

  def headline(%{rule: :wide_raises, details: %{bound: :any}} = finding),
    do: "#{name(finding)} has `@raises :any`, but all of its failures are known"

  def headline(%{rule: :wide_raises, details: details} = finding) do
    effects =
      for member <- details.bound -- details.needed, do: Litmus.Query.Profile.effect(member)

    "#{name(finding)} cannot #{Effects.verbs(effects)}, which its @raises declares"
  end

  def headline(%{rule: :unused_setting, details: %{key: :models}} = finding),
    do: Models.headline(finding)

  def headline(%{rule: :unused_setting, details: %{key: :assume} = entry}),
    do: "the assumption about #{subject(entry.subject)} is unused: the project never reaches it"

  def headline(%{rule: :unused_setting, details: %{value: {code, subject}}}),
    do: "ignoring #{code} in #{subject(subject)} is unused: there is no such finding"

  @spec fix(Finding.t()) :: Fix.t()
  def fix(%{rule: :dead_handler, details: %{raw: [], near: {class, reason}}}) do
    {"What it protects fails with a reason of another form. Match that:",
     "#{inspect(class)}, #{Macro.to_string(reason)} ->"}
  end

  def fix(%{rule: :dead_handler, details: %{raw: []}}),
    do:
      {"Nothing that it protects fails that way, or an earlier clause takes it. Remove it.", nil}

  def fix(%{rule: :dead_handler, details: %{raw: raw}}) do
    names = Enum.map_join(raw, ", ", &inspect/1)

    {"#{names} arrives here as a raw Erlang reason, which `catch` does not turn into a struct. Use `rescue`:",
     "rescue error in [#{names}] ->"}
  end

  def fix(%{rule: :missing_variants, details: details} = finding) do
    origin =
      case details do
        %{source: :spec, call: nil} ->
          "A @spec or @type allows that"

        %{source: :spec, call: {callee, line}} ->
          "The @spec of #{Calls.format(callee)} (line #{line}) allows that"

        %{call: {callee, line}} ->
          "#{Calls.format(callee)} can return that (line #{line})"

        %{call: nil} ->
          "The code above can produce that"
      end

    {"#{origin}.#{maker(finding)} Add a clause, or a catch-all that raises if the gap is meant.",
     nil}
  end

  def fix(%{rule: :can_only_fail}),
    do: {"Mend what it is given, or `raise` if the failure is meant.", nil}

  def fix(%{rule: :contradicted_spec, details: %{left_out: []}}),
    do: {"If that is meant, give it the result `no_return`.", nil}

  def fix(%{rule: :contradicted_spec}),
    do: {"Add that to the @spec, or handle it in the function.", nil}

  def fix(%{rule: :unreachable_catch_all}),
    do: {"The clauses above it take every value. Remove it, or have it raise.", nil}

  def fix(%{rule: :missing_bang}),
    do: {"Return an error in place of raising, or end the name with `!`.", nil}

  def fix(%{rule: :wide_raises, details: details}),
    do: {"Declare less:", "@raises #{inspect(details.needed, limit: :infinity)}"}

  def fix(%{rule: :unused_setting, details: %{key: :models}} = finding),
    do: {Models.advice(finding), nil}

  def fix(%{rule: :unused_setting, details: details}),
    do: {"Remove the entry, or correct it.#{details.hint}", nil}

  # The function that makes the variant, unless the message has named it already.
  defp maker(%{details: %{maker: {module, name, arity} = maker, call: call}} = finding) do
    if match?({^maker, _line}, call) or
         {module, {name, arity}} == {finding.module, finding.function},
       do: "",
       else: " It comes from #{Calls.format(maker)}."
  end

  defp maker(_finding), do: ""

  defp patterns(quoted), do: Enum.map_join(quoted, ", ", &"`#{Macro.to_string(&1)}`")

  # The engine gives the arguments of a function as one list.
  defp pattern(row, %{details: %{construct: :function}, function: {_name, arity}})
       when is_list(row) and length(row) == arity and arity > 1,
       do: "(#{Enum.map_join(row, ", ", &Macro.to_string/1)})"

  defp pattern(quoted, _finding), do: Macro.to_string(quoted)

  defp name(finding), do: finding |> Finding.subject() |> subject()

  defp subject(module) when is_atom(module), do: inspect(module)
  defp subject(mfa), do: Calls.format(mfa)
end
