defmodule Litmus.Analysis.ModuleValuesTest do
  use ExUnit.Case

  alias Litmus.Test.StandIn

  @library """
  defmodule Vendor.Adapter do
    @callback stand_in_send(term) :: :ok
  end

  defmodule Vendor.Local do
    @behaviour Vendor.Adapter
    def stand_in_send(_mail), do: :ok
  end

  defmodule Vendor do
    def deliver(%{adapter: adapter}, mail), do: adapter.stand_in_send(mail)
    def deliver(mail), do: Application.fetch_env!(:vendor, :adapter).stand_in_send(mail)
  end
  """

  @project """
  defmodule App do
    def local(mail), do: Vendor.deliver(%{adapter: Vendor.Local}, mail)
    def configured(mail), do: Process.get(:adapter, Vendor.Local).stand_in_send(mail)
    def undeclared(mail), do: Process.get(:adapter, Vendor.Local).stand_in_other(mail)
  end
  """

  defp adapter(name, error) do
    """
    defmodule App.#{name} do
      @behaviour Vendor.Adapter
      def stand_in_send(mail), do: if(mail, do: :ok, else: raise(#{error}))
    end
    """
  end

  test "a module that is passed is called, and one that is not joins the build's implementations" do
    build = StandIn.new(@library, @project <> adapter("Smtp", "File.Error"))
    functions = StandIn.survey(build)
    assert {functions.local.level, functions.local.errors} == {:pure, []}
    assert functions.configured.errors == [File.Error]
    assert functions.undeclared.level == :unknown
  end

  test "with an open world such a call is unknown, and a passed module is still followed" do
    build = StandIn.new(@library, @project)
    functions = StandIn.survey(build, "App", closed_world: false)
    assert {functions.local.level, functions.configured.level} == {:pure, :unknown}
  end

  test "the code after a call is live, though every implementation in the build only fails" do
    build =
      StandIn.new(String.replace(@library, "do: :ok", "do: raise(File.Error)"), """
      defmodule App do
        def go(mail), do: (Vendor.deliver(mail); raise(KeyError))
      end
      """)

    assert StandIn.survey(build).go.errors == [ArgumentError, File.Error, KeyError]
  end

  test "a controller's dispatcher joins its actions, and not itself" do
    build =
      StandIn.new(
        """
        defmodule Vendor do
          defmacro __using__(_opts) do
            quote do
              def call(conn, name), do: action(Map.put(conn, :action, name), [])
              def action(conn, _opts), do: apply(__MODULE__, conn.action, [conn, conn.params])
            end
          end
        end
        """,
        """
        defmodule App do
          use Vendor
          def show(_conn, params), do: Map.fetch!(params, "id")
        end
        """
      )

    assert %{level: :exceptions, errors: [KeyError]} = StandIn.survey(build).action
  end

  test "a library's callback may be that of another of its behaviours" do
    build =
      StandIn.new(
        """
        defmodule Vendor.Cipher do
          @callback stand_in_run(term) :: term
        end

        defmodule Vendor do
          @callback stand_in_run(term) :: term
          def go(text), do: Process.get(:cipher).stand_in_run(text)
        end
        """,
        """
        defmodule App do
          @behaviour Vendor
          def stand_in_run(text), do: text
          def go(text), do: Vendor.go(text)
        end

        defmodule App.Cipher do
          @behaviour Vendor.Cipher
          def stand_in_run(text), do: text || raise(File.Error)
        end
        """
      )

    assert StandIn.survey(build).go.errors == [File.Error]
  end

  test "a model finds a library's view, a call in an option, and the project's implementations" do
    build =
      StandIn.new(
        @library <>
          """
          defmodule Vendor.Web do
            def render(_view, _name), do: :ok
            def keep(_code), do: :ok
            def get(_url, _opts), do: :ok
            def send(_mail), do: :ok
          end

          defmodule Vendor.View do
            def page(assigns), do: Map.fetch!(assigns, :title)
          end
          """,
        """
        defmodule App do
          def view(name), do: Vendor.Web.render(Vendor.View, name)
          def kept(code), do: Vendor.Web.keep(code)
          def seen, do: kept(Vendor.View)
          def unseen, do: kept(Process.get(:view))
          def get(opts), do: Vendor.Web.get("/", opts)
          def signed, do: get(auth: {App.Signer, :sign, [1]})
          def configured, do: Vendor.Web.get("/", auth: {Process.get(:signer), :sign, [1]})
          def signed_by(signer), do: get(auth: {signer, :sign, [1]})
          def handed_on, do: signed_by(Process.get(:signer))
          def plain, do: get(Process.get(:options))
          def folded(name), do: Vendor.Web.render(List.flatten([[App.Page]]) |> hd(), name)
          def mail, do: Vendor.Web.send(:mail)
        end

        defmodule App.Page do
          defstruct [:title]
          def body(_assigns), do: raise(File.Error)
        end

        defmodule App.Signer do
          def sign(key), do: Process.get(key) || raise(URI.Error)
        end
        """ <> adapter("Smtp", "File.Error")
      )

    StandIn.model(build, :vendor, """
    "functions": {"Vendor.Web": {
      "render/2": {"calls": ["offer($1, $2, map)"]},
      "keep/1": {"calls": ["seen($1)"]},
      "get/2": {"calls": ["spread(elem(elem(items($2), 1), 0), elem(elem(items($2), 1), 1), list)"]},
      "send/1": {"calls": ["offer(implementers(&Vendor.Adapter.stand_in_send/1), :stand_in_send, data)"]}
    }}
    """)

    functions = StandIn.survey(build)
    assert {functions.view.errors, functions.signed.errors} == {[KeyError], [URI.Error]}
    assert {functions.mail.errors, functions.mail.closed_world} == {[File.Error], true}
    assert Enum.map(~w(kept seen unseen)a, &functions[&1].level) == [:pure, :pure, :unknown]
    assert StandIn.survey(build, "App", closed_world: false).mail.level == :unknown

    assert Enum.map(~w(configured handed_on plain)a, &functions[&1].level) ==
             [:unknown, :unknown, :dependent]

    assert File.Error in functions.folded.errors

    StandIn.add(build, :third, adapter("Cloud", "KeyError"))
    assert StandIn.survey(build).mail.errors == [File.Error, KeyError]
  end

  test "a call that a library puts off is made for a function that nobody supplies" do
    build =
      StandIn.new(
        @library <>
          """
          defmodule Vendor.Queue do
            def later(config), do: Vendor.deliver(config, :mail)
            def hook(%{adapter: adapter}), do: adapter.stand_in_send(:hook).()
          end
          """,
        """
        defmodule App do
          def mail(config), do: Vendor.Queue.later(config)

          def caught(config) do
            Vendor.Queue.later(config)
          rescue
            File.Error -> :ok
          end

          def hook(config), do: Vendor.Queue.hook(config)
        end

        defmodule App.Smtp do
          @behaviour Vendor.Adapter
          def stand_in_send(:mail), do: raise(File.Error)
          def stand_in_send(:hook), do: fn -> throw(:late) end
        end
        """
      )

    %{mail: mail, caught: caught, hook: hook} = StandIn.survey(build)
    assert {mail.errors, mail.closed_world, caught.errors} == {[File.Error], true, []}

    assert [%{path: [%{line: 2}]}] =
             Enum.filter(mail.causes, &(&1.effect == {:error, File.Error}))

    assert {hook.info.throws, hook.errors} == {:any, [File.Error]}

    assert catch_throw(
             StandIn.module(build, "App").hook(%{adapter: StandIn.module(build, "App.Smtp")})
           ) == :late
  end

  test "after edits of implementations, a model, a dependency or a line, answers equal cold ones" do
    :rand.seed(:exsss, {4, 5, 6})
    build = StandIn.new(@library, @project)
    errors = ~w(File.Error KeyError URI.Error)

    edits = [
      fn ->
        adapters = Enum.take_random(~w(Smtp Queue), Enum.random(0..2))
        added = Enum.map_join(adapters, &adapter(&1, Enum.random(errors)))

        StandIn.compile(
          build,
          :app,
          String.duplicate("\n", Enum.random(0..2)) <> @project <> added
        )
      end,
      fn ->
        body = Enum.random([":ok", "throw(:full)", "exit(:down)"])
        StandIn.compile(build, :vendor, String.replace(@library, "do: :ok", "do: #{body}"))
      end,
      fn ->
        entry =
          ~s("#{Enum.random(~w(deliver/2 absent/0))}": {"errors": ["%#{Enum.random(errors)}{}"]})

        StandIn.model(build, :vendor, ~s("functions": {"Vendor": {#{entry}}}))
      end
    ]

    answers =
      for _edit <- 1..24 do
        Enum.random(edits).()
        cold = StandIn.survey(build, "App", cache: false)
        assert StandIn.survey(build) == cold
        cold
      end

    assert length(Enum.uniq(answers)) > 10
  end
end
