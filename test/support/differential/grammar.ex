defmodule Litmus.Differential.Grammar do
  @moduledoc false
  # Random Elixir expressions as source text, drawn with the calling process's seed. They are
  # not meant to be well typed: a wrong kind of value is a failure to predict.

  import Litmus.Differential.Terms, only: [pick: 1, one_in?: 1, several: 2]

  alias Litmus.Differential.Patterns

  @typedoc """
  `data` and `funs` are the variables in scope. `calls` are the starts of calls that end, each
  waiting for two more arguments. `uses` are more templates of expressions, in which `@` is a
  module: one of `modules`, after some of the `routes`. `@@` starts from one of `named`.
  """
  @type scope :: %{
          :data => [String.t()],
          :funs => [String.t()],
          :calls => [String.t()],
          :depth => integer,
          optional(:uses | :modules | :named | :routes) => [String.t()]
        }

  @exceptions ~w(ArgumentError KeyError RuntimeError ArithmeticError MatchError ErlangError
                 CaseClauseError FunctionClauseError BadMapError Enum.EmptyError)

  # Each `_` is an operand. Where the compiler refuses some literals, `$` is one in a variable.
  @data [~S({_, _}), ~S({:ok, _}), ~S({:error, _}), ~S([_ | _]), ~S([_, _]), ~S(%{a: _})] ++
          [~S(%{a: _, b: _}), ~S(%{_ => _}), ~S(%URI{host: _}), ~S(%KeyError{key: _}), ~S([a: _])]

  @operations ~S"""
              hd(_); tl(_); elem(_, 0); elem(_, 1); elem({_, _}, _); put_elem(_, 0, _); length(_)
              div(_, 2); div(7, _); rem(_, _); _ + 1; _ - _; _ * _; _ / _; abs(_); max(_, _); _ ++ _
              Map.fetch!(_, :a); Map.fetch(_, :a); Map.get(_, :a); Map.put(_, :a, _); $.a; $.host
              Map.delete(_, :a); Map.merge(_, _); Map.put(_, _, _); %{$ | a: _}; $[:a]; map_size(_)
              Keyword.fetch!(_, :a); List.first(_); List.wrap(_); Enum.at(_, 0); Enum.reverse(_)
              Enum.max(_); Enum.fetch!(_, 0); Enum.to_list(_); Map.new(_); Tuple.to_list(_)
              String.to_integer(_); Integer.parse(_); $ <> "s"; "#{_}"; byte_size(_); <<$::8>>
              _ == _; _ < _; _ === _; _ in [:a, 1]; is_list(_); is_integer(_); not $; !_
              _ && _; _ || _; $ and _; $ or _; Function.identity(_); match?({:ok, 1}, _)
              Enum.sum(_); Enum.join(_); Enum.zip(_, _); Enum.split(_, 1); Enum.with_index(_)
              (fn first, last -> first..last end).(_, _)
              Enum.member?(_, _); Enum.into(_, _); Enum.uniq(_); Enum.concat(_); inspect(_); -$
              Map.pop(_, :a); Map.take(_, [:a]); Map.to_list(_); Map.values(_); Map.from_struct(_)
              Keyword.get(_, :a); List.flatten(_); List.to_tuple(_); String.split(_, "s"); _ -- _
              Exception.message(_); struct(URI, _); is_map_key(_, :a); tuple_size(_); min(_, _)
              """
              |> String.split([";", "\n"], trim: true)

  @failures ~S"""
            raise "no"; raise ArgumentError; raise KeyError, key: _; raise %MatchError{term: _}
            raise _; throw(_); throw({:a, _}); exit(_); :erlang.error(_); :erlang.error(:badarg)
            :erlang.error({:badkey, _}); :erlang.raise(:throw, _, []); reraise _, []
            """
            |> String.split([";", "\n"], trim: true)

  # Here `&` is a fun of one argument.
  @runners ~S"""
           (&).(_); apply(&, [_]); Enum.map(_, &); Enum.map([_], &); Enum.each([_, _], &)
           Enum.filter([_], &); Enum.flat_map([_], &); :lists.map(&, [_]); then(_, &)
           Map.update!(%{a: _}, :a, &); Enum.to_list(Stream.map([_], &)); Stream.map([_], &)
           elem({_, &}, 1).(_); %{run: &}.run.(_); hd([&, &]).(_); Keyword.get([a: &], :a).(_)
           Enum.reduce([&, &], _, fn f, x -> f.(x) end); {:ok, &}; [&]; &; ($).(_)
           Map.new([_], &); Enum.sort_by([_, _], &); Enum.group_by([_], &); Enum.find([_], &)
           Keyword.update([a: _], :a, _, &); update_in(_, [:a], &); get_in(_, [Access.filter(&)])
           List.update_at([_], 0, &); Enum.take(Stream.flat_map([_], &), 1); MapSet.new([_], &)
           Map.get(Map.put(%{}, _, &), _).(_); List.last([_, &]).(_); Enum.at([&], 0).(_)
           Process.put(:a, &) || Process.get(:a).(_); Enum.into([_], %{}, &); Enum.count(_, &)
           """
           |> String.split([";", "\n"], trim: true)

  @spec expression(scope) :: String.t()
  def expression(%{depth: depth} = scope) when depth <= 0, do: leaf(scope)

  def expression(scope) do
    inner = %{scope | depth: scope.depth - pick([1, 1, 2])}

    text =
      case :rand.uniform(if scope[:uses], do: 44, else: 32) do
        n when n > 32 -> fill(pick(scope.uses), inner)
        n when n <= 3 -> leaf(scope)
        n when n <= 7 -> fill(pick(@data), inner)
        n when n <= 12 -> fill(pick(@operations), inner)
        n when n <= 14 -> fill("if(_, do: (#{pick(@failures)}), else: _)", inner)
        n when n <= 17 -> fill(pick(@runners), inner)
        n when n <= 20 and scope.calls != [] -> call(inner)
        n when n <= 24 -> attempt(inner)
        _ -> control(:rand.uniform(10), inner)
      end

    "(#{text})"
  end

  @doc "A clause's head with this many patterns, and the scope of its body."
  @spec head(scope, pos_integer) :: {patterns :: String.t(), guard :: String.t(), scope}
  def head(scope, count) do
    {patterns, bound} = 1..count |> Enum.map(fn _ -> Patterns.pattern(scope.data) end) |> unzip()
    scope = %{scope | data: bound ++ scope.data}

    guard =
      if scope.data != [] and one_in?(3), do: " when #{Patterns.guard(scope.data)}", else: ""

    {Enum.join(patterns, ", "), guard, scope}
  end

  defp unzip(pairs), do: {Enum.map(pairs, &elem(&1, 0)), Enum.flat_map(pairs, &elem(&1, 1))}

  defp leaf(%{data: data}),
    do: if(data == [] or one_in?(3), do: Patterns.literal(), else: pick(data))

  @doc "A template with its holes filled."
  @spec fill(String.t(), scope) :: String.t()
  def fill(template, scope) do
    held = Patterns.variable()

    text =
      Regex.replace(~r/\b_\b|\$|@@?|(?<!&)&(?!&)/, template, fn
        "_" -> expression(scope)
        "$" -> held
        "&" -> fun(scope)
        "@" -> module(scope)
        "@@" -> module(%{scope | modules: scope.named})
      end)

    if template =~ "$", do: "#{held} = #{expression(scope)}; #{text}", else: text
  end

  defp module(scope) do
    if scope.depth < 0 or one_in?(2),
      do: pick(scope.modules),
      else: "(#{fill(pick(scope.routes), %{scope | depth: scope.depth - 1})})"
  end

  defp fun(scope) do
    cond do
      scope.funs != [] and one_in?(2) -> pick(scope.funs)
      one_in?(6) -> pick(["(&hd/1)", "(&throw/1)", "(&String.to_integer/1)", "(& &1)"])
      true -> "(fn #{clauses(scope)} end)"
    end
  end

  # The second argument of a helper is more often than not a fun.
  defp call(scope) do
    second = if one_in?(3), do: expression(scope), else: fun(scope)
    "#{pick(scope.calls)}#{expression(scope)}, #{second})"
  end

  defp clauses(scope) do
    last = if one_in?(2), do: [], else: [bind(scope, &"#{&1} -> #{expression(&2)}")]
    Enum.join(several(1, fn -> clause(scope, 1, "") end) ++ last, "\n")
  end

  defp clause(scope, count, before) do
    {patterns, guard, inner} = head(scope, count)
    "#{before}#{patterns}#{guard} -> #{expression(inner)}"
  end

  defp bind(scope, write) do
    name = Patterns.variable()
    write.(name, %{scope | data: [name, name | scope.data]})
  end

  defp control(n, scope) when n <= 3, do: "case #{expression(scope)} do\n#{clauses(scope)}\nend"
  defp control(4, scope), do: fill("cond do\n_ -> _\n#{pick(["_", "true"])} -> _\nend", scope)

  defp control(5, scope) do
    {pattern, guard, inner} = head(scope, 1)
    otherwise = if one_in?(2), do: "", else: "\nelse\n#{clauses(scope)}"
    "with #{pattern}#{guard} <- #{expression(scope)} do\n#{expression(inner)}#{otherwise}\nend"
  end

  defp control(6, scope) do
    {pattern, _guard, inner} = head(scope, 1)
    "#{pattern} = #{expression(scope)}; #{expression(inner)}"
  end

  defp control(7, scope) do
    {pattern, guard, inner} = head(scope, 1)
    source = fill(pick(["_", "[_, _]"]), scope)
    options = pick(["", "", ", into: %{}", ", uniq: true", ", #{expression(inner)}"])
    "for #{pattern}#{guard} <- (#{source})#{options}, do: #{expression(inner)}"
  end

  defp control(8, scope) do
    name = Patterns.variable()
    "#{name} = #{fun(scope)}; #{expression(%{scope | funs: [name | scope.funs]})}"
  end

  defp control(_n, scope), do: bind(scope, &"#{&1} = #{expression(scope)}; #{expression(&2)}")

  defp attempt(scope) do
    sections = [
      rescue: fn -> Enum.join(several(1, fn -> rescuer(scope) end), "\n") end,
      catch: fn -> Enum.join(several(1, fn -> catcher(scope) end), "\n") end,
      else: fn -> clauses(scope) end,
      after: fn -> expression(scope) end
    ]

    chosen =
      pick([
        [:rescue],
        [:rescue],
        [:catch],
        [:catch],
        [:rescue, :catch],
        [:catch, :else],
        [:after]
      ])

    body = if one_in?(3), do: fill(pick(@failures), scope), else: expression(scope)
    rest = for {name, write} <- sections, name in chosen, do: "#{name}\n#{write.()}\n"
    "try do\n#{body}\n#{rest}end"
  end

  defp rescuer(scope) do
    names = Enum.join(several(1, fn -> pick(@exceptions) end), ", ")

    bind(scope, fn name, inner ->
      body = pick([expression(inner), expression(inner), "reraise #{name}, __STACKTRACE__"])
      "#{name}#{pick(["", " in [#{names}]", " in [#{names}]"])} -> #{body}"
    end)
  end

  defp catcher(scope) do
    case :rand.uniform(6) do
      1 -> "class, value -> :erlang.raise(class, value, __STACKTRACE__)"
      2 -> bind(scope, &"_class, #{&1} -> #{expression(&2)}")
      3 -> ":error, #{pick([":badarg", "%ArgumentError{}", "{:badmatch, _}"])} -> #{leaf(scope)}"
      _ -> clause(scope, 1, pick(["", ":throw, ", ":exit, ", ":error, "]))
    end
  end
end
