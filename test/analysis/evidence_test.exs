defmodule Litmus.Analysis.EvidenceTest do
  # In each program, the lines that end in a code are the findings, and there are no others.
  use ExUnit.Case

  alias Litmus.Test.StandIn

  @codes %{missing_variants: "LIT102", can_only_fail: "LIT107", contradicted_spec: "LIT108"}

  defp lints(source, opts \\ []) do
    build = StandIn.new("defmodule Vendor do\nend", "defmodule App do\n#{source}end\n")
    module = StandIn.module(build, "App")
    opts = opts ++ StandIn.options(build)
    {:ok, %{^module => {:ok, answer}}} = Litmus.Engine.lints([module], opts)
    Litmus.Check.Lints.findings(module, answer)
  end

  defp found(source, opts \\ []) do
    found =
      for %{rule: rule, line: line} <- lints(source, opts), @codes[rule], do: {line, @codes[rule]}

    Enum.sort(found)
  end

  defp marked(source) do
    for {text, line} <- source |> String.split("\n") |> Enum.with_index(2),
        [_all, code] <- [Regex.run(~r/# (LIT\d+)$/, text)],
        do: {line, code}
  end

  @options """
  def title(id), do: (case find(id, []), do: ({:ok, row} -> row; {:error, _} -> nil))
  def plan(id), do: (case find(id, explain: true), do: ({:ok, row} -> row; {:error, _} -> nil)) # LIT102
  def row(id), do: (case front(id), do: ({:ok, row} -> row)) # LIT102
  def front(id, options \\\\ []), do: find(id, options)

  def find(id, options) do
    cond do
      id < 0 -> {:error, :missing}
      Keyword.merge([limit: 1], options)[:explain] -> {:ok, id, :plan}
      true -> {:ok, id}
    end
  end
  """

  test "a variant that only an option brings is missed only by a caller that passes it" do
    assert found(@options) == marked(@options)
  end

  test "tiny limits lose findings, and add none" do
    for seed <- 1..4, do: assert(found(@options, limits: seed) -- marked(@options) == [])
  end

  test "what a library makes of a free value is free, and of a known one is not" do
    source = """
    def order(a, b), do: (case Date.compare(a, b), do: (:lt -> 1; :gt -> 2)) # LIT102
    def page(params), do: (case Integer.parse(params["page"]), do: ({n, _} -> n)) # LIT102
    def twelve, do: (case Integer.parse("12"), do: ({n, _} -> n))
    def read, do: (case File.read("a"), do: ({:ok, text} -> text)) # LIT102
    def size(options), do: (case Keyword.fetch(options, :size), do: ({:ok, n} -> n)) # LIT102
    def put(options), do: (case Keyword.fetch(Keyword.put(options, :size, 1), :size), do: ({:ok, n} -> n))
    def never(path), do: (case File.read(path), do: (:ok -> 1)) # LIT102
    """

    assert found(source) == marked(source)
  end

  test "what one test has settled holds for the next, wherever the value went" do
    source = """
    def checked(x), do: if(valid?(x), do: (case kind(x), do: (:a -> 1; :b -> 2)))
    def unchecked(x), do: unless(valid?(x), do: (case kind(x), do: (:a -> 1; :b -> 2))) # LIT102
    def twice(text), do: if(Integer.parse(text) != :error, do: (case Integer.parse(text), do: ({n, _} -> n)))

    def refused(x) do
      if kind(x) == :c, do: raise(ArgumentError)
      case kind(x), do: (:a -> 1; :b -> 2)
    end

    defp valid?(x), do: x in [1, 2]
    defp kind(1), do: :a
    defp kind(2), do: :b
    defp kind(_other), do: :c
    """

    assert found(source) == marked(source)
  end

  test "a value that is compared with a part of itself ends the search, and no more" do
    source = """
    def root(node), do: if(node.parent == node, do: (case Map.fetch(node, node.key), do: ({:ok, x} -> x)))
    """

    assert found(source) == []
  end

  test "a private function's finding needs a caller that leads to it" do
    source = """
    def go(text), do: {parse(text, :strict), count(text, :strict)}
    defp parse(text, :strict), do: (case Float.parse(text), do: ({n, _} -> n)) # LIT102
    defp count(text, mode), do: if(mode == :strict, do: 0, else: (case Float.parse(text), do: ({n, _} -> n)))
    """

    assert found(source) == marked(source)
  end

  test "funs, comprehensions and handlers are searched too" do
    source = """
    def all(texts), do: Enum.map(texts, fn text -> case Base.decode64(text), do: ({:ok, x} -> x) end) # LIT102
    def each(texts), do: for(text <- texts, do: (case Base.decode64(text), do: ({:ok, x} -> x))) # LIT102
    def none, do: Enum.map(["YQ=="], fn text -> case Base.decode64(text), do: ({:ok, x} -> x) end)

    def number(text) do
      String.to_integer(text)
    rescue
      error -> "bad: " <> error # LIT107
    end
    """

    assert found(source) == marked(source)
  end

  test "a fun of the wrong arity and a field that the struct lacks can only fail" do
    source = """
    def host(%URI{} = uri), do: uri.hots # LIT107
    def set(%URI{} = uri), do: %{uri | hots: 1} # LIT107
    def added(%URI{} = uri), do: Map.put(uri, :hots, 1).hots
    def pairs(map), do: Enum.reduce(map, [], fn pair -> pair end) # LIT107
    def kept(list), do: Enum.filter(list, fn a, b -> a == b end) # LIT107
    def sorted(list), do: Enum.sort(list, fn a, b -> a < b end)
    """

    assert found(source) == marked(source)
  end

  test "a spec is contradicted only by a variant that a run returns" do
    source = """
    @spec size(map) :: {:ok, term}
    def size(map), do: Map.fetch(map, :size) # LIT108
    @spec twelve() :: {integer, binary}
    def twelve, do: Integer.parse("12")
    """

    assert [{_line, "LIT108"}] = found(source, contradictions: true)
  end

  test "a path that can only fail shows the operation that stops it, and not one that only may" do
    [finding] =
      lints("""
      def blank(audit), do: create(%{}, audit)
      def create(attrs, audit), do: attrs |> Map.put(:by, audit.id) |> named()
      defp named(%{name: _} = attrs), do: attrs
      """)

    assert [%{effect: {:error, FunctionClauseError}}] = finding.causes
  end

  test "a finding names the function that makes the variant" do
    [finding] =
      lints("""
      def title(path), do: (case load(path), do: ({:ok, text} -> text))
      def load(path), do: with({:ok, text} <- File.read(path), do: {:ok, String.trim(text)})
      """)

    {advice, _code} = Litmus.Wording.Lints.fix(finding)
    assert advice =~ ~r/load\/1 can return that \(line 2\)\. It comes from File.read\/1\./
  end
end
