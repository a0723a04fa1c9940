defmodule Litmus.Models.Case do
  @moduledoc """
  Tests of what the shipped models answer for a user's program.

      use Litmus.Models.Case, models: [:jason]

      program ~S\"""
      defmodule App.Decoding do
        #=> errors: [Jason.DecodeError], tags: []
        def decode(text), do: Jason.decode!(text)
      end
      \"""

  | option | holds |
  | --- | --- |
  | `models` | the applications whose models the file tests |
  | `with` | other applications in the build, besides those that the stand-ins need |
  | `sets` | lists by name, which a `#=>` line can use as `errors: [database, KeyError]` |

  Each module of the program that has `#=>` lines is one test. A line, or a run of them, describes
  the `def` below it. `Litmus.Models.Expectation` lists what it can say. `risk(Name)` marks the
  user's code: see `Litmus.Models.Stubs.risk/2`.
  """

  import ExUnit.Assertions

  alias Litmus.Models.{Build, Expectation}

  defmacro __using__(opts) do
    quote do
      use ExUnit.Case, async: true
      import Litmus.Models.Case, only: [program: 1]

      @models unquote(Keyword.fetch!(opts, :models))
      @libraries @models ++ unquote(opts[:with] || [])
      @sets unquote(opts[:sets] || [])
    end
  end

  @doc "Defines the tests of a program, which is a `~S` heredoc."
  defmacro program({:sigil_S, meta, [{:<<>>, _meta, [source]}, []]}) do
    program = %{source: source, file: __CALLER__.file, line: meta[:line] + 1}

    tests =
      for {name, line, cases} <- modules(program) do
        quote line: line do
          test unquote(name), %{survey: survey} do
            Litmus.Models.Case.assert_cases(survey, unquote(cases), @sets, __ENV__.file)
          end
        end
      end

    if tests == [], do: raise(ArgumentError, "the program has no #=> line")

    quote do
      setup_all do
        survey = Build.survey(unquote(Macro.escape(program)), @libraries)
        assert @models -- survey.modelled == []
        %{survey: survey}
      end

      unquote(tests)
    end
  end

  @doc false
  def assert_cases(survey, cases, sets, file) do
    faults =
      for {line, text} <- cases,
          {expected, _binding} = Code.eval_string("[#{text}]", sets, file: file, line: line - 1),
          fault <- faults(survey.functions[line], expected),
          do: "#{Path.relative_to_cwd(file)}:#{line}: #{fault}"

    assert faults == [], Enum.join(faults, "\n")
  end

  defp faults(nil, _expected), do: ["no function starts on this line"]

  defp faults(function, expected) do
    for fault <- Expectation.faults(function, expected),
        do: "#{function.name}/#{function.arity}: #{fault}"
  end

  # The name and line of each module that has cases, and for each case the line of its function.
  defp modules(%{source: source, line: first}) do
    lines = source |> String.split("\n") |> Enum.with_index(first)

    for {name, line, [_ | _] = cases} <- Enum.reduce(lines, [], &read_line/2),
        do: {name, line, Enum.reverse(cases)}
  end

  defp read_line({text, line}, modules) do
    case {Regex.run(~r/^def(?:module|impl) (.*) do$|^ *#=> (.*)/, text), modules} do
      {nil, _modules} ->
        modules

      {[_text, name], _modules} ->
        [{name, line, []} | modules]

      {[_text, "", more], [{name, first, [{^line, begun} | cases]} | earlier]} ->
        [{name, first, [{line + 1, begun <> " " <> more} | cases]} | earlier]

      {[_text, "", expected], [{name, first, cases} | earlier]} ->
        [{name, first, [{line + 1, expected} | cases]} | earlier]
    end
  end
end
