defmodule Litmus.Query.Known do
  @moduledoc false
  # What is known of a function or a module that is unknown in part. An `assume:` replaces all of
  # that, so the one that Litmus prints starts from here, whichever promise or report led to it.
  #
  # Unknown code may throw and exit, and a summary does not keep that apart from a real `throw` or
  # `exit`. So the calls that are unknown are followed, until a real one is found or none is left.

  alias Litmus.Engine
  alias Litmus.Engine.Answer
  alias Litmus.Query.Profile
  alias Litmus.Sources.Definitions
  alias Litmus.Wording.Effects

  @type subject :: mfa | module
  @type t :: %{subject => [Answer.effect()]}

  # `doubts` has each unknown callee that may be where a class of failure comes from.
  @typep facts :: %{effects: [Answer.effect()], doubts: [{mfa, :throw | :exit}]}

  @classes [:throw, :exit]
  @caller __MODULE__.Caller

  @doc "The named errors, real throws and exits, and tags of each. `opts` are the project's."
  @spec of([subject], [Engine.option()]) :: {:ok, t} | Engine.failure()
  def of(subjects, opts) do
    {modules, functions} = subjects |> Enum.uniq() |> Enum.split_with(&is_atom/1)
    {callers, source} = callers(modules)
    sources = Map.put(Keyword.get(opts, :sources, %{}), @caller, source)
    opts = Keyword.merge(opts, paths: false, promised: false, defects: false)
    opts = if modules == [], do: opts, else: Keyword.put(opts, :sources, sources)
    starts = Map.merge(Map.new(functions, &{&1, [&1]}), callers)

    with {:ok, facts} <- read(Enum.concat(Map.values(starts)), %{}, opts) do
      searches =
        for {subject, functions} <- starts do
          own = Enum.map(functions, &facts[&1])
          effects = own |> Enum.flat_map(& &1.effects) |> Enum.uniq()
          {subject, effects, Enum.flat_map(own, & &1.doubts), MapSet.new()}
        end

      follow(searches, facts, opts)
    end
  end

  # Each round asks one question for all the subjects.
  defp follow(searches, facts, opts) do
    searches =
      for {subject, effects, doubts, seen} <- searches do
        open = Enum.reject(Enum.uniq(doubts), &(elem(&1, 1) in effects or &1 in seen))
        {subject, effects, open, Enum.into(open, seen)}
      end

    case for({_subject, _effects, open, _seen} <- searches, {callee, _class} <- open, do: callee) do
      [] ->
        {:ok, Map.new(searches, &{elem(&1, 0), Enum.sort(elem(&1, 1))})}

      callees ->
        with {:ok, facts} <- read(callees, facts, opts),
             do: searches |> Enum.map(&advance(&1, facts)) |> follow(facts, opts)
    end
  end

  defp advance({subject, effects, open, seen}, facts) do
    found = for {callee, class} <- open, class in facts[callee].effects, uniq: true, do: class

    next =
      for {callee, class} <- open, {_deeper, ^class} = doubt <- facts[callee].doubts, do: doubt

    {subject, found ++ effects, next, seen}
  end

  # Adds the facts of these functions, and of the others in their modules.
  defp read(functions, facts, opts) do
    missing = Enum.reject(functions, &is_map_key(facts, &1))
    modules = for {module, _name, _arity} <- missing, uniq: true, do: module
    answers = if modules == [], do: {:ok, %{}}, else: Engine.survey(modules, opts, &of_module/2)

    with {:ok, answers} <- answers do
      unreadable = Map.new(missing, &{&1, %{effects: [], doubts: []}})
      found = for {_module, {:ok, all}} <- answers, each <- all, into: unreadable, do: each
      {:ok, Map.merge(facts, found)}
    end
  end

  @spec of_module(module, Answer.t()) :: [{mfa, facts}]
  defp of_module(module, answer) do
    for %{mfa: {_module, name, arity}, causes: causes} = profile <- Profile.all(module, answer) do
      unknown = for cause <- causes, Effects.unknown?(cause.effect), do: site(cause)

      {doubtful, certain} =
        Enum.split_with(causes, &(&1.effect in @classes and site(&1) in unknown))

      declared =
        for {:raises, {^name, ^arity}, bound} when is_list(bound) <- answer.contracts,
            member <- bound,
            do: Profile.effect(member)

      effects = for %{effect: effect} <- certain, listed?(effect), do: effect

      doubts =
        for cause <- doubtful, {:call, callee} <- [site(cause).action], do: {callee, cause.effect}

      {profile.mfa, %{effects: Enum.uniq(effects ++ declared), doubts: doubts}}
    end
  end

  defp site(cause), do: cause |> Profile.own_steps() |> List.last()

  defp listed?({:error, exception}), do: exception != :dynamic
  defp listed?({:tag, _tag, _level}), do: true
  defp listed?(effect), do: effect in @classes

  # A module is a subject when it cannot be read, but a model may still describe some of its
  # functions. So a made-up module calls each one.
  defp callers(modules) do
    exports = for module <- modules, {name, arity} <- exports(module), do: {module, name, arity}
    calls = for {mfa, index} <- Enum.with_index(exports), do: {mfa, :"call #{index}"}

    definitions =
      for {{module, name, arity}, caller} <- calls do
        args = for index <- 1..arity//1, do: {:argument, [version: index], nil}
        call = {{:., [line: 1], [module, name]}, [line: 1], args}
        {{caller, arity}, :def, [line: 1], [{[line: 1], args, [], call}]}
      end

    callers =
      Map.new(modules, fn module ->
        {module, for({{^module, _name, arity}, caller} <- calls, do: {@caller, caller, arity})}
      end)

    {callers, Definitions.source("nofile", definitions, [])}
  end

  defp exports(module) do
    with {^module, beam, _file} <- :code.get_object_code(module),
         {:ok, {^module, [exports: exports]}} <- :beam_lib.chunks(beam, [:exports]) do
      exports
    else
      _no_file -> []
    end
  end
end
