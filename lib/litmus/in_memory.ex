defmodule Litmus.InMemory do
  @moduledoc false
  # Checks code that is compiled outside a Mix build: tests, scripts, IEx and `Code.compile_*`.
  #
  # A module is checked in its `@after_compile`, from where an exception reaches the caller of
  # `defmodule`. If the verdict rests on a module that is still to come, the check moves to the
  # end of the enclosing module, or else to `@after_verify`, which runs when the compiler has
  # finished but can only fail with an exit signal.

  alias Litmus.{Check, Compiler, Finding, Sources, Store, Wording}
  alias Litmus.Check.{Blocks, Declarations, Filter}
  alias Litmus.Finding.Catalogue
  alias Litmus.Pure.Block
  alias Litmus.Sources.Search

  @to_come {:unavailable, :not_yet_defined}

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
    to_come = Map.new(enclosing ++ later_in_file(env), &{&1, @to_come})
    sources = Map.put(to_come, module, Sources.keep(env, beam))

    # `elixirc` has not yet replaced the other files' old `.beam`s.
    findings = if Compiler.destination(), do: :later, else: Check.modules(modules, sources)

    cond do
      findings != :later and not Enum.any?(findings, &premature?(&1, to_come)) ->
        report(findings, modules)

      enclosing != [] ->
        wait(modules, List.last(enclosing))

      true ->
        Store.put({:waiting, module}, modules)
    end
  end

  @spec __after_verify__(module) :: :ok
  def __after_verify__(module) do
    case Store.take({:waiting, module}) do
      nil -> :ok
      modules -> modules |> Check.modules(%{}) |> report(modules)
    end
  end

  @doc """
  Checks a block that is outside any function, and returns its code.

  A script is expanded whole before any of its modules is defined. A block that uses one of them
  is therefore checked just before it runs.
  """
  @spec check_block(Block.t(), Litmus.Engine.source(), Macro.t(), Macro.Env.t()) :: Macro.t()
  def check_block(block, source, code, env) do
    place = %{module: env.module, file: env.file, line: block.line}
    to_come = if env.function, do: %{}, else: Map.new(env.context_modules, &{&1, @to_come})
    findings = block_findings(block, source, place, to_come)

    if Enum.any?(findings, &premature?(&1, to_come)) do
      quote do
        unquote(__MODULE__).check_now(unquote_splicing(Macro.escape([block, source, place])))
        unquote(code)
      end
    else
      report(findings, [])
      code
    end
  end

  @spec check_now(Block.t(), Litmus.Engine.source(), map) :: :ok
  def check_now(block, source, place) do
    findings = block_findings(block, source, place, %{})

    # In a parallel compile, asking for a module waits for the file that defines it.
    arrived = findings |> Enum.flat_map(&missing/1) |> Enum.uniq() |> Enum.filter(&arrives?/1)
    if arrived == [], do: report(findings, []), else: check_now(block, source, place)
  end

  defp arrives?(module) do
    not :erlang.module_loaded(module) and match?({:module, _}, Code.ensure_compiled(module)) and
      Code.ensure_loaded?(module)
  end

  defp block_findings(block, source, place, sources) do
    faults = Declarations.of_bound(Block.bound(block.options), "allow_exceptions:")

    Filter.apply(
      Enum.map(faults, &Finding.new(:invalid, place, &1)) ++
        Blocks.of_snippet(block, source, place, sources)
    )
  end

  defp later_in_file(env) do
    with finished when is_list(finished) <- Compiler.finished_modules(),
         {:ok, sites} <- Search.sites(env.file) do
      for %{name: name, form: {_definer, meta, _args}} <- sites,
          name != nil and meta[:line] > env.line and not List.keymember?(finished, name, 0),
          do: name
    else
      _no_file -> []
    end
  end

  defp premature?(finding, to_come),
    do:
      Enum.any?(
        missing(finding),
        &(is_map_key(to_come, &1) or Code.can_await_module_compilation?())
      )

  defp missing(%{details: %{missing: modules}}), do: modules

  defp missing(finding) do
    for %{path: path} <- finding.causes,
        {:unknown, {:module, {module, _name, _arity}, reason}} <- [List.last(path).action],
        reason in [:not_found, @to_come],
        do: module
  end

  defp wait(modules, outermost) do
    attach(outermost)
    Store.put({:waiting, outermost}, modules ++ (Store.get({:waiting, outermost}) || []))
  end

  defp report(findings, modules) do
    {errors, notes} = Enum.split_with(findings, &(Finding.severity(&1) == :error))
    Enum.each(notes, &IO.puts(:stderr, Wording.format(&1) <> "\n"))

    with [first | _others] <- errors do
      # Rejected code must not stay callable.
      for module <- modules, Enum.any?(errors, &(&1.module == module)) do
        :code.purge(module)
        :code.delete(module)
      end

      message = Enum.map_join(errors, "\n\n", &Wording.format/1)

      # The message has the location, and the stack holds only the compiler.
      reraise struct!(Catalogue.fetch!(first.rule).error, message: message), []
    end

    :ok
  end
end
