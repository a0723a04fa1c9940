defmodule Litmus.Query.Results do
  @moduledoc false
  # Builds and reads the maps that `Litmus.analyze_exceptions/2` and its sibling return.

  alias Litmus.{Engine, Exceptions, Settings}
  alias Litmus.Base.Options
  alias Litmus.Engine.Answer
  alias Litmus.Wording.AnalysisError

  @doc "Analyses the modules, and stores what `entry` makes of each function's level and info."
  @spec build(term, term, String.t(), (Answer.level(), Exceptions.result() -> entry)) ::
          {:ok, %{mfa => entry}} | {:error, String.t()}
        when entry: term
  def build(modules, opts, owner, entry) do
    modules = modules!(modules, owner)
    %{cache: cache} = Options.validate!(opts, [cache: true], owner)

    with {:ok, answers} <-
           modules |> Engine.summaries(Settings.engine_options(cache: cache)) |> all() do
      entries =
        for {module, summaries} <- answers,
            {name, arity, level, info} <- summaries,
            do: {{module, name, arity}, entry.(level, info)}

      {:ok, Map.new(entries)}
    end
  end

  @doc "The answer for every module, or why the first of them has none."
  @spec all(Engine.answers(answer)) :: {:ok, %{module => answer}} | {:error, String.t()}
        when answer: term
  def all({:error, reason}), do: {:error, AnalysisError.describe(nil, reason)}

  def all({:ok, answers}) do
    case Enum.sort(for {module, {:error, reason}} <- answers, do: {module, reason}) do
      [] -> {:ok, Map.new(answers, fn {module, {:ok, answer}} -> {module, answer} end)}
      [{module, reason} | _others] -> {:error, AnalysisError.describe(module, reason)}
    end
  end

  @spec fetch(term, term) :: {:ok, Exceptions.result()} | :error
  def fetch(results, mfa) when is_map(results) do
    with {:ok, {_level, info}} <- Map.fetch(results, mfa!(mfa)), do: {:ok, info}
  end

  def fetch(other, _mfa) do
    raise ArgumentError,
          "expected the results inside the {:ok, results} of Litmus.analyze_exceptions/2, " <>
            "got: #{inspect(other, limit: 3)}"
  end

  @spec fetch!(term, term) :: Exceptions.result()
  def fetch!(results, mfa) do
    case fetch(results, mfa) do
      {:ok, info} ->
        info

      :error ->
        raise ArgumentError,
              "#{format(mfa)} is not in the results." <> suggest(mfa, Map.keys(results))
    end
  end

  @doc "A sentence, after a space, that points from a wrong function to the `known` ones."
  @spec suggest(mfa, [mfa]) :: String.t()
  def suggest({module, name, _arity} = mfa, known) do
    arities = for {^module, ^name, _arity} = other <- Enum.sort(known), do: format(other)
    siblings = for {^module, name, arity} <- known, do: "#{name}/#{arity}"

    cond do
      arities != [] ->
        " Did you mean #{Enum.join(arities, " or ")}?"

      siblings == [] ->
        Options.did_you_mean(format(mfa), for({_, ^name, _} = other <- known, do: format(other))) <>
          " No function of #{inspect(module)} was analysed."

      true ->
        nearest = Enum.max_by(Enum.sort(known), &similarity(mfa, &1))
        " Did you mean #{format(nearest)}?"
    end
  end

  @spec mfa!(term) :: mfa
  def mfa!({module, name, arity} = mfa)
      when is_atom(module) and is_atom(name) and arity in 0..255,
      do: mfa

  def mfa!(other),
    do: raise(ArgumentError, "expected {module, function, arity}, got: #{inspect(other)}")

  @spec exception!(term) :: module
  def exception!(exception) do
    unless is_atom(exception) and match?("Elixir." <> _name, Atom.to_string(exception)) do
      raise ArgumentError,
            "expected an exception module, such as KeyError, got: #{inspect(exception)}"
    end

    exception
  end

  defp similarity({module, name, arity}, {other_module, other_name, other_arity}) do
    distance = String.jaro_distance(Atom.to_string(name), Atom.to_string(other_name))
    {module == other_module, distance, arity == other_arity}
  end

  defp modules!(module, owner) when not is_list(module), do: modules!([module], owner)

  defp modules!(modules, owner) do
    with [other | _others] <- Enum.reject(modules, &(is_atom(&1) and &1 != nil)) do
      raise ArgumentError, "#{owner} takes a module or a list of modules, got: #{inspect(other)}"
    end

    Enum.uniq(modules)
  end

  defp format({module, name, arity}), do: Exception.format_mfa(module, name, arity)
end
