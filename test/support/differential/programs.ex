defmodule Litmus.Differential.Programs do
  @moduledoc false
  # Runs generated programs, and holds Litmus to how they failed and to what they returned. Each is
  # analysed as Elixir and as the Erlang that it compiles to, as a dependency, and under tiny
  # random limits. The same seed gives the same program.

  import Litmus.Differential.Terms, only: [pick: 1]

  alias Litmus.Differential.{Answers, Build, Sandbox}

  @typedoc "`Litmus.Differential.Single` or `Litmus.Differential.Linked`."
  @type generator :: module

  @type owner :: :project | :dependency

  @typedoc "A module that a generator's programs share. A text is the start of its body."
  @type outline :: {atom, owner, String.t() | :protocol | {:implementation, atom, atom}}

  @typedoc "The definitions of each module. A program starts at `Main.run_SEED`."
  @type program :: [{atom, [String.t()]}]

  @typedoc "`way` is how the program was analysed, and `missed` a failure's name or `:result`."
  @type miss :: %{seed: integer, way: way, missed: atom, text: String.t()}

  @type way :: {:elixir | :erlang, [Litmus.Engine.option()]}

  @type report :: %{
          seed: integer,
          definite?: boolean,
          predicted: [atom],
          seen: [atom],
          results: non_neg_integer,
          misses: [miss]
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

  @doc "Runs the programs of these seeds. One that crashes the compiler has no report."
  @spec run([integer, ...], generator) :: [report]
  def run([first | _others] = seeds, generator) do
    ways = [elixir: [], erlang: [], elixir: [project: []], elixir: [limits: first]]
    ways = ways ++ [{Enum.at([:elixir, :erlang], rem(div(first, 10), 2)), limits: first + 1}]

    case check(for(seed <- seeds, do: {seed, program(seed, generator)}), generator, ways) do
      {:ok, reports} ->
        reports

      :error when tl(seeds) == [] ->
        []

      :error ->
        seeds |> Enum.chunk_every(div(length(seeds) + 1, 2)) |> Enum.flat_map(&run(&1, generator))
    end
  end

  @spec program(integer, generator) :: program
  def program(seed, generator) do
    :rand.seed(:exsss, {seed, 0, 0})
    generator.program(seed)
  end

  @doc "The reports of these programs. Their figures are those of the first way."
  @spec check([{integer, program}], generator, [way, ...]) :: {:ok, [report]} | :error
  def check(programs, generator, ways) do
    Build.with_programs(generator.modules(), Enum.map(programs, &elem(&1, 1)), fn build ->
      modules = Enum.map(build.beams, &elem(&1, 0))

      answers =
        for {language, opts} = way <- ways,
            do: {way, Answers.of(modules, Keyword.merge(Build.options(build, language), opts))}

      for {seed, program} <- programs do
        source = Build.source(generator.modules(), [program])
        report(seed, source, calls(build.root, seed, generator), answers)
      end
    end)
  end

  defp calls(root, seed, generator) do
    :rand.seed(:exsss, {seed, 1, 0})
    {module, name} = {Module.concat(root, Main), :"run_#{seed}"}

    examples =
      for _ <- 1..@runs,
          args = [pick(@inputs), pick(@inputs) | generator.more_arguments(root)],
          do: {args, Sandbox.run(module, name, args)}

    {{module, name, length(elem(hd(examples), 0))}, examples}
  end

  defp report(seed, source, {mfa, examples}, [{_way, first} | _others] = answers) do
    misses =
      for {way, answer} <- answers, {missed, sentence} <- Answers.misses(answer, mfa, examples) do
        text = "#{inspect(way)} #{sentence}\n#{source}"
        %{seed: seed, way: way, missed: missed, text: text}
      end

    info = first.infos[mfa]
    classes = for {class, :any} <- [throw: info.throws, exit: info.exits], do: class

    %{
      seed: seed,
      definite?: :dynamic not in info.errors and :dynamic not in info.defects,
      predicted: MapSet.to_list(info.errors) ++ classes,
      seen: for({_args, {:failed, _class, _reason, name}} <- examples, uniq: true, do: name),
      results: Enum.count(examples, &match?({_args, {:returned, _value}}, &1)),
      misses: misses
    }
  end
end
