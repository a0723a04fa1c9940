defmodule Litmus.Check.Lints do
  @moduledoc false
  # The findings about a module that break no promise.

  alias Litmus.Settings
  alias Litmus.Base.{Bound, Catalogue, Finding}
  alias Litmus.Engine.Answer
  alias Litmus.Query.Profile
  alias Litmus.Wording.Source

  @doc "The rules that are off until asked for."
  @spec on_request() :: [Catalogue.rule()]
  def on_request, do: [:missing_bang, :wide_raises, :contradicted_spec]

  @doc "The engine's lints."
  @spec findings(module, Answer.lints()) :: [Finding.t()]
  def findings(module, answer) do
    for function <- answer.functions,
        lint <- function.lints,
        do: lint(lint, place(module, answer, function))
  end

  @doc "The findings of `:missing_bang` and `:wide_raises`, which need a survey with paths."
  @spec requested(module, Answer.t(), [:missing_bang | :wide_raises]) :: [Finding.t()]
  def requested(module, answer, rules) do
    unchecked = Settings.load().unchecked

    for rule <- rules,
        [function | _fewer_arguments] = arities <- definitions(answer),
        finding <- requested(rule, arities, answer, place(module, answer, function), unchecked),
        do: finding
  end

  defp place(module, answer, function) do
    key = {function.name, function.arity}
    %{module: module, function: key, file: answer.file, line: function.line}
  end

  defp lint({:dead_handler, line, kind, raw, near}, place),
    do: Finding.new(:dead_handler, at(place, line), %{kind: kind, raw: raw, near: near})

  defp lint({:missing_variants, line, construct, source, missing, call, maker}, place) do
    details = %{construct: construct, source: source, missing: missing, call: call, maker: maker}
    Finding.new(:missing_variants, at(place, line), details)
  end

  defp lint({:unreachable_catch_all, line}, place),
    do: Finding.new(:unreachable_catch_all, at(place, line), %{})

  defp lint({:can_only_fail, line, causes}, place),
    do: Finding.new(:can_only_fail, at(place, line), %{}, causes)

  defp lint({:contradicted_spec, line, left_out}, place) do
    line = Source.find_line(place.file, line, -1, "@spec")
    Finding.new(:contradicted_spec, at(place, line), %{left_out: left_out})
  end

  defp at(place, 0), do: place
  defp at(place, line), do: %{place | line: line}

  # Default arguments make several functions of one definition, which gets one finding.
  defp definitions(answer) do
    for {_definition, arities} <- Enum.group_by(answer.functions, &{&1.name, &1.line}),
        [written | _others] = arities = Enum.sort_by(arities, & &1.arity, :desc),
        not written.generated,
        do: arities
  end

  defp requested(:missing_bang, [function | _others], answer, place, unchecked) do
    [profile] = Profile.all(place.module, %{answer | functions: [%{function | assumed: false}]})

    causes =
      for %{effect: {:error, exception}} = cause <- profile.causes,
          exception not in unchecked and not checks_options?(cause),
          do: cause

    if causes != [] and could_take_bang?(profile, answer),
      do: [Finding.new(:missing_bang, place, %{}, causes)],
      else: []
  end

  defp requested(:wide_raises, arities, answer, %{function: key} = place, unchecked) do
    causes = arities |> Enum.flat_map(& &1.causes) |> Enum.reject(&own_word?(&1, place))
    needed = Bound.widen([], Enum.map(causes, & &1.effect))
    errors = Bound.widen([], for(%{effect: e} <- causes, not match?({:defect, _}, e), do: e))

    for {:raises, ^key, bound} <- answer.contracts,
        needed != :any and not Enum.any?(causes, &opaque?/1),
        least =
          if(bound == :any, do: errors -- unchecked, else: Enum.filter(bound, &(&1 in needed))),
        least != bound do
      line = Source.find_line(answer.file, place.line, -1, "@raises")
      Finding.new(:wide_raises, at(place, line), %{bound: bound, needed: least})
    end
  end

  # The name of a callback is its behaviour's choice, and Erlang has no such convention.
  defp could_take_bang?(%{mfa: {module, name, arity}} = profile, answer) do
    Path.extname(answer.file) in [".ex", ".exs"] and Profile.public?(profile) and
      not Macro.operator?(name, arity) and not String.ends_with?(Atom.to_string(name), ["!", "?"]) and
      not hidden?(module, name, arity) and
      not Enum.any?(answer.behaviours, &({name, arity} in callbacks(&1)))
  end

  defp hidden?(module, name, arity) do
    case Code.fetch_docs(module) do
      {:docs_v1, _anno, _language, _format, doc, _meta, docs} ->
        doc == :hidden or
          Enum.any?(docs, &match?({{:function, ^name, ^arity}, _, _, :hidden, _}, &1))

      {:error, _no_docs} ->
        false
    end
  end

  # A bad option is the programmer's mistake, on which even a function without a bang raises.
  defp checks_options?(%{path: path}) do
    Enum.any?(path, fn
      %{action: {:call, {module, name, _arity}}} ->
        module in [Keyword, NimbleOptions] or Atom.to_string(name) =~ ~r/(^|_)opt(ion)?s?(_|!|$)/

      %{action: :raise} = step ->
        (Source.line(step.file, step.line) || "") =~ ~r/\boptions?\b/

      _other ->
        false
    end)
  end

  defp callbacks(behaviour) do
    if Code.ensure_loaded?(behaviour) and function_exported?(behaviour, :behaviour_info, 1),
      do: behaviour.behaviour_info(:callbacks),
      else: []
  end

  # A function that calls itself sees its own `@raises`, which proves nothing.
  defp own_word?(cause, %{module: module, function: {name, _arity}}),
    do: match?(%{action: :declared, in: {^module, ^name, _arity}}, List.last(cause.path))

  # The declaration may be there for a NIF's code, or for a fun that callers pass.
  defp opaque?(%{effect: {:tag, :nif, _level}, path: [_stub]}), do: true
  defp opaque?(%{effect: effect}), do: match?({:callback, _position, :call}, effect)
end
