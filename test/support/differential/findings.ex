defmodule Litmus.Differential.Findings do
  @moduledoc false
  # Holds findings to the VM. For each variant that a generated program's clauses are said to miss,
  # and each operation that is said to fail, the inputs are searched for a run that shows it.

  alias Litmus.Differential.{Branching, Build, Programs}

  @typedoc "A line, with the variant that is missed there or `:fails`."
  @type finding :: {pos_integer, {:misses, Macro.t()} | :fails}

  @typedoc "`only_tiny` are the findings that tiny limits give, and the usual ones do not."
  @type report :: %{
          shown: [finding],
          unshown: [finding],
          only_tiny: [finding],
          source: String.t()
        }

  @tries 200_000

  @doc "One report for the programs of these seeds. None if they crash the compiler."
  @spec run([integer, ...]) :: [report]
  def run([first | _others] = seeds) do
    programs = Enum.map(seeds, &Programs.program(&1, Branching))

    outcome =
      Build.with_programs(Branching.modules(), programs, fn build ->
        {module, options} = {Module.concat(build.root, Main), Build.options(build, :elixir)}
        found = findings(module, options)

        source =
          String.replace(Build.source(Branching.modules(), programs), "\n", "\n\n", global: false)

        traced = traced(Module.concat(build.root, Traced), source)

        {shown, unshown} = Enum.split_with(found, &shown?(&1, traced, entry(source, &1), @tries))
        tiny = Enum.flat_map(first..(first + 2), &findings(module, [limits: &1] ++ options))

        %{
          shown: shown,
          unshown: unshown,
          only_tiny: Enum.uniq(tiny) |> Enum.reject(&covered?(&1, found)),
          source: source
        }
      end)

    for {:ok, report} <- [outcome], do: report
  end

  defp findings(module, options) do
    {:ok, %{^module => {:ok, answer}}} = Litmus.Engine.lints([module], options)

    Enum.flat_map(Enum.flat_map(answer.functions, & &1.lints), fn
      {:missing_variants, line, _construct, _by, missing, _source, _maker} ->
        Enum.map(missing, &{line, {:misses, &1}})

      {:can_only_fail, line, _causes} ->
        [{line, :fails}]

      _says_cannot ->
        []
    end)
  end

  # A stacktrace lacks tail calls, so a copy of the module keeps the lines of the calls in progress.
  defp traced(name, source) do
    {:defmodule, _meta, [_name, [do: {:__block__, _block, definitions}]]} =
      Code.string_to_quoted!(source)

    definitions =
      for {kind, meta, [head, body]} <- definitions,
          do: {kind, meta, [head, Macro.postwalk(body, &trace/1)]}

    {:module, ^name, _beam, _value} =
      Module.create(name, {:__block__, [], definitions}, file: "generated.ex")

    name
  end

  defp trace({callee, meta, [_ | _]} = call) do
    if is_tuple(callee) or Atom.to_string(callee) =~ ~r/^(step_|inner_|length)/,
      do:
        quote(
          do:
            unquote(__MODULE__).leave(
              unquote(__MODULE__).enter(unquote(meta[:line])),
              unquote(call)
            )
        ),
      else: call
  end

  defp trace(other), do: other

  @doc "Notes that a call on this line has begun, and gives the lines that were in progress."
  @spec enter(pos_integer) :: [pos_integer]
  def enter(line), do: Process.put(:lines, [line | Process.get(:lines)])

  @doc "Notes that the call has returned this value."
  @spec leave([pos_integer], value) :: value when value: term
  def leave(lines, value) do
    Process.put(:lines, lines)
    value
  end

  # The public function of the program that the finding's line is in.
  defp entry(source, {line, _what}) do
    before = source |> String.split("\n") |> Enum.take(line) |> Enum.reverse()
    String.to_atom(hd(Enum.find_value(before, &Regex.run(~r/(?<=^def )run_\d+/, &1))))
  end

  defp shown?(_finding, _module, _name, 0), do: false

  defp shown?(finding, module, name, tries) do
    first = Branching.input()
    args = [first, if(:rand.uniform(8) == 1, do: first, else: Branching.input())]

    Enum.any?(failure(module, name, args), &shows?(&1, finding)) or
      shown?(finding, module, name, tries - 1)
  end

  # The reason with which a run fails, at the line where it does and at those of the calls to there.
  defp failure(module, name, args) do
    Process.put(:lines, [])
    apply(module, name, args)
    []
  catch
    :error, reason ->
      own =
        for {^module, _name, _arity, place} <- Enum.take(__STACKTRACE__, 1),
            do: {place[:line], reason}

      own ++ Enum.map(Process.get(:lines), &{&1, :in_a_call})
  end

  defp shows?({line, _reason}, {line, :fails}), do: true

  defp shows?({line, {tag, value}}, {line, {:misses, pattern}})
       when tag in [:case_clause, :with_clause, :else_clause],
       do: matches?(pattern, value)

  defp shows?(_failure, _finding), do: false

  # A coarser shape may spell the same variant in less detail.
  defp covered?({line, {:misses, pattern}}, found),
    do:
      Enum.any?(
        found,
        &(match?({^line, {:misses, _}}, &1) and overlap?(pattern, elem(elem(&1, 1), 1)))
      )

  defp covered?(finding, found), do: finding in found

  defp overlap?(first, second) do
    case {items(first), items(second)} do
      {any, other} when any == :any or other == :any ->
        true

      {[_ | _] = a, [_ | _] = b} when length(a) == length(b) ->
        Enum.all?(Enum.zip_with(a, b, &overlap?/2))

      _leaves ->
        first == second
    end
  end

  defp matches?({:%, _meta, [name, _fields]}, value), do: is_struct(value, name)

  defp matches?(pattern, value) do
    case items(pattern) do
      :any ->
        true

      [] ->
        pattern == value

      items ->
        is_tuple(value) and tuple_size(value) == length(items) and
          Enum.all?(Enum.zip_with(items, Tuple.to_list(value), &matches?/2))
    end
  end

  defp items({:_, _meta, _context}), do: :any
  defp items({:{}, _meta, items}), do: items
  defp items({first, second}), do: [first, second]
  defp items(_leaf), do: []
end
