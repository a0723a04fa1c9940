defmodule Litmus.Projects.SettingsTest do
  use ExUnit.Case, async: true

  import Litmus.Test.Program, only: [codes: 1]

  alias Litmus.Test.Project

  @shop """
  defmodule Lost.ConnectionError do
    defexception [:message]
  end

  defmodule Store do
    use Litmus, require_raises: true
    import Litmus.Pure

    @callback_raises load: []
    @callback load(term) :: term

    def query(up?), do: if(up?, do: :ok, else: raise(Lost.ConnectionError))

    @raises []
    def call(up?), do: query(up?) && exit(:timeout)

    @param_raises fun: []
    def later(fun), do: fun

    @raises []
    def number(up?, text), do: {query(up?), String.to_integer(text)}

    @raises :any
    def wide(up?, map), do: {query(up?), Map.fetch!(map, :key)}

    def block(up?), do: pure(do: if(up?, do: :ok, else: raise(Lost.ConnectionError)))
  end

  defmodule Disk do
    @behaviour Store
    def load(up?), do: Store.query(up?)
    def fetch(store, id), do: store.load(id)
    def go, do: Store.later(&Store.query/1)
  end
  """

  test "a promise is held to the module that the configuration names, also after an edit of it" do
    files = """
    defmodule Memory do
      def load(path), do: path
    end

    defmodule Disk do
      def load(path), do: File.read!(path)
    end

    defmodule Files do
      use Litmus

      @raises [ArgumentError]
      def load(path), do: Application.fetch_env!(:shop, :files).load(path)
    end
    """

    config = &%{"config/runtime.exs" => "import Config\nconfig :shop, files: #{&1}\n"}
    project = Project.new(Map.put(config.("Memory"), "lib/files.ex", files))
    Project.mix!(project, ["compile"])

    Project.write(project, config.("Disk"))
    assert {output, 1} = Project.mix(project, ["compile"])
    assert output =~ "@raises [ArgumentError, File.Error]"
  end

  test "no bound has to declare what is unchecked, but a block and a query do" do
    settings = "[unchecked: [Lost.ConnectionError, :exit]]"
    project = Project.new(%{"lib/shop.ex" => @shop, ".litmus.exs" => settings})

    assert {output, 1} = Project.mix(project, ~w(litmus.check --enable LIT105))
    assert codes(output) == ~w(LIT005 LIT105 LIT001)
    assert output =~ "@raises [ArgumentError]\n"
    assert output =~ "@raises [KeyError]\n"

    # The second is answered by the callback's bound, which does not name them.
    output = Project.mix!(project, ~w(effect Store.call/1 Disk.fetch/2))
    assert length(String.split(output, "⟨exn:Lost.ConnectionError | exit")) == 3

    File.write!(Path.join(project, ".litmus.exs"), "[unchecked: [Lost.ConectionError, Unused]]")
    assert {output, 1} = Project.mix(project, ["compile"])
    assert output =~ "no such module. Did you mean Lost.ConnectionError?"
    refute output =~ "names Unused"

    assert {output, 1} = Project.mix(project, ["litmus.check"])
    assert output =~ ".litmus.exs:1: [LIT011] unchecked: names Unused"
  end

  test "a misspelt tag does not defeat @forbids, and a bare code is ignored everywhere" do
    project =
      Project.new(%{
        "lib/view.ex" => """
        defmodule Vendor do
          def run, do: :ok
        end

        defmodule View do
          use Litmus
          @forbids [:billing, :database, :file]
          def render, do: Vendor.run()
        end
        """
      })

    compile = fn tags, more ->
      settings = "[assume: [{&Vendor.run/0, raises: [], tags: #{inspect(tags)}}], #{more}]"
      File.write!(Path.join(project, ".litmus.exs"), settings)
      Project.mix(project, ["compile"])
    end

    assert {output, 1} = compile.([:biling, :fiel, :netwrok, :databse, :audit], "")
    assert codes(output) == ~w(LIT011 LIT011 LIT011 LIT011)
    for tag <- ~w(billing file network database), do: assert(output =~ "Did you mean :#{tag}?")

    assert {output, 1} = compile.([:database, :audit], "")
    assert codes(output) == ~w(LIT010)
    assert {_output, 0} = compile.([:database, :audit], "ignore: [:LIT010]")
  end

  test "the engine is given the settings, and an edit of a model is a reason to check again" do
    project =
      Project.new(%{
        ".litmus.exs" => ~S|[models: ["codec.json"], closed_world: false]|,
        "codec.json" => "one",
        "ask.exs" => """
        options = Litmus.Settings.engine_options()
        IO.inspect({options[:closed_world], options[:models] == [Path.expand("codec.json")]})
        stamp = Litmus.Compile.Stamp.current()
        same? = Litmus.Compile.Stamp.current() == stamp
        File.write!("codec.json", "two")
        IO.inspect({same?, Litmus.Compile.Stamp.current() == stamp})
        """
      })

    assert Project.mix!(project, ~w(run ask.exs)) =~ "{false, true}\n{true, false}\n"
  end
end
