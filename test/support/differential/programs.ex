defmodule Litmus.Differential.Programs do
  @moduledoc false
  # Generates small programs, runs them, and holds Litmus to what happened. Each is analysed
  # twice: as Elixir, and as the Erlang that it compiles to. The same seed gives the same program.

  import Litmus.Differential.Terms, only: [pick: 1, one_in?: 1, several: 2]

  alias Litmus.Engine
  alias Litmus.Differential.{Grammar, Sandbox}
  alias Litmus.Test.Beam

  @type report :: %{
          seed: integer,
          definite?: boolean,
          predicted: [atom],
          seen: [atom],
          misses: [String.t()]
        }

  @inputs [:a, :ok, nil, true, false, 0, 1, 2, -1, 1.0, "", "s", "12", [], [1], [0, :a], [1 | 2]] ++
            [
              [a: 1],
              {:ok, 1},
              {:ok, []},
              {:error, :a},
              {:a, 0},
              {},
              %{},
              %{a: 1},
              %{a: nil, b: 0}
            ] ++
            [%URI{host: "s"}, %KeyError{key: :a}, :badarg]

  @runs 60

  @doc """
  Compiles the programs of these seeds as one module, which is much faster than many. One that
  crashes the compiler has no report.
  """
  @spec run([integer, ...]) :: [report]
  def run(seeds) do
    module = Module.concat(__MODULE__, "From#{hd(seeds)}")

    case compile(module, Enum.map(seeds, &source/1)) do
      {:ok, beam} -> run(module, beam, seeds)
      :error when tl(seeds) == [] -> []
      :error -> Enum.flat_map(seeds, &run([&1]))
    end
  end

  defp run(module, beam, seeds) do
    answers = for each <- [beam, Beam.as_erlang(beam)], do: analyse(module, each)
    reports = Enum.map(seeds, &report(module, &1, answers))
    :code.delete(module)
    :code.purge(module)
    reports
  end

  @doc "The definitions of a program, which starts at `run_SEED/2`."
  @spec source(integer, calls :: [String.t()]) :: String.t()
  def source(seed, calls \\ []) do
    :rand.seed(:exsss, {seed, 0, 0})
    helpers = for index <- 1..pick([0, 1, 1, 2, 3])//1, do: "step_#{seed}_#{index}"
    calls = calls ++ Enum.map(helpers, &"#{&1}(#{pick(["1", "2"])}, ")
    body = Grammar.expression(%{data: ["a", "b"], funs: [], calls: calls, depth: pick([2, 3, 4])})

    Enum.join(
      ["def run_#{seed}(a, b), do: #{body}" | Enum.map(helpers, &helper(&1, helpers))],
      "\n"
    )
  end

  @spec compile(module, [String.t()]) :: {:ok, binary} | :error
  def compile(module, definitions) do
    body = Code.string_to_quoted!(Enum.join(["@compile :debug_info" | definitions], "\n"))
    # Unlike `Code.compile_string/1` this skips Elixir's own checks, which crash on some programs.
    {:module, ^module, beam, _value} = Module.create(module, body, file: "generated.ex", line: 1)
    if :erlang.module_loaded(module), do: {:ok, beam}, else: :error
  rescue
    _compiler_crash -> :error
  end

  # Helpers call each other while their first argument counts down.
  defp helper(name, helpers) do
    scope = %{data: ["f"], funs: ["f"], calls: [], depth: 2}
    deeper = %{scope | calls: Enum.map(helpers, &"#{&1}(n - 1, "), depth: 3}

    clauses =
      several(0, fn ->
        {pattern, guard, inner} = Grammar.head(%{deeper | data: []}, 1)
        body = Grammar.expression(%{inner | data: ["f" | inner.data]})
        "def #{name}(n, #{pattern}, f)#{guard}, do: if(n > 0, do: #{body})"
      end)

    last = "def #{name}(_n, x, f), do: #{Grammar.expression(%{scope | data: ["x", "x", "f"]})}"
    Enum.join(if(clauses != [] and one_in?(4), do: clauses, else: clauses ++ [last]), "\n")
  end

  defp analyse(module, beam) do
    {:ok, %{^module => {:ok, summaries}}} =
      Engine.summaries([module], cache: false, sources: %{module => {:beam, beam}})

    for {name, arity, _level, info} <- summaries, into: %{}, do: {{module, name, arity}, info}
  end

  defp report(module, seed, [results | _] = answers) do
    :rand.seed(:exsss, {seed, 1, 0})
    {_module, name, _arity} = mfa = {module, :"run_#{seed}", 2}

    seen =
      for _ <- 1..@runs,
          args = [pick(@inputs), pick(@inputs)],
          {:failed, _class, _reason, failure} <- [Sandbox.run(module, name, args)],
          into: %{},
          do: {failure, args}

    misses =
      for {results, language} <- Enum.zip(answers, ["Elixir", "Erlang"]),
          {failure, args} <- seen,
          not Sandbox.predicted?(results, mfa, failure),
          do: "#{language} misses #{inspect(failure)} on #{inspect(args)}:\n#{source(seed)}"

    info = results[mfa]
    classes = for {class, :any} <- [throw: info.throws, exit: info.exits], do: class

    %{
      seed: seed,
      definite?: :dynamic not in info.errors and :dynamic not in info.defects,
      predicted: MapSet.to_list(info.errors) ++ classes,
      seen: Map.keys(seen),
      misses: misses
    }
  end
end
