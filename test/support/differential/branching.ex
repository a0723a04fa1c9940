defmodule Litmus.Differential.Branching do
  @moduledoc false
  # Generates a program that is likely to have findings: helpers that return variants, clauses that
  # take only some of them, and operations that can only fail. The same few values are tested over
  # and over, so that many of those lie on paths which no run takes.
  # Each construct has a line of its own.

  import Litmus.Differential.Terms, only: [pick: 1]

  alias Litmus.Differential.Programs

  @typep scope :: %{values: [String.t()], helpers: [String.t()], depth: non_neg_integer}

  @patterns ~w[{:ok,_} {:ok,:a} {:error,_} {:error,:a} :error nil :none {:more,_,_} {_,""}]

  @plain [:a, :b, :none, :error, nil, false, 0, 1, "12", "s", "2024-01-02", "2024-13-45", [], %{}] ++
           [{:more, 0, 0}, {1, ""}]

  @spec program(integer) :: Programs.program()
  def program(seed) do
    {definitions, helpers} =
      Enum.map_reduce(1..pick([1, 2, 3]), [], fn index, earlier ->
        name = "step_#{seed}_#{index}"
        {helper(name, %{values: ["x", "y"], helpers: earlier, depth: 2}), [name | earlier]}
      end)

    scope = %{values: ["a", "b"], helpers: helpers, depth: pick([2, 3])}
    private = "defp inner_#{seed}(a, b) do\n#{block(%{scope | depth: 1})}\nend"
    call = "if #{test(scope)} do\n{inner_#{seed}(#{operand(scope)}, #{operand(scope)})}\nelse"
    main = "def run_#{seed}(a, b) do\n#{call}\n#{block(scope)}\nend\nend"
    [Main: [main, private | definitions]]
  end

  @spec modules() :: [Programs.outline()]
  def modules, do: [{:Main, :project, ""}]

  @doc "A random value, which may take a program's tests either way."
  @spec input(non_neg_integer) :: term
  def input(depth \\ 3) do
    case pick(
           if(depth == 0,
             do: [:plain],
             else: [:plain, :plain, :list, :pair, :keyword, :map, :tuple]
           )
         ) do
      :plain -> pick(@plain)
      :list -> [input(depth - 1)]
      :pair -> [input(depth - 1), input(depth - 1)]
      :keyword -> [k: input(depth - 1)]
      :map -> %{k: input(depth - 1)}
      :tuple -> {pick([:ok, :ok, :error]), input(depth - 1)}
    end
  end

  @spec helper(String.t(), scope) :: String.t()
  defp helper(name, scope) do
    case pick([:plain, :plain, :clauses, :recursive, :wrapper]) do
      :plain ->
        "defp #{name}(x, y) do\n#{result(scope)}\nend"

      :clauses ->
        head = pick(["nil = x, y", "x, :a = y", "%{k: x}, y", "[x | _], y", "x, x = y"])

        "defp #{name}(#{head}) do\n#{result(scope)}\nend\ndefp #{name}(x, y) do\n#{result(scope)}\nend"

      :recursive ->
        "defp #{name}([x | rest], y), do: if(#{test(scope)}, do: #{variant(scope)}, else: #{name}(rest, y))\n" <>
          "defp #{name}(x, y), do: #{variant(scope)}"

      :wrapper ->
        "defp #{name}(x, y, _options \\\\ []), do: #{source(scope)}"
    end
  end

  defp result(%{depth: 0} = scope), do: pick([variant(scope), variant(scope), source(scope)])

  defp result(scope) do
    inner = %{scope | depth: scope.depth - 1}

    case pick([:if, :if, :cond, :with, :end]) do
      :if ->
        "if #{test(scope)} do\n#{result(inner)}\nelse\n#{result(inner)}\nend"

      :cond ->
        "cond do\n#{test(scope)} -> #{result(inner)}\n#{test(scope)} -> #{result(inner)}\ntrue -> :none\nend"

      :with ->
        "with {:ok, z} <- #{source(scope)} do\n#{result(knowing(inner, "z"))}\nend"

      :end ->
        variant(scope)
    end
  end

  defp block(%{depth: 0} = scope),
    do: pick(["{#{operand(scope)}}", "{#{operand(scope)}}", partial(scope), doomed()])

  defp block(scope) do
    inner = %{scope | depth: scope.depth - 1}
    name = "v#{scope.depth}"
    bound = knowing(inner, name)

    case pick([:bind, :bind, :choice, :check, :match, :if, :if, :case, :with, :each, :partial]) do
      :bind ->
        "#{name} = #{source(scope)}\n#{block(bound)}"

      :choice ->
        "#{name} = #{result(%{scope | depth: 1})}\n#{block(bound)}"

      :check ->
        "if #{test(scope)}, do: raise(\"refused\")\n#{block(inner)}"

      :match ->
        "{:ok, #{name}} = #{source(scope)}\n#{block(bound)}"

      :if ->
        "if #{test(scope)} do\n#{block(inner)}\nelse\n#{block(inner)}\nend"

      :case ->
        "case #{source(scope)} do\n#{pick(@patterns)} ->\n#{block(inner)}\n#{name} ->\n#{block(bound)}\nend"

      :with ->
        "with {:ok, #{name}} <- #{source(scope)} do\n#{block(bound)}\nelse\n#{clauses()}\nend"

      :each ->
        each(pick(scope.values), name, bound)

      :partial ->
        partial(scope)
    end
  end

  # A protocol that is not consolidated is slow to fail, so `Enum` gets only lists.
  defp each(list, name, scope),
    do: "if is_list(#{list}) do\nEnum.map(#{list}, fn #{name} ->\n#{block(scope)}\nend)\nend"

  defp partial(scope),
    do: "case #{pick([source(scope), source(scope), hd(scope.values)])} do\n#{clauses()}\nend"

  defp clauses,
    do:
      @patterns
      |> Enum.shuffle()
      |> Enum.take(pick([1, 2, 3]))
      |> Enum.map_join("\n", &"#{&1} -> {0}")

  defp doomed, do: "{length(Atom.to_string(#{pick([":a", ":b"])}))}"

  defp source(%{helpers: [_ | _]} = scope) do
    call = "#{pick(scope.helpers)}(#{operand(scope)}, #{operand(scope)})"
    pick([call, call, source(%{scope | helpers: []})])
  end

  defp source(scope) do
    value = pick(scope.values)

    pick([
      "Integer.parse(#{value})",
      "Date.from_iso8601(#{value})",
      "Map.fetch(#{value}, :k)",
      "Map.fetch(Map.put(#{value}, :k, :a), :k)",
      "Keyword.fetch(#{value}, :k)",
      "Keyword.fetch(Keyword.merge([k: :a], #{value}), :k)",
      "if(is_list(#{value}), do: Enum.fetch(#{value}, 0), else: :error)",
      "List.first(#{value})",
      "#{value}[:k]"
    ])
  end

  defp test(scope) do
    value = pick(scope.values)

    pick([
      value,
      "is_atom(#{value})",
      "is_nil(#{value})",
      "!is_list(#{value})",
      "#{value} == :a",
      "#{value} == #{pick(scope.values)}",
      "#{value} in [:a, 0, nil]",
      "is_integer(#{value}) and #{value} > 0",
      "is_map(#{value}) and is_map_key(#{value}, :k)",
      "match?({:ok, _}, #{value})",
      "match?({:ok, _}, #{source(scope)})",
      "#{value}[:k]",
      "is_list(#{value}) and Enum.empty?(#{value})"
    ])
  end

  defp variant(scope) do
    value = pick(scope.values)

    pick([
      "{:ok, #{value}}",
      "{:ok, :a}",
      "{:error, :a}",
      "{:error, :b}",
      ":error",
      "nil",
      "{:more, #{value}, 0}"
    ])
  end

  defp operand(scope),
    do:
      pick(
        scope.values ++
          scope.values ++ [pick([":a", "nil", "1", "[]", "[k: 1]", "%{k: :a}", ~s("12")])]
      )

  defp knowing(scope, name), do: %{scope | values: [name | scope.values]}
end
