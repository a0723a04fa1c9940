defmodule Litmus.Wording do
  @moduledoc false
  # Turns a finding into text: a headline, the line of source, where each effect comes from, and
  # the fix.

  alias Litmus.Base.Finding
  alias Litmus.Wording.{Calls, Effects, Fix, Lints, Remedies, Source}

  @lints Lints.rules()

  @doc "The whole text, for a terminal."
  @spec format(Finding.t()) :: String.t()
  def format(%{file: "nofile", line: 0} = finding), do: message(finding)

  def format(finding),
    do: "#{Source.location(finding.file, finding.line, finding.module)}: #{message(finding)}"

  @doc "The text without its location, for tools that show that themselves."
  @spec message(Finding.t()) :: String.t()
  def message(finding) do
    paths = Effects.paths(finding.causes, Map.get(finding.details, :erlang_calls, []))
    paragraphs = excerpt(finding) ++ paths ++ Enum.flat_map(advice(finding), &fix/1)

    Enum.join(
      ["[#{Finding.code(finding)}] #{headline(finding)}" | Enum.map(paragraphs, &indent/1)],
      "\n\n"
    )
  end

  @spec headline(Finding.t()) :: String.t()
  def headline(%{rule: rule, details: details}) when rule in [:invalid, :unchecked],
    do: details.message

  def headline(%{rule: rule} = finding) when rule in @lints, do: Lints.headline(finding)

  def headline(%{rule: :shown, causes: []} = finding),
    do: "up to here, #{name(finding)} has no effects"

  def headline(%{rule: rule, details: details} = finding) do
    can = "can " <> Effects.brief(Enum.map(finding.causes, & &1.effect))

    case rule do
      :shown ->
        "up to here, #{name(finding)} #{can}"

      :raises ->
        "#{name(finding)} #{can}, which its @raises does not declare"

      :require_raises ->
        "#{name(finding)} #{can}, and needs a @raises because of `require_raises: true`"

      :effects ->
        "#{name(finding)} #{can}, which its @effects does not allow"

      :forbids ->
        "#{name(finding)} #{can}, which its @forbids rules out"

      :callback_raises ->
        "#{name(finding)} #{can}, which the @callback_raises of #{inspect(details.behaviour)} does not allow"

      :param_raises ->
        "the fun given to #{Calls.format(details.callee)} as `#{details.parameter}` #{can}, which its @param_raises does not allow"

      _pure ->
        "the pure block#{if finding.module, do: " in " <> name(finding)} #{can}"
    end
  end

  defp name(%{function: nil, module: module}), do: inspect(module)
  defp name(finding), do: finding |> Finding.subject() |> Calls.format()

  defp excerpt(finding) do
    case Source.line(finding.file, finding.line) do
      nil -> []
      # A model that a program wrote may be one line.
      text when byte_size(text) > 300 and finding.rule == :unused_setting -> []
      text -> ["  #{finding.line} | #{String.trim(text)}"]
    end
  end

  defp advice(%{rule: rule} = finding) when rule in @lints, do: [Lints.fix(finding)]
  defp advice(%{rule: :shown}), do: []
  defp advice(finding), do: Remedies.of(finding) ++ [Fix.of(finding)]

  defp fix(nil), do: []
  defp fix({advice, nil}), do: [advice]
  defp fix({advice, code}), do: [advice, "  " <> code]

  defp indent(paragraph), do: "  " <> String.replace(paragraph, "\n", "\n  ")
end
