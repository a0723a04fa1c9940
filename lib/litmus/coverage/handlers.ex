defmodule Litmus.Coverage.Handlers do
  @moduledoc false
  # The `rescue` and `catch` clauses that a module's author wrote. The compiled module also has
  # those of macros and of the compiler, so each is looked for in the source.

  alias Litmus.Base.Compiler
  alias Litmus.Coverage.Instrument

  @type t :: %{mfa: mfa, file: String.t(), line: pos_integer, kind: :rescue | :catch}

  @spec of(beam :: Path.t(), source :: Path.t()) :: [t]
  def of(beam, source) do
    with {:ok, code} <- File.read(beam), [_ | _] = compiled <- Instrument.handlers(code) do
      written = written(source, Path.extname(source), compiled)

      for {mfa, line} <- compiled,
          kind = written[line],
          do: %{mfa: mfa, file: source, line: line, kind: kind}
    else
      _none -> []
    end
    |> Enum.sort_by(& &1.line)
  end

  defp written(source, ".ex", _compiled) do
    with {:ok, text} <- File.read(source),
         true <- String.valid?(text),
         {:ok, quoted} <- Compiler.quietly(fn -> Code.string_to_quoted(text, warnings: false) end) do
      for {kind, [_ | _] = clauses} when kind in [:rescue, :catch] <- Macro.prewalker(quoted),
          {:->, meta, _clause} <- clauses,
          into: %{},
          do: {meta[:line], kind}
    else
      _unreadable -> %{}
    end
  end

  # A parser that `yecc` or `leex` wrote is not anyone's to test.
  defp written(source, _erlang, compiled) do
    generated? = Enum.any?(~w(.yrl .xrl), &File.exists?(Path.rootname(source) <> &1))
    for {_mfa, line} <- compiled, not generated?, into: %{}, do: {line, :catch}
  end
end
