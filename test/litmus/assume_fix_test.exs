defmodule Litmus.AssumeFixTest do
  # The `assume:` that a rejection prints must list all that is known of its subject.
  use ExUnit.Case

  alias Litmus.Query.Known
  alias Litmus.Test.{Program, StandIn}

  setup_all do
    library = """
    defmodule Vendor do
      def fetch(url, late?) do
        if late?, do: raise(URI.Error)
        if url == :stop, do: exit(:stopped)
        IO.puts("fetching")
        Process.get(:client).unseen_request(url)
      end

      def deep(url), do: middle(url)
      def plain(url), do: request(url)
      def run(job), do: {job.(), request(1)}

      def guarded(url) do
        middle(url)
      catch
        :throw, _value -> nil
      end

      defp middle(url), do: inner(url)
      defp inner(url), do: if(url, do: request(url), else: throw(:no_url))
      defp request(url), do: Process.get(:client).unseen_request(url)
    end
    """

    build = StandIn.new(library, "defmodule App do\nend")
    %{build: build, vendor: inspect(StandIn.module(build, "Vendor"))}
  end

  for {name, body} <- [
        {"a promise of nothing", "@raises []\ndef f(x), do: Vendor.fetch(x, x)"},
        {"one that allows them", "@raises [URI.Error, :exit]\ndef f(x), do: Vendor.fetch(x, x)"},
        {"a handler", "@raises []\ndef f(x) do\nVendor.fetch(x, x)\nrescue\nURI.Error -> 1\nend"},
        {"arguments that rule them out", "@raises []\ndef f, do: Vendor.fetch(1, false)"},
        {"@effects", "@effects [:io]\ndef f(x), do: Vendor.fetch(x, x)"},
        {"@forbids", "@forbids [:file]\ndef f(x), do: Vendor.fetch(x, x)"},
        {"a block", "import Litmus.Pure\ndef f(x), do: pure(do: Vendor.fetch(x, x))"},
        {"a block in a module's body", "import Litmus.Pure\nx = 1\npure(do: Vendor.fetch(x, x))"}
      ] do
    test "with #{name}", %{vendor: vendor} do
      assert printed(unquote(body), vendor) == [
               "assume: [{&Vendor.fetch/2, raises: [URI.Error, :exit], tags: [:io, :state]}]"
             ]
    end
  end

  test "a real throw beside the unknown call is listed, unless it is caught", %{vendor: vendor} do
    for {name, raises} <- [deep: "[:throw]", plain: "[]", guarded: "[]"] do
      assert printed("@raises []\ndef f(x), do: Vendor.#{name}(x)", vendor) ==
               ["assume: [{&Vendor.#{name}/1, raises: #{raises}, tags: [:state]}]"]
    end
  end

  test "what the caller's own fun does is not listed", %{vendor: vendor} do
    assert printed("@raises []\ndef f(x), do: Vendor.run(fn -> hd(x) end)", vendor) ==
             ["assume: [{&Vendor.run/1, raises: [], tags: [:state]}]"]
  end

  test "what a subject declares is listed" do
    body = "Process.get(:client).unseen_request(x)\nrescue\n_ -> 1\ncatch\n_ -> 2"
    mfa = {Program.compile!("use Litmus\n@raises [:exit]\ndef f(x) do\n#{body}\nend"), :f, 1}
    assert {:ok, %{^mfa => [:exit, {:tag, :state, _level}]}} = Known.of([mfa], [])
  end

  test "a module lists what a model says of its functions", %{build: build} do
    StandIn.add(build, :codec, "defmodule Vendor.Codec do\ndef a(x), do: x\ndef b(x), do: x\nend")
    codec = StandIn.module(build, "Vendor.Codec")
    {:ok, _stripped} = :beam_lib.strip(:code.which(codec))

    model = Path.join(build.folder, "codec.json")
    header = ~s("format": 1, "application": "codec", "versions": "~> 1.2")

    File.write!(
      model,
      ~s({#{header}, "functions": {"#{inspect(codec)}": {"a/1": {"errors": ["KeyError"]}}}})
    )

    assert Known.of([codec], [models: [model]] ++ StandIn.options(build)) ==
             {:ok, %{codec => [{:error, KeyError}]}}
  end

  defp printed(body, vendor) do
    error =
      catch_error(Program.compile!("use Litmus\n" <> String.replace(body, "Vendor", vendor)))

    message = String.replace(Exception.message(error), vendor, "Vendor")
    ~r/assume: .+/ |> Regex.scan(message) |> List.flatten() |> Enum.uniq()
  end
end
