defmodule Litmus.Wording.Models do
  @moduledoc false
  # Words the findings of `Litmus.Check.Models`: why a model is left out, or which entry has a slip.

  alias Litmus.Base.{Finding, Options}
  alias Litmus.Wording.Slips

  @own "Models are for dependencies, and the project's code is read. To say what a function " <>
         "of yours does, give it an `assume:` in .litmus.exs."

  @spec headline(Finding.t()) :: String.t()
  def headline(%{details: %{problem: {:slip, application, slip}, model: model}}) do
    case slip.kind do
      :own ->
        "#{model} names #{slip.name}, which is the project's own module"

      kind when kind in [:lacking, :foreign] ->
        "#{model} names #{slip.name}, which #{application} does not have"

      _in_an_entry ->
        Slips.headline(slip, application)
    end
  end

  def headline(%{details: %{problem: {:invalid, problem}, model: model}}),
    do: "#{model} is not used, as it is badly written: #{problem}"

  def headline(%{details: %{problem: problem, model: model}}),
    do: "#{model} is not used: #{reason(problem)}"

  @doc "How to mend it, and what holds until then."
  @spec advice(Finding.t()) :: String.t()
  def advice(%{details: %{problem: {:slip, _application, slip}}}) do
    unused = "Until then, its entries are not used."

    case slip.kind do
      :own ->
        @own

      :foreign ->
        "A model speaks only of its own application. Move the entries to a model of theirs, or use `assume:`. #{unused}"

      :lacking ->
        "Correct the name, or remove it.#{Slips.module_hint(slip)} #{unused}"

      _in_an_entry ->
        Slips.advice(slip)
    end
  end

  def advice(%{details: %{problem: problem, source: source, severity: severity}}) do
    case {problem, source, severity} do
      {{:own, _application}, _, _} ->
        @own

      {{:toolchain, _application}, _, _} ->
        "Models are for dependencies. To say what one of its functions does, give it an `assume:` in .litmus.exs."

      {{:absent, application, known}, _, _} ->
        ~s(Correct its "application", or remove it from `models:`.) <>
          Options.did_you_mean(String.downcase(application), known)

      {{:elsewhere, _application}, _, _} ->
        "It applies where that dependency is built."

      {{:out_of_range, _, _, _}, :project, :information} ->
        "Another of the project's models is used in its place."

      {{:out_of_range, _, version, _}, :project, :warning} ->
        ~s(If its entries hold for #{version}, widen its "versions". Until then, it is left out.)

      {_problem, _not_the_project, _} ->
        "The library's code is read in its place, which may give more unknown answers."
    end
  end

  @doc "The finding in two lines, with no code and no excerpt."
  @spec note(Finding.t()) :: String.t()
  def note(%{details: %{problem: problem, model: model}} = finding) do
    case problem do
      {:slip, _application, %{kind: kind}} when kind in [:own, :lacking, :foreign] ->
        "#{headline(finding)}.\nLine #{finding.line}: #{advice(finding)}"

      {:slip, _application, _in_an_entry} ->
        "#{model}:#{finding.line}: #{headline(finding)}.\n#{advice(finding)}"

      _of_the_file ->
        "#{headline(finding)}.\n#{advice(finding)}"
    end
  end

  @doc "A finding that asks nothing of the user, for a terminal."
  @spec aside(Finding.t()) :: String.t()
  def aside(finding), do: "note: #{headline(finding)}.\n  #{advice(finding)}"

  defp reason({:out_of_range, application, version, range}),
    do: "it is for #{application} #{range}, and the build has #{version}"

  defp reason({:absent, application, _known}), do: "the build has no application #{application}"
  defp reason({:own, application}), do: "#{application} is the project's own application"
  defp reason({:toolchain, application}), do: "#{application} is a part of Elixir or OTP"
  defp reason({:elsewhere, application}), do: "#{application} is not a dependency of this build"
end
