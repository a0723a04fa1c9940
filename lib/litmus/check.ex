defmodule Litmus.Check do
  @moduledoc false
  # Holds modules to their contracts and `pure` blocks, and returns the findings as data.
  #
  # A clean build costs a few questions however many modules it has. Paths are costly, so they
  # are asked for afterwards, and only for the modules that have findings.

  alias Litmus.{Engine, Settings, Sources}
  alias Litmus.Base.Finding
  alias Litmus.Check.{Assumptions, Blocks, Contracts, Declarations, Filter, Spelling, Stray}
  alias Litmus.Compile.Records
  alias Litmus.Engine.Answer
  alias Litmus.Wording.AnalysisError

  @needed [Declarations, Contracts, Blocks, Filter, Finding, Spelling, Stray, Engine.Unpack] ++
            [Assumptions, Litmus.Check.Models, Litmus.Query.Known]

  @type sources :: %{module => Engine.source()}

  @typedoc "The records of the modules that a check looks at or refers to."
  @type records :: %{module => [Records.entry()]}

  @doc """
  The findings of the modules compiled into a folder, sorted. For the current Mix project that
  is `Mix.Project.compile_path/0`. Those of `Litmus.show_effects/0` have severity `:information`.
  """
  @spec project(Path.t()) :: [Finding.t()]
  def project(ebin), do: ebin |> unfiltered() |> Filter.apply()

  @doc "Like `project/1`, with the findings that are ignored or only echo another."
  @spec unfiltered(Path.t()) :: [Finding.t()]
  def unfiltered(ebin) do
    sources = Sources.in_folder(ebin)
    opts = Settings.engine_options(sources: sources)

    case Engine.contracts(Enum.uniq(Map.keys(sources) ++ Sources.behaviours()), opts) do
      {:ok, answers} ->
        {whole, promised} = subjects(answers, sources)
        found = check(whole, opts) ++ check(promised, [promised: true, defects: false] ++ opts)
        stray = Stray.findings(ebin, &source_file(&1, sources))
        found ++ stray ++ Spelling.of_tags(fn -> contracts(answers) end) ++ Spelling.behind(found)

      {:error, reason} ->
        [unchecked(nil, reason, sources)]
    end
  end

  @doc """
  Loads the engine and its cache while the compiler is still at work. Answers are stamped by
  content, so it does no harm that some files are about to change.
  """
  @spec warm_up([Path.t()]) :: pid
  def warm_up(ebins) do
    opts = Settings.engine_options(locate: fn _module -> :on_path end)

    spawn(fn ->
      try do
        Enum.each(@needed, &Code.ensure_loaded/1)
        sources = Sources.in_folders(ebins)
        Engine.warm_up(Map.keys(sources), [sources: sources] ++ opts)
      rescue
        # The check itself will say that the library is missing.
        RuntimeError -> :ok
      end
    end)
  end

  @doc "The findings of the given modules, sorted. `sources` overrides `Litmus.Sources`."
  @spec modules([module], sources) :: [Finding.t()]
  def modules(modules, sources) do
    opts = Settings.engine_options(sources: sources)
    found = check(modules, opts)

    tags =
      Spelling.of_tags(fn ->
        case Engine.contracts(Enum.uniq(modules ++ Sources.behaviours()), opts) do
          {:ok, answers} -> contracts(answers)
          {:error, _reported_above} -> []
        end
      end)

    Filter.apply(found ++ tags ++ Spelling.behind(found))
  end

  # The modules in which any function may break a promise, and those in which only the functions
  # with a promise of their own can. A function with none may still implement a bounded callback
  # or pass a fun to a bounded parameter.
  defp subjects(answers, sources) do
    binding =
      Map.new(records(answers), fn {module, all} ->
        {module, Enum.filter(all, &binding?(&1, all))}
      end)

    has? = &List.keymember?(Map.get(binding, &1, []), &2, 0)
    any_caller? = Enum.any?(Map.keys(binding), &has?.(&1, :param_raises))

    extent = fn module ->
      case answers[module] do
        {:ok, own} ->
          cond do
            any_caller? or Enum.any?(own.behaviours, &has?.(&1, :callback_raises)) -> :whole
            has?.(module, :require_raises) -> :whole
            binding[module] != [] -> :promised
            true -> nil
          end

        {:error, _reason} ->
          if Keyword.has_key?(chunk(sources[module], :attributes), :litmus_contracts), do: :whole
      end
    end

    groups = Enum.group_by(Map.keys(sources), extent)
    {Map.get(groups, :whole, []), Map.get(groups, :promised, [])}
  end

  # Whether a record can lead to a finding. One that cannot is worth no analysis.
  defp binding?({kind, _function, :any}, _all) when kind in [:raises, :callback_raises], do: false
  defp binding?({:param_raises, _function, _position, :any}, _all), do: false
  defp binding?({:param_name, _function, _position, _name}, _all), do: false
  defp binding?({:performs, _function, _tags}, _all), do: false

  defp binding?({:require_raises, functions}, all),
    do: functions -- for({:raises, function, _bound} <- all, do: function) != []

  defp binding?(_record, _all), do: true

  defp check(modules, opts) do
    with {:ok, without_paths} <- findings(modules, opts),
         suspects = without_paths |> Enum.map(& &1.module) |> Enum.uniq(),
         {:ok, findings} <- findings(suspects, [paths: true] ++ opts) do
      Assumptions.attach(findings, opts)
    else
      {:error, reason} -> [unchecked(nil, reason, opts[:sources])]
    end
  end

  defp findings([], _opts), do: {:ok, []}

  defp findings(modules, opts) do
    with {:ok, answers} <- Engine.survey(modules, opts),
         {:ok, others} <- referenced(answers, opts) do
      records = Map.merge(records(others), records(answers))

      {:ok,
       Enum.flat_map(answers, fn
         {module, {:ok, answer}} -> of_module(module, answer, records, opts)
         {module, {:error, reason}} -> [unchecked(module, reason, opts[:sources])]
       end)}
    end
  end

  @spec of_module(module, Answer.t(), records, keyword) :: [Finding.t()]
  defp of_module(module, answer, records, opts) do
    Declarations.findings(module, answer) ++
      Contracts.findings(module, answer, records, opts[:unchecked]) ++
      Blocks.findings(module, answer, opts[:sources])
  end

  defp referenced(answers, opts) do
    found = for {_module, {:ok, answer}} <- answers, do: answer

    callees =
      for answer <- found,
          function <- answer.functions,
          passed <- function.passed,
          do: elem(passed.callee, 0)

    case Enum.uniq(callees ++ Enum.flat_map(found, & &1.behaviours)) -- Map.keys(answers) do
      [] -> {:ok, %{}}
      modules -> Engine.contracts(modules, opts)
    end
  end

  defp contracts(answers), do: answers |> records() |> Map.values() |> Enum.concat()

  defp records(answers),
    do: for({module, {:ok, answer}} <- answers, into: %{}, do: {module, answer.contracts})

  @doc "The finding for a module that cannot be analysed."
  @spec unchecked(module | nil, AnalysisError.reason(), sources) :: Finding.t()
  def unchecked(module, reason, sources) do
    place = %{module: module, file: source_file(module, sources) || "nofile", line: 0}
    Finding.new(:unchecked, place, %{message: AnalysisError.describe(module, reason)})
  end

  defp source_file(module, sources) do
    file = chunk(sources[module], :compile_info)[:source]
    file && to_string(file)
  end

  @doc "A chunk of a `.beam` file, or nothing."
  @spec chunk(Engine.source() | nil, :attributes | :compile_info | :imports) :: list
  def chunk(source, name) do
    with {:file, path} <- source,
         {:ok, {_module, [{^name, values}]}} <- :beam_lib.chunks(String.to_charlist(path), [name]) do
      values
    else
      _unreadable -> []
    end
  end
end
