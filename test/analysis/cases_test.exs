defmodule Litmus.Analysis.CasesTest do
  # Each `#=>` line in `test/cases` describes the `def` below it, and is held to the VM too.
  #
  #   run             argument lists to call it with; whatever escapes must be predicted
  #   errors          the exact set, each shown by a run
  #   may, never      exceptions of either tier; those in `may` are shown by a run
  #   throws, exits   whether it can
  #   callbacks, level, tags, unknown, ends
  use ExUnit.Case

  alias Litmus.Engine
  alias Litmus.Differential.Sandbox

  for path <- Path.wildcard(Path.expand("../cases/*.txt", __DIR__)) do
    test Path.basename(path, ".txt") do
      assert faults(unquote(path)) == []
    end
  end

  defp faults(path) do
    source = String.replace(File.read!(path), ~r/^defmodule .* do$/m, "\\0 @compile :debug_info")

    {faults, _printed} =
      ExUnit.CaptureIO.with_io(:stderr, fn ->
        functions = source |> compile(path) |> survey()

        for {"  #=> " <> text, line} <- source |> String.split("\n") |> Enum.with_index(2),
            {mfa, function} = Map.fetch!(functions, line),
            fault <- check(mfa, function, elem(Code.eval_string("[#{text}]"), 0)),
            do: "#{function.name}: #{fault}"
      end)

    faults
  end

  defp compile(source, path) do
    debug_info? = Code.get_compiler_option(:debug_info)
    Code.put_compiler_option(:debug_info, true)
    modules = Code.compile_string(source, path)
    Code.put_compiler_option(:debug_info, debug_info?)
    Map.new(modules, fn {module, beam} -> {module, {:beam, beam}} end)
  end

  defp survey(sources) do
    {:ok, surveys} = Engine.survey(Map.keys(sources), sources: sources)

    for {module, {:ok, survey}} <- surveys,
        %{generated: false} = function <- survey.functions,
        into: %{},
        do: {function.line, {{module, function.name, function.arity}, function}}
  end

  defp check({module, name, _arity} = mfa, function, expected) do
    predicted? = &Sandbox.predicted?(%{mfa => function.info}, mfa, &1)

    seen =
      for args <- Keyword.get(expected, :run, []),
          {:failed, _class, _reason, failure} <- [Sandbox.run(module, name, args, 5_000)],
          do: failure

    claimed = Keyword.get(expected, :errors, []) ++ Keyword.get(expected, :may, [])

    Enum.concat([
      for(failure <- seen, not predicted?.(failure), do: "misses #{inspect(failure)}"),
      for(error <- claimed, error not in [:dynamic | seen], do: "no run shows #{inspect(error)}"),
      for(error <- expected[:never] || [], predicted?.(error), do: "has #{inspect(error)}"),
      for {key, wanted} <- Keyword.drop(expected, [:run, :may, :never]),
          found <- [find(key, function, predicted?)],
          found != if(is_list(wanted), do: Enum.sort(wanted), else: wanted) do
        "#{key} is #{inspect(found)}"
      end
    ])
  end

  defp find(:errors, function, _predicted?), do: Enum.sort(function.info.errors)
  defp find(:callbacks, function, _predicted?), do: function.info.callbacks
  defp find(:throws, _function, predicted?), do: predicted?.(:throw)
  defp find(:exits, _function, predicted?), do: predicted?.(:exit)
  defp find(:unknown, function, _predicted?), do: function.info == :unknown

  defp find(:ends, function, _predicted?),
    do: Enum.all?(function.causes, &(&1.effect != :diverges))

  defp find(key, function, _predicted?) when key in [:level, :tags], do: Map.fetch!(function, key)
end
