defmodule Litmus.Analysis.EditsTest do
  use ExUnit.Case

  alias Litmus.Engine
  alias Litmus.Test.StandIn

  @library """
  defmodule Vendor.Adapter do
    @callback stand_in_put(term) :: :ok
  end

  defmodule Vendor do
    def put(%{adapter: adapter}, value), do: adapter.stand_in_put(value)
    def later(items), do: Stream.map(items, &Map.fetch!(&1, :id))
    def wrap(fun), do: fn value -> fun.(value) end
  end
  """

  # Each function has several texts, and may be left out.
  @functions [
    App: [
      ["def a(x), do: App.Core.find(x).name", "def a(x), do: pick(App.Core.find(x))"],
      ["def b(x), do: Vendor.put(%{adapter: App.Store}, x)", "def b(x), do: Vendor.put(x, 1)"],
      ["def c(x), do: Enum.to_list(App.Core.lazy(x))", "def c(x), do: App.Core.check().(x)"],
      ["def d(x), do: pick(x)", "def d(_), do: pick({:ok, 1})", "def d(x), do: App.Core.back(x)"],
      ["def e(name, x), do: apply(App.Core, name, [x])", "def e(x, _), do: %App.Core{x | id: 1}"],
      ["def f(x) do\ncase App.Core.parse(x) do\n{:ok, n} -> n\nend\nend"]
    ],
    "App.Core": [
      ["def find(x), do: Enum.find(x, & &1)", "def find(x), do: Enum.find(x, %{name: 1}, & &1)"],
      ["def lazy(x), do: Vendor.later(x)", "def lazy(x), do: Stream.map(x, &hd/1)"],
      ["def check, do: Vendor.wrap(fn x -> x || raise(URI.Error) end)", "def check, do: & &1"],
      ["def back(x), do: App.d(x)", "def back(x), do: {x, [line: __ENV__.line]}"],
      ["def parse(x), do: Map.fetch(x, 1)", "def parse(x), do: {:ok, x}"],
      ["@spec extra(1) :: :a\ndef extra(_), do: throw(:no)", "def extra(x), do: \"a\" <> {x}"]
    ],
    "App.Store": [
      ["@behaviour Vendor.Adapter"],
      ["def stand_in_put(_), do: :ok", "def stand_in_put(x), do: x || raise(File.Error)"]
    ]
  ]

  @fixed [
    App: "defp pick({:ok, x}), do: x\ndef g, do: pick({:ok, 2})",
    "App.Core": "defstruct [:id]"
  ]

  test "after edits of single functions, stored answers and summaries equal cold ones" do
    :rand.seed(:exsss, {7, 8, 9})
    start = for {module, all} <- @functions, do: {module, Enum.map(all, &hd/1)}
    build = StandIn.new(@library, source(start))
    modules = for {name, _all} <- @functions, do: StandIn.module(build, "#{name}")
    opts = [cache_dir: Path.join(build.folder, "cache")] ++ StandIn.options(build)

    {answers, _texts} =
      Enum.map_reduce(1..60, start, fn _edit, texts ->
        texts = edit(texts)
        StandIn.compile(build, :app, source(texts))
        if Enum.random([true, false]), do: forget_what_is_in_memory()
        asked = Enum.take_random(modules, Enum.random(2..3))

        for ask <- [
              &Engine.lints(&1, [contradictions: true] ++ &2),
              &Engine.survey/2,
              &Engine.survey(&1, [paths: true] ++ &2)
            ],
            Enum.random(1..4) > 1,
            do: assert(ask.(asked, opts) == ask.(asked, [cache: false] ++ opts))

        {Engine.summaries(modules, opts), texts}
      end)

    assert length(Enum.uniq(answers)) > 20
  end

  test "a function that is added or moved outdates no other function" do
    texts = for {module, all} <- @functions, do: {module, Enum.map(all, &hd/1)}
    texts = Keyword.update!(texts, :App, &List.delete_at(&1, 4))
    build = StandIn.new(@library, source(texts))
    modules = for name <- ~w(App App.Core), do: StandIn.module(build, name)
    opts = [cache_dir: Path.join(build.folder, "cache")] ++ StandIn.options(build)
    {:ok, _cold} = Engine.survey(modules, opts)
    [file] = Path.wildcard(Path.join(build.folder, "cache/*"))
    before = File.stat!(file).size

    added = Keyword.update!(texts, :"App.Core", &["def added, do: :ok\n\n" | &1])
    StandIn.compile(build, :app, source(added))
    forget_what_is_in_memory()
    assert Engine.survey(modules, opts) == Engine.survey(modules, [cache: false] ++ opts)

    # Whatever is worked out again is stored again, beside the first batch of summaries.
    assert (File.stat!(file).size - before) in 1..700
  end

  test "a function that a macro writes anew outdates no other function" do
    library = """
    defmodule Vendor do
      defmacro query(keys) do
        map = {:%{}, [], for(key <- keys, do: {key, quote(do: fn x -> hd(x) end)})}
        quote do: {unquote(map), unquote(__CALLER__.file), unquote(__CALLER__.line)}
      end

      defmacro __using__(_opts) do
        quote do
          @before_compile Vendor
          def render(nil), do: raise(KeyError)
        end
      end

      defmacro __before_compile__(_env), do: quote(do: def(render(x), do: hd(x)))
    end
    """

    app = fn gap, keys ->
      "defmodule App do#{gap}use Vendor\ndef go, do: Vendor.query(#{inspect(keys)})\nend\n"
    end

    build = StandIn.new(library, app.("\n", [:a, :b]))
    modules = [StandIn.module(build, "App")]
    opts = [cache_dir: Path.join(build.folder, "cache")] ++ StandIn.options(build)
    {:ok, _cold} = Engine.survey(modules, opts)
    [file] = Path.wildcard(Path.join(build.folder, "cache/*"))
    before = File.stat!(file).size

    StandIn.compile(build, :app, app.("\n\n\n", [:b, :a]))
    forget_what_is_in_memory()
    assert Engine.survey(modules, opts) == Engine.survey(modules, [cache: false] ++ opts)
    assert_in_delta File.stat!(file).size, before, 20
  end

  # Other settings take another engine, and the first is then read from the disk again.
  defp forget_what_is_in_memory, do: {:ok, _answers} = Engine.summaries([], unchecked: [:exit])

  defp edit(texts) do
    {module, all} = Enum.random(@functions)
    index = Enum.random(0..(length(all) - 1))
    text = String.duplicate("\n", Enum.random(0..2)) <> Enum.random(["" | Enum.at(all, index)])
    Keyword.update!(texts, module, &List.replace_at(&1, index, text))
  end

  defp source(texts) do
    Enum.map_join(Enum.reverse(texts), fn {module, functions} ->
      "defmodule #{module} do\n#{Enum.join([@fixed[module] | functions], "\n")}\nend\n"
    end)
  end
end
