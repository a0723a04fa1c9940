defmodule Litmus.StoredFilesTest do
  # Users keep these files, so what is read here must stay readable in every later release.
  use ExUnit.Case, async: true

  alias Litmus.Base.TextFile
  alias Litmus.Query.Profile
  alias Litmus.Reports.Snapshot
  alias Litmus.Reports.Snapshot.Format
  alias Litmus.Settings.Reader
  alias Litmus.Test.{JSON, Project}

  @snapshot ~S"""
  litmus snapshot 1
  # A comment.

  :codec.decode/1: dynamic, throw, exit
  Shop."a/1: b, c"/2: :"Elixir.Odd, one", KeyError
  Shop.café/0: nothing
  """

  @recorded %{
    ":codec.decode/1" => ~w(dynamic throw exit),
    ~S|Shop."a/1: b, c"/2| => [~S|:"Elixir.Odd, one"|, "KeyError"],
    "Shop.café/0" => []
  }

  @settings """
  # Café.
  [
    assume: [
      {{String, :to_integer, 1}, raises: []},
      {:codec, raises: [:exit, KeyError], tags: [:nif]}
    ],
    ignore: [{"LIT101", {Shop, :total, 1}}, {"lit102", Shop}]
  ]
  """

  describe "the snapshot" do
    test "is read however it was saved" do
      for bytes <- saved(@snapshot), do: assert(Format.read(file(bytes)) == {:ok, @recorded})
      assert Format.read(file(Format.render(@recorded))) == {:ok, @recorded}
    end

    test "a damaged one is refused by line, and may be replaced" do
      for {line, complaint} <- [
            {"<<<<<<< HEAD", ":7: expected a line such as"},
            {"Shop.total/1:", ":7: expected a line such as"},
            {"Shop.café/0: KeyError", ":7: Shop.café/0 is listed twice"}
          ] do
        path = file(@snapshot <> line)
        assert {:error, message} = Format.read(path)
        assert message =~ complaint
        assert Format.replaceable(path) == :ok
      end
    end

    test "a later version or another file is neither read nor replaced" do
      for {text, complaint} <- [
            {"litmus snapshot 2\n", "Upgrade Litmus"},
            {"notes", "not a snapshot"}
          ],
          open <- [&Format.read/1, &Format.replaceable/1] do
        assert {:error, message} = open.(file(text))
        assert message =~ complaint
      end
    end

    test "a new function gains what it raises, and a loss is only drift" do
      {:ok, profile} = Profile.fetch({Map, :fetch!, 2})
      assert [%{function: "Map.fetch!/2", new?: true}] = Snapshot.gains(%{}, [profile])
      assert [%{new?: false}] = Snapshot.gains(%{"Map.fetch!/2" => ["dynamic"]}, [profile])

      wider = %{"Map.fetch!/2" => ["KeyError", "exit"]}
      assert Snapshot.gains(wider, [profile]) == []
      assert Snapshot.drift(wider, Snapshot.new([profile])) =~ "out of date for 1 function"
    end
  end

  describe ".litmus.exs" do
    test "is read however it was saved" do
      for bytes <- saved(@settings) do
        assert {:ok, entries} = Reader.read([file(bytes)])

        assert Enum.map(entries, &{&1.line, &1.value}) == [
                 {4, {{:erlang, :binary_to_integer, 1}, %{raises: [], tags: []}}},
                 {5, {:codec, %{raises: [KeyError, :exit], tags: [:nif]}}},
                 {7, {"LIT101", {Shop, :total, 1}}},
                 {7, {"LIT102", Shop}}
               ]
      end

      assert Reader.read([file("# Nothing yet.\n"), file("[]")]) == {:ok, []}
    end

    test "takes captures, codes in any spelling, and paths from its own folder" do
      path =
        file("""
        [
          assume: [{&:codec.decode/1, raises: []}],
          ignore: [{:LIT101, &Shop.total/1}, "LIT102", :lit103, LIT104, LIT105: Shop],
          unchecked: [KeyError, :exit],
          models: ["file"],
          closed_world: false
        ]
        """)

      assert {:ok, entries} = Reader.read([path])

      assert Enum.map(entries, &{&1.key, &1.value}) == [
               assume: {{:codec, :decode, 1}, %{raises: [], tags: []}},
               ignore: {"LIT101", {Shop, :total, 1}},
               ignore: {"LIT102", nil},
               ignore: {"LIT103", nil},
               ignore: {"LIT104", nil},
               ignore: {"LIT105", Shop},
               unchecked: KeyError,
               unchecked: :exit,
               models: path,
               closed_world: false
             ]
    end

    test "each fault is named, with its line" do
      for {text, complaint} <- [
            {"[\nasume: []]", ":2: unknown key :asume. Did you mean :assume?"},
            {"[ignore: [],\nignore: []]", ":2: the key :ignore is given twice"},
            {"[assume: [\n{A, raise: []}]]", ":2: unknown key :raise. Did you mean :raises?"},
            {"[assume: [{A, tags: []}]]", ":1: an assumption needs raises:"},
            {"[assume: [{A, raises: KeyError}]]", "raises: takes a list, such as [KeyError]"},
            {"[assume: [{A, raises: [], tags: :io}]]", "tags: takes a list"},
            {"[assume: [{A, raises: []},\n{A, raises: []}]]", ":2: A is assumed twice"},
            {"[assume: A]", "assume: takes a list"},
            {~S|[ignore: [101]]|, ~S|an entry of ignore: looks like {"LIT101", &Shop|},
            {"[ignore: [Shop]]", ~S|there is no code "Shop"|},
            {"[ignore: [&Shop.total/1]]", "an entry of ignore: looks like"},
            {"[ignore: [:LIT106]]", "LIT106 cannot be ignored"},
            {"[unchecked: :any]", "unchecked: takes a list, such as [DBConnection"},
            {"[unchecked: [:exit,\n:dynamic]]", ":2: unchecked: takes exception modules"},
            {~S|[unchecked: ["KeyError"]]|, "Write KeyError in place of"},
            {"[closed_world: :no]", "closed_world: is true or false, got: :no"},
            {~S|[models: "a.json"]|, "models: takes a list"},
            {"[models: [:ecto]]", ~S|an entry of models: looks like "models/|},
            {~S|[models: ["a.json"]]|, ~S|cannot read the model "a.json": no such file|},
            {~S|[models: ["."]]|, "is not a file"},
            {~S|[ignore: [{"LIT1", A}]]|, ~S|there is no code "LIT1"|},
            {~S|[ignore: [{"LIT106", A}]]|, "LIT106 cannot be ignored"},
            {~S|[ignore: [{"LIT101", "lib/a.ex:3"}]]|, "expected a module, &Shop.total/1 or"},
            {~S|[ignore: [{"LIT101", &f/1}]]|, "is not run, got: &f/1"},
            {"%{}", "expected a keyword list with assume:, ignore:, unchecked:"},
            {"[ignore: [", "missing terminator"},
            {"[]\n# caf\xE9", ":2: this line is not UTF-8"}
          ] do
        assert {:error, message} = Reader.read([file(text)])
        assert message =~ complaint
      end
    end
  end

  describe "writing" do
    test "a failure leaves the old file whole" do
      path = file("old")
      File.mkdir!("#{path}.#{System.pid()}.partial")
      assert {:error, "cannot write " <> _reason} = TextFile.write(path, "new")
      assert File.read!(path) == "old"
    end

    test "keeps a link and a mode, and leaves nothing else" do
      path = file("old")
      link = Path.join(Path.dirname(path), "link")
      File.chmod!(path, 0o640)
      File.ln_s!("file", link)

      assert TextFile.write(link, "new") == :ok
      assert {File.read!(path), File.read_link!(link)} == {"new", "file"}
      assert rem(File.stat!(path).mode, 0o1000) == 0o640
      assert Enum.sort(File.ls!(Path.dirname(path))) == ["file", "link"]
    end

    test "JSON holds any text" do
      text = List.to_string(Enum.to_list(0..300) ++ [0x1F600])
      document = Litmus.Base.JSON.document(%{text => [text, "caf\xE9", nil, -1, :atom, %{}]})
      assert JSON.decode!(document) == %{text => [text, "caf\uFFFD", nil, -1, "atom", %{}]}
    end
  end

  defp saved(text) do
    windows = "\uFEFF" <> String.replace(text, "\n", "\r\n")
    [text, windows, :unicode.characters_to_binary(windows, :utf8, {:utf16, :little})]
  end

  defp file(content) do
    path = Path.join(Project.folder(), "file")
    File.write!(path, content)
    path
  end
end
