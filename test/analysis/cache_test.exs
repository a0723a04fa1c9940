defmodule Litmus.Analysis.CacheTest do
  use ExUnit.Case, async: true

  import Litmus.Differential.Terms, only: [pick: 1, several: 2]

  alias Litmus.Engine
  alias Litmus.Test.{Beam, Project}

  @modules for n <- 1..8, do: Module.concat(__MODULE__, "Edited#{n}")
  @x {:x, [version: 0], nil}

  test "after random edits, the incremental answers equal the cold ones" do
    :rand.seed(:exsss, {1, 2, 3})
    start = Map.new(@modules, &{&1, source(&1)})

    {answers, _sources} =
      Enum.map_reduce(1..150, start, fn _edit, sources ->
        edited = several(1, fn -> pick(@modules) end)
        sources = Enum.into(edited, sources, &{&1, source(&1)})
        asked = Enum.uniq(several(1, fn -> pick(@modules) end))

        ask =
          pick([&Engine.summaries/2, &Engine.survey/2, &Engine.survey(&1, [paths: true] ++ &2)])

        cold = ask.(asked, sources: sources, cache: false)
        assert ask.(asked, sources: sources) == cold
        {cold, sources}
      end)

    assert length(Enum.uniq(answers)) > 100
  end

  test "a cache that is damaged, foreign or out of reach only costs time" do
    project = Project.new(%{"lib/a.ex" => "defmodule A do\n  def go(x), do: hd(x)\nend\n"})
    script = "IO.inspect(elem(Litmus.analyze_exceptions(A), 1)[{A, :go, 1}].errors)"
    Project.mix!(project, ["compile"])
    answer = fn -> Project.mix!(project, ["run", "--no-compile", "-e", script]) end
    expected = "MapSet.new([ArgumentError])\n"

    # One of them may first say that it waits for the other's lock on the build.
    for output <- Task.await_many([Task.async(answer), Task.async(answer)], :infinity),
        do: assert(String.ends_with?(output, expected))

    assert [file] = Path.wildcard(Path.join(project, "_build/*/litmus/*"))
    whole = File.read!(file)

    for damaged <- [binary_part(whole, 0, div(byte_size(whole), 2)), "foreign"] do
      File.write!(file, damaged)
      assert answer.() == expected
      assert byte_size(File.read!(file)) == byte_size(whole)
    end

    # Unlike permissions, a file in the folder's place stops root too.
    File.rm_rf!(Path.dirname(file))
    File.write!(Path.dirname(file), "")
    assert answer.() == expected
  end

  defp source(module) do
    case :rand.uniform(12) do
      1 -> {:unavailable, :no_source}
      _ -> {:beam, Beam.new(module, Beam.elixir_chunk(go: [{[[]], value()}, {[@x], body()}]))}
    end
  end

  defp body do
    other = fn -> call(pick(@modules), :go, [pick([@x, [], value()])]) end

    pick([
      other.(),
      {other.(), other.()},
      {:case, [], [other.(), [do: [{:->, [], [[pick([:ok, 1])], value()]}]]]},
      {{:., [], [other.()]}, [], [@x]},
      call(:erlang, pick([:hd, :throw, :binary_to_integer]), [@x])
    ])
  end

  defp value, do: pick([:ok, 1, {:&, [], [{:/, [], [call(pick(@modules), :go, []), 1]}]}])
  defp call(module, name, args), do: {{:., [], [module, name]}, [], args}
end
