defmodule Litmus.Differential.Linked do
  @moduledoc false
  # Generates a program of several modules, some of them a dependency's, that pass modules around.
  #
  # `Theirs` and `Ours` implement the behaviour `Service`, and have structs. `Plain` has the same
  # functions and declares nothing, so only the code that names it can know that it is called: it
  # never comes from an argument or from the process dictionary.

  import Litmus.Differential.Terms, only: [pick: 1, one_in?: 1, several: 2]

  alias Litmus.Differential.{Grammar, Programs}

  # As in the grammar, `_` is an operand, `&` a fun and `@` a module. `N` is the program's seed.
  # `value.field` is taken for a call only on `@@`, a module that the code names.
  @routes ~S"""
  hd([@, @]); elem({@, _}, 0); if(_, do: @, else: @); %Theirs{source: @}.source
  Keyword.get([a: @], :a); Map.get(%{a: _}, :b, @); Enum.at([@, @], 1); (fn -> @ end).()
  Function.identity(@); List.last([@, @]); Map.fetch!(%{_ => _, b: @}, :b); nil || @
  %Ours{}.__struct__; Relay.same(@); Enum.find([@], fn _any -> true end)
  Process.get(:unset, Ours); Application.get_env(:unset, :unset, Theirs)
  """

  @uses ~S"""
  @.serveN(_, &); @.serveN(_, &); apply(@, :serveN, [_, &]); @@.labelN; @.labelN()
  Function.capture(@, :serveN, 2).(_, &); apply(@, if(_, do: :labelN, else: :missing), [])
  Relay.invoke({@, :serveN, [_, &]}); Relay.invoke({@, :labelN, []}); {:ok, @}; @.missing(_)
  Relay.hopN(3, @, _, &); Relay.heldN(%Theirs{source: @, a: _}); Relay.fieldN(@@)
  Relay.fieldN(%{labelN: _}); Enum.map([@, @], fn each -> each.serveN(_, &) end)
  %Theirs{a: _}; %Ours{a: _, source: @}; struct(@, a: _); struct!(Ours, _); Named.nameN(_)
  Named.nameN(%Ours{a: _}); Named.nameN(if(_, do: %Theirs{a: _}, else: %Ours{a: _}))
  (fn %module{a: a} -> module.serveN(a, &) end).(%Theirs{a: _})
  """

  @spec modules() :: [Programs.outline()]
  def modules do
    implementation = "@behaviour Service\ndefstruct [:a, :source]"

    [
      {:Service, :dependency, ""},
      {:Named, :dependency, :protocol},
      {:Theirs, :dependency, implementation},
      {:NamedTheirs, :dependency, {:implementation, :Named, :Theirs}},
      {:Ours, :project, implementation},
      {:NamedOurs, :project, {:implementation, :Named, :Ours}},
      {:Plain, :project, ""},
      {:Relay, :dependency,
       "def same(x), do: x\ndef invoke({m, f, args}), do: apply(m, f, args)"},
      {:Main, :project, ""}
    ]
  end

  @spec program(integer) :: Programs.program()
  def program(seed) do
    uses = templates(@uses, seed)
    scope = %{data: ["x"], funs: ["f"], calls: [], depth: 2, routes: templates(@routes, seed)}
    scope = Map.put(scope, :named, ~w(Theirs Ours Plain))
    inner = Map.merge(scope, %{uses: Enum.reject(uses, &(&1 =~ "Relay")), modules: ["source"]})
    modules = ~w(source Theirs Ours Plain Plain)
    calls = ["Relay.work#{seed}(#{pick(modules)}, ", "own#{seed}(#{pick(modules)}, "]
    outer = %{inner | data: ~w(a b), funs: [], uses: uses, modules: modules, calls: calls}

    run =
      if one_in?(2),
        do: Grammar.expression(%{outer | depth: 3}),
        else: Grammar.fill(pick(uses), %{outer | depth: 1})

    [
      Service: ["@callback serve#{seed}(term, fun) :: term", "@callback label#{seed}() :: term"],
      Named: ["def name#{seed}(value)"],
      Theirs: service(seed, scope),
      NamedTheirs: name(seed, scope),
      Ours: service(seed, scope),
      NamedOurs: name(seed, scope),
      Plain: service(seed, scope),
      Relay: relay(seed, inner),
      Main: [
        "def run_#{seed}(a, b, source), do: #{run}",
        clauses("defp own#{seed}(source, ", inner)
      ]
    ]
  end

  @doc "The arguments after the two that are data."
  @spec more_arguments(module) :: [term]
  def more_arguments(root), do: [Module.concat(root, pick([Theirs, Ours]))]

  defp templates(text, seed) do
    text
    |> String.replace(~r/(?<=[a-z])N\b/, "#{seed}")
    |> String.split([";", "\n"], trim: true)
  end

  defp service(seed, scope) do
    label = Grammar.expression(%{scope | data: [], funs: []})
    [clauses("def serve#{seed}(", scope), "def label#{seed}, do: #{label}"]
  end

  defp name(seed, scope),
    do: ["def name#{seed}(%{a: x}), do: #{Grammar.expression(%{scope | funs: []})}"]

  defp relay(seed, scope) do
    [
      "def work#{seed}(source, x, f), do: hidden#{seed}(source, x, f)",
      clauses("defp hidden#{seed}(source, ", scope),
      "def hop#{seed}(0, source, x, f), do: source.serve#{seed}(x, f)",
      "def hop#{seed}(n, source, x, f), do: hop#{seed}(n - 1, source, x, f)",
      "def held#{seed}(%{source: source, a: x}), do: source.serve#{seed}(x, & &1)",
      "def field#{seed}(value), do: value.label#{seed}"
    ]
  end

  defp clauses(start, scope) do
    partial =
      several(0, fn ->
        {pattern, guard, inner} = Grammar.head(%{scope | data: [], depth: 1}, 1)
        "#{start}#{pattern}, f)#{guard}, do: #{Grammar.expression(inner)}"
      end)

    last = "#{start}x, f), do: #{Grammar.expression(scope)}"
    Enum.join(if(partial != [] and one_in?(4), do: partial, else: partial ++ [last]), "\n")
  end
end
