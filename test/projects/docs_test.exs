defmodule Litmus.Projects.DocsTest do
  use ExUnit.Case, async: true

  import Litmus.Test.Program, only: [codes: 1]

  alias Litmus.Test.Project

  @shop ~S"""
  defprotocol Priced do
    @doc "The price."
    def price(item)
  end

  defimpl Priced, for: Map do
    def price(item), do: Map.fetch!(item, :price)
  end

  defmodule Shop.Secret do
    @moduledoc false
    defexception [:message]
  end

  defmodule Shop do
    defstruct [:id]

    @doc "Adds up.\n"
    def total(text, base \\ hd(Process.get(:bases))), do: base + Parse.int(text)

    def same(x), do: x
    def pay(gateway), do: gateway.no_behaviour_has_this()
    def each(x, fun), do: fun.(x)
    def quit(x), do: if(x, do: exit(:done), else: raise(Shop.Secret))
    defdelegate int(text), to: Parse

    @doc "Mine.\n\n## Raises\n\nWhen it must."
    def told(x), do: throw(x)

    @doc false
    def hidden(x), do: hd(x)
    def _internal(x), do: hd(x)
    defmacro macro(x), do: hd(x)
  end
  """

  @clean "defmodule Parse do def int(text), do: text end"
  @raising "defmodule Parse do def int(map), do: Map.fetch!(map, :n) end"

  test "the docs follow the code, and go with the option" do
    project =
      Project.new(%{
        "mix.exs" => mix_exs(docs: false),
        "lib/shop.ex" => @shop,
        "lib/parse.ex" => @clean
      })

    Project.mix!(project, ["compile"])
    plain = beams(project)

    Project.write(project, %{"mix.exs" => mix_exs(docs: true)})
    refute Project.mix!(project, ["compile"]) =~ "Compiling"

    assert docs(project, Shop) == %{
             __struct__: docs(plain, Shop).__struct__,
             total: "Adds up.\n\n## Raises\n\n`ArgumentError`.\n",
             same: "**Raises:** Nothing, given arguments of the right types.\n",
             pay: "**Raises:** Unknown: Litmus cannot name all that it can raise.\n",
             each:
               "**Raises:** Nothing of its own. It passes on a failure of code that it is given in `fun`.\n",
             quit: "**Raises:** Shop.Secret. It can also exit.\n",
             int:
               "See `Parse.int/1`.\n\n## Raises\n\nNothing, given arguments of the right types.\n",
             told:
               "Mine.\n\n## Raises\n\nWhen it must.\n\n## Inferred failures\n\nNo exception, but it can throw.\n",
             hidden: :hidden,
             _internal: docs(plain, Shop)._internal,
             macro: :none
           }

    assert beams(project)[Shop.Secret] == plain[Shop.Secret]
    assert :beam_lib.md5(beams(project)[Shop]) == :beam_lib.md5(plain[Shop])
    assert Project.mix!(project, ["compile"]) == ""

    Project.write(project, %{
      "lib/parse.ex" => @raising,
      "session" => "h Shop.total\nh Priced.price\n"
    })

    assert {output, 0} = Project.run(project, "sh", ["-c", "iex -S mix < session"])
    assert output =~ "Compiling 1 file"
    assert output =~ "`ArgumentError` or `KeyError`."
    assert output =~ ~r/The price.\s+## Raises\s+.*KeyError/

    assert docs(project, Shop).total ==
             "Adds up.\n\n## Raises\n\n`ArgumentError` or `KeyError`.\n"

    Project.write(project, %{"mix.exs" => mix_exs(doc: true)})
    assert {output, 1} = Project.mix(project, ["compile"])
    assert output =~ "unknown option :doc for `litmus:` in mix.exs. Did you mean :docs?"

    Project.write(project, %{"mix.exs" => Project.mix_exs(:sample, deps: [Project.dependency()])})
    refute Project.mix!(project, ["compile"]) =~ "Compiling"
    assert beams(project)[Shop] == plain[Shop]
  end

  test "in an umbrella, the compiler checks an application that has no promise of its own" do
    shared = [build_path: "../../_build", deps_path: "../../deps", lockfile: "../../mix.lock"]

    # Its place in the list does not matter.
    web = [
      deps: [{:core, in_umbrella: true}, Project.dependency()],
      compilers: [:litmus | Mix.compilers()],
      litmus: [docs: true]
    ]

    core = fn bound, body ->
      """
      defmodule Store do
        use Litmus
        @callback_raises load: #{bound}
        @doc "Loads, as `c:load/1` must.\\n\\nAt length."
        @callback load(term) :: term
        def read(x), do: #{body}
      end
      """
    end

    project =
      Project.new(%{
        "mix.exs" =>
          ~s(defmodule U.MixProject do use Mix.Project; def project, do: [apps_path: "apps"] end),
        "apps/core/mix.exs" => Project.mix_exs(:core, [deps: [Project.dependency()]] ++ shared),
        "apps/core/lib/store.ex" => core.("[]", "hd(x)"),
        "apps/web/mix.exs" => Project.mix_exs(:web, web ++ shared),
        "apps/web/lib/disk.ex" => """
        defmodule Disk do
          @behaviour Store
          def load(x), do: Store.read(x)
        end
        """
      })

    assert {output, 1} = Project.mix(project, ["compile"])
    assert codes(output) == ["LIT008"]
    assert docs(project, Disk).load =~ "`ArgumentError`."

    Project.write(project, %{"apps/core/lib/store.ex" => core.("[:throw]", "throw(x)")})
    Project.mix!(project, ["compile"])

    assert docs(project, Disk).load ==
             "Loads, as `c:Store.load/1` must.\n\nCallback implementation for `c:Store.load/1`.\n\n" <>
               "## Raises\n\nNo exception, but it can throw.\n"
  end

  defp mix_exs(options),
    do:
      Project.mix_exs(:sample,
        deps: [Project.dependency()],
        compilers: Mix.compilers() ++ [:litmus],
        litmus: options
      )

  defp beams(project) do
    for app <- ~w(sample web),
        {module, {:file, path}} <-
          Litmus.Sources.in_folder(Path.join(project, "_build/dev/lib/#{app}/ebin")),
        into: %{},
        do: {module, File.read!(path)}
  end

  defp docs(project, module) when is_binary(project), do: docs(beams(project), module)

  defp docs(beams, module) do
    {:ok, {^module, [{_name, chunk}]}} = :beam_lib.chunks(beams[module], [~c"Docs"])

    for {{_kind, name, _arity}, _anno, _signature, doc, _meta} <-
          elem(:erlang.binary_to_term(chunk), 6),
        into: %{},
        do: {name, with(%{"en" => text} <- doc, do: text)}
  end
end
