defmodule Litmus.Compile.InMemory do
  @moduledoc false
  # Checks modules that are compiled outside a Mix build: tests, scripts, IEx and `Code.compile_*`.
  #
  # A module is checked in its `@after_compile`, from where an exception reaches the caller of
  # `defmodule`. If the verdict rests on a module that is still to come, the check moves to the
  # end of the enclosing module, or else to `@after_verify`, which runs when the compiler has
  # finished but can only fail with an exit signal.

  import Litmus.Compile.InMemory.Verdict

  alias Litmus.{Check, Sources}
  alias Litmus.Base.{Compiler, Finding, Store}
  alias Litmus.Sources.{Replay, Search}

  @spec attach(module) :: :ok
  def attach(module) do
    unless {__MODULE__, :__after_compile__} in Module.get_attribute(module, :after_compile) do
      Store.take({:waiting, module})
      Module.put_attribute(module, :after_compile, {__MODULE__, :__after_compile__})
      Module.put_attribute(module, :after_verify, {__MODULE__, :__after_verify__})
    end

    :ok
  end

  @spec __after_compile__(Macro.Env.t(), binary) :: :ok
  def __after_compile__(%{module: module} = env, beam) do
    modules = [module | Store.take({:waiting, module}) || []]
    enclosing = List.delete(Compiler.open_modules(), module)
    later = later_in_file(env)
    to_come = to_come(enclosing ++ Map.keys(later))
    sources = Map.put(to_come, module, Sources.keep(env, beam))

    # `elixirc` has not yet replaced the other files' old `.beam`s.
    with nil <- Compiler.destination(),
         findings = Check.modules(modules, sources),
         {:final, findings} <- verdict(findings, modules, sources, later, env.file) do
      report(findings, modules)
    else
      _too_early when enclosing == [] -> Store.put({:waiting, module}, modules)
      _too_early -> wait(modules, List.last(enclosing))
    end
  end

  @spec __after_verify__(module) :: :ok
  def __after_verify__(module) do
    case Store.take({:waiting, module}) do
      nil -> :ok
      modules -> modules |> Check.modules(%{}) |> report(modules)
    end
  end

  # A script runs before `@after_verify`, so modules further down are previewed to reject it in
  # time. A preview cannot accept: the real module may turn out otherwise.
  defp verdict(findings, modules, sources, later, file) do
    {wanted, later} = Map.split(later, Enum.flat_map(findings, &missing/1))

    previews =
      for {name, site} <- wanted,
          source = Replay.preview(site, file),
          into: %{},
          do: {name, source}

    cond do
      not Enum.any?(findings, &premature?(&1, sources)) ->
        {:final, findings}

      previews == %{} ->
        :too_early

      true ->
        sources = Map.merge(sources, previews)
        findings = Check.modules(modules, sources)

        if Enum.any?(findings, &(Finding.severity(&1) == :error)),
          do: verdict(findings, modules, sources, later, file),
          else: :too_early
    end
  end

  defp later_in_file(env) do
    with finished when is_list(finished) <- Compiler.finished_modules(),
         {:ok, sites} <- Search.sites(env.file) do
      for %{name: name, form: {_definer, meta, _args}} = site <- Enum.reverse(sites),
          name not in [nil, env.module] and meta[:line] > env.line and
            not List.keymember?(finished, name, 0),
          into: %{},
          do: {name, site}
    else
      _no_file -> %{}
    end
  end

  defp wait(modules, outermost) do
    attach(outermost)
    Store.put({:waiting, outermost}, modules ++ (Store.get({:waiting, outermost}) || []))
  end
end
