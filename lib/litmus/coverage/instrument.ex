defmodule Litmus.Coverage.Instrument do
  @moduledoc false
  # Rewrites a module's Erlang forms so that it reports to `Litmus.Coverage.Probe`. A function
  #
  #     f(Pattern) -> Body.
  #
  # becomes
  #
  #     f(A) ->
  #       case erase(Admitted) of
  #         undefined -> Probe:call({m, f, 1}, fun f/1, [A], Detail);
  #         _ -> case {A} of {Pattern} -> Body; _ -> error(function_clause, [A]) end
  #       end.
  #
  # The probe sets the flag and calls it again. The body keeps its name and its lines, so stack
  # traces and `FunctionClauseError` read as before. Closures and calls on a value go through the
  # probe too, which shows whose code a failure came from, and each handler notes that it ran.

  alias Litmus.Coverage.{Probe, Trace}

  @typedoc "`:failures` watches exported functions. `:results` watches all, and what they return."
  @type detail :: :failures | :results

  @plumbing [:__info__, :__impl__, :module_info, :behaviour_info]

  # These run a closure at once, so it cannot become another function's argument.
  @eager [Enum, Map, :lists, :maps]

  @spec beam(binary, detail) :: {:ok, binary} | {:error, String.t()}
  def beam(beam, detail) do
    with {:ok, module, forms, exports, source} <- read(beam) do
      context = %{
        module: module,
        detail: detail,
        exports: exports,
        own_apply?: Enum.any?(forms, &match?({:function, _, :apply, _, _}, &1)),
        function: nil,
        recursion: nil
      }

      options = [:binary, :return_errors, :no_spawn_compiler_process | source]

      case forms |> Enum.flat_map(&form(&1, context)) |> :compile.noenv_forms(options) do
        {:ok, ^module, copy} -> {:ok, copy}
        _errors -> {:error, "its debug info does not compile"}
      end
    end
  end

  @doc "The handlers that a rewritten module would report."
  @spec handlers(binary) :: [Trace.handler()]
  def handlers(beam) do
    for {:ok, module, forms, _exports, _source} <- [read(beam)],
        {:function, _at, name, arity, clauses} <- forms,
        not plumbing?(name),
        line <- handler_lines(clauses),
        uniq: true,
        do: {{module, name, arity}, line}
  end

  defp handler_lines({:try, _at, body, otherwise, handlers, cleanup}) do
    for({:clause, at, _patterns, _guards, _body} <- handlers, do: :erl_anno.line(at)) ++
      handler_lines([body, otherwise, handlers, cleanup])
  end

  defp handler_lines(node) when is_tuple(node), do: handler_lines(Tuple.to_list(node))
  defp handler_lines(nodes) when is_list(nodes), do: Enum.flat_map(nodes, &handler_lines/1)
  defp handler_lines(_leaf), do: []

  defp plumbing?(name), do: name in @plumbing or String.starts_with?("#{name}", "MACRO-")

  defp read(beam) do
    with {:ok, {module, [{_, {:debug_info_v1, backend, code}}, {_, exports}, {_, info}]}} <-
           :beam_lib.chunks(beam, [:debug_info, :exports, :compile_info]),
         {:ok, forms} <- backend.debug_info(:erlang_v1, module, code, []) do
      if Enum.any?(forms, &match?({:attribute, _, :on_load, _}, &1)),
        do: {:error, "it runs code when it is loaded"},
        else: {:ok, module, forms, exports, Keyword.take(info, [:source])}
    else
      _stripped -> {:error, "it has no debug info"}
    end
  end

  # An option such as `export_all` is not in the forms, so the exports are those of the `.beam`.
  defp form({:attribute, at, :module, _name} = form, context) do
    exports = context.exports -- [module_info: 0, module_info: 1, behaviour_info: 1]
    [form, {:attribute, at, :export, exports}]
  end

  defp form({:attribute, at, :compile, options}, _context),
    do: [{:attribute, at, :compile, List.flatten([options]) -- [:warnings_as_errors]}]

  defp form({:function, at, name, arity, clauses} = form, context) do
    context = %{context | function: {context.module, name, arity}}

    cond do
      plumbing?(name) ->
        [form]

      context.detail == :results ->
        [watched(at, walk(clauses, context), context)]

      {name, arity} in context.exports ->
        [watched(at, walk(clauses, %{context | recursion: {name, arity}}), context)]

      true ->
        [{:function, at, name, arity, walk(clauses, context)}]
    end
  end

  defp form(form, _context), do: [form]

  defp watched(at, clauses, %{function: {_module, name, arity}} = context) do
    at = :erl_anno.set_generated(true, at)
    args = variables(arity, at)
    itself = {:fun, at, {:function, name, arity}}
    report = [literal(context.function), itself, list(args, at), literal(context.detail)]
    no_clause = remote(:erlang, :error, [literal(:function_clause), list(args, at)], at)

    clauses =
      for {:clause, line, patterns, guards, body} <- clauses,
          do: {:clause, line, [{:tuple, line, patterns}], guards, body}

    own = {:case, at, {:tuple, at, args}, clauses ++ [otherwise(no_clause, at)]}

    body =
      {:case, at, remote(:erlang, :erase, [literal(Probe.admitted())], at),
       [
         {:clause, at, [literal(:undefined)], [], [remote(Probe, :call, report, at)]},
         otherwise(own, at)
       ]}

    {:function, at, name, arity, [{:clause, at, args, [], [body]}]}
  end

  defp walk({:try, at, body, otherwise, handlers, cleanup}, context) do
    context = %{context | recursion: nil}

    handlers =
      for {:clause, line, patterns, guards, body} <- walk(handlers, context) do
        handler = literal({context.function, :erl_anno.line(line)})
        {:clause, line, patterns, guards, [remote(Trace, :handled, [handler], line) | body]}
      end

    {:try, at, walk(body, context), walk(otherwise, context), handlers, walk(cleanup, context)}
  end

  defp walk({:catch, at, body}, context),
    do: {:catch, at, walk(body, %{context | recursion: nil})}

  defp walk({:fun, at, {:clauses, clauses}} = fun, context),
    do: wrapped(inside(fun, context), hd(clauses), at)

  defp walk({:named_fun, at, _name, clauses} = fun, context),
    do: wrapped(inside(fun, context), hd(clauses), at)

  # What an inner call of a recursion fails with reaches the outer one, so a loop skips the probe.
  defp walk({:call, at, {:atom, _, name} = callee, args}, %{recursion: {name, arity}} = context)
       when length(args) == arity do
    values = variables(arity, at)
    bound = Enum.zip_with(values, walk(args, context), &{:match, at, &1, &2})
    admit = remote(:erlang, :put, [literal(Probe.admitted()), literal(true)], at)
    {:block, at, bound ++ [admit, {:call, at, callee, values}]}
  end

  defp walk({:call, at, callee, args}, context) do
    case callee do
      {:remote, _, {:atom, _, :erlang}, {:atom, _, :apply}} when length(args) in 2..3 ->
        remote(Probe, :run, walk(args, context), at)

      {:atom, _, :apply} when length(args) in 2..3 and not context.own_apply? ->
        remote(Probe, :run, walk(args, context), at)

      {:remote, _, {:atom, _, module}, {:atom, _, _name}} when module in @eager ->
        {:call, at, callee, Enum.map(args, &inside(&1, context))}

      {:remote, _, {:atom, _, _module}, _name} ->
        {:call, at, walk(callee, context), walk(args, context)}

      {:remote, _, module, name} ->
        remote(Probe, :run, walk([module, name, list(args, at)], context), at)

      {:atom, _, _name} ->
        {:call, at, callee, walk(args, context)}

      fun ->
        remote(Probe, :run, walk([fun, list(args, at)], context), at)
    end
  end

  defp walk({:string, _at, _characters} = text, _context), do: text
  defp walk(nodes, context) when is_list(nodes), do: Enum.map(nodes, &walk(&1, context))

  defp walk(node, context) when is_tuple(node),
    do: node |> Tuple.to_list() |> walk(context) |> List.to_tuple()

  defp walk(leaf, _context), do: leaf

  defp inside({:fun, at, {:clauses, clauses}}, context),
    do: {:fun, at, {:clauses, walk(clauses, %{context | recursion: nil})}}

  defp inside({:named_fun, at, name, clauses}, context),
    do: {:named_fun, at, name, walk(clauses, %{context | recursion: nil})}

  defp inside(other, context), do: walk(other, context)

  # A closure that ends in a call leaves no frame, so a stack trace cannot show that it ran.
  defp wrapped(fun, {:clause, _line, patterns, _guards, _body}, at) do
    [inner | args] = variables(length(patterns) + 1, at)
    outer = {:clause, at, args, [], [remote(Probe, :run, [inner, list(args, at)], at)]}
    {:block, at, [{:match, at, inner, fun}, {:fun, at, {:clauses, [outer]}}]}
  end

  defp variables(count, at) do
    for _each <- 1..count//1,
        do: {:var, at, :"Litmus #{System.unique_integer([:positive])}"}
  end

  defp otherwise(body, at), do: {:clause, at, [{:var, at, :_}], [], [body]}
  defp literal(term), do: :erl_parse.abstract(term)
  defp list(items, at), do: List.foldr(items, {nil, at}, &{:cons, at, &1, &2})

  defp remote(module, name, args, at),
    do: {:call, at, {:remote, at, {:atom, at, module}, {:atom, at, name}}, args}
end
