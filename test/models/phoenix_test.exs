defmodule Litmus.Models.PhoenixTest do
  alias Plug.Conn.{AlreadySentError, CookieOverflowError, InvalidHeaderError}

  use Litmus.Models.Case,
    models: [:phoenix],
    sets: [sent: [AlreadySentError, CookieOverflowError, InvalidHeaderError]]

  program(~S"""
  defmodule Price do
    defstruct [:cents]
    defimpl Jason.Encoder do
      def encode(_price, _opts), do: risk(Encoder, "0")
    end
    defimpl String.Chars do
      def to_string(_price), do: risk(ToString, "0")
    end
  end

  defmodule OrderJSON do
    def show(_assigns), do: risk(Show, %{id: 1})
    def index(_assigns), do: risk(Index, [])
    def total(_assigns), do: %{total: %Price{}}
    def lazy(%{load: load}), do: load.()
  end

  defmodule ErrorJSON do
    def render(_template, _assigns), do: risk(Render, %{})
  end

  defmodule Layouts do
    def app(_assigns), do: risk(Layout, {:safe, ""})
  end

  defmodule OrderController do
    use Phoenix.Controller, formats: [:json]

    #=> raises: [sent, Show], never: [Index], defects: [ArgumentError, RuntimeError], performs: [:network]
    def show(conn, _params), do: render(conn, :show, id: 1)
    #=> raises: [sent, Index], never: [Show]
    def index(conn, _params), do: render(conn, :index)
    #=> raises: [Encoder], defects: [Jason.EncodeError]
    def total(conn, _params), do: render(conn, :total, %{})
    #=> raises: [Assign]
    def lazy(conn, _params), do: render(conn, :lazy, load: fn -> risk(Assign, %{}) end)
    #=> raises: [Show, Index]
    def by_action(conn, _params), do: render(conn)
    #=> raises: [Show, Index, ArgumentError]
    def computed(conn, %{"page" => page}), do: render(conn, page <> ".json", [])
  end

  defmodule GuardedController do
    use Phoenix.Controller, formats: []
    plug :guard
    def ping(conn, _params), do: risk(Action, conn)
    defp guard(conn, _opts), do: risk(Guard, conn.assigns.next)
  end

  defmodule Router do
    use Phoenix.Router
    pipeline :api do
      plug :audit
    end
    pipe_through :api
    get "/ping", GuardedController, :ping
    def audit(conn, _opts), do: Plug.Conn.put_private(conn, :audited, File.exists?("audit") || throw(:no))
  end

  defmodule Endpoint do
    use Phoenix.Endpoint, otp_app: :app
  end

  defmodule Serializer do
    def encode!(_message), do: risk(Serialize, {:socket_push, :text, ""})
  end

  defmodule App.Responses do
    import Phoenix.Controller

    #=> errors: sent
    def numbers(conn), do: %Plug.Conn{state: :sent} = json(conn, [1, 2])
    #=> errors: [sent, Jason.EncodeError, Encoder]
    def encoded(conn), do: json(conn, %{price: %Price{}})
    #=> raises: [Protocol.UndefinedError]
    def tuple(conn), do: json(conn, %{error: {:no, 1}})
    #=> errors: [sent, ToString]
    def as_text(conn), do: text(conn, %Price{})
    #=> errors: sent
    def as_html(conn), do: html(conn, "<p>")
    #=> errors: [sent, ArgumentError]
    def away(conn, path), do: redirect(conn, to: path)
    #=> raises: [Hook]
    def hooked(conn), do: conn |> Plug.Conn.register_before_send(&risk(Hook, &1)) |> html("<p>")
    #=> errors: [], defects: [RuntimeError]
    def url(conn), do: current_url(conn)
    #=> errors: []
    def flash(flash), do: Phoenix.Flash.get(flash, :info)
  end

  defmodule App.Views do
    import Phoenix.Controller

    #=> raises: [sent, Render], not_errors: [ArgumentError]
    def by_text(conn), do: conn |> put_view(json: ErrorJSON) |> render("404.json")
    #=> raises: [Show]
    def as_argument(conn), do: render(conn, OrderJSON, :show, [])
    #=> unknown: true
    def from_a_table(conn), do: put_view(conn, :persistent_term.get(:view))
  end

  defmodule App.Layouts do
    import Phoenix.Controller

    #=> errors: [Plug.Conn.AlreadySentError], tags: [], defects: [ArgumentError]
    def chosen(conn), do: put_layout(conn, html: {Layouts, :app})
    #=> raises: [Layout, Show]
    def rendered(conn), do: conn |> put_root_layout(html: {Layouts, :app}) |> put_view(OrderJSON) |> render(:show)
  end

  defmodule App.Dispatch do
    #=> raises: [Guard], defects: [RuntimeError]
    def controller(conn), do: GuardedController.call(conn, :ping)
    #=> raises: [Plug.Conn.WrapperError], not_errors: [Guard], performs: [:file], throws: true
    def router(conn), do: Router.call(conn, [])
    #=> raises: [Layout]
    def layout_in_assigns(conn), do: Phoenix.Controller.render(conn, :show, layout: {Layouts, :app})
  end

  defmodule App.Endpoints do
    alias Phoenix.{Token, VerifiedRoutes}

    #=> errors: [], level: :dependent, defects: [RuntimeError]
    def url, do: Endpoint.url() <> Endpoint.path("/")
    #=> errors: []
    def uri, do: %URI{} = Endpoint.struct_url()
    #=> errors: [], performs: [:file]
    def asset, do: Endpoint.static_path("/app.js")
    #=> errors: []
    def setting, do: Endpoint.config(:http)
    #=> errors: [MatchError], exits: true
    def port, do: {:ok, _} = Endpoint.server_info(:http)
    #=> errors: [ArgumentError], performs: [:network, :process]
    def start, do: Endpoint.start_link([])
    #=> level: :pure
    def path(%Plug.Conn{} = conn), do: VerifiedRoutes.unverified_path(conn, Router, "/")
    #=> errors: [], level: :dependent
    def link, do: VerifiedRoutes.unverified_url(Endpoint, "/")
    #=> errors: [Missing], performs: [:file]
    def integrity, do: VerifiedRoutes.static_integrity(Endpoint, "/app.js") || risk(Missing)
    #=> errors: [], defects: [RuntimeError], performs: [:nif]
    def sign(id), do: "token " <> Token.sign(Endpoint, "user", id)
    #=> errors: [], never: [RuntimeError], performs: [:random]
    def own_key(id), do: Token.encrypt("a key of at least twenty bytes", "user", id)
    #=> errors: []
    def covered(token), do: (case Token.verify(Endpoint, "user", token) do {:ok, _} -> 1; {:error, _} -> 0 end)
    #=> errors: [CaseClauseError]
    def missed(token), do: (case Token.decrypt(Endpoint, "user", token, []) do {:ok, _} -> 1; {:error, :expired} -> 0 end)
    #=> errors: [RuntimeError, Jason.DecodeError]
    def response(conn), do: Phoenix.ConnTest.json_response(conn, 200)
    #=> errors: [RuntimeError, Phoenix.Router.NoRouteError]
    def redirected(conn), do: Phoenix.ConnTest.redirected_params(conn)
  end

  defmodule App.Channels do
    import Phoenix.Channel, only: [push: 3, reply: 2]

    #=> raises: [Jason.EncodeError, Encoder], performs: [:process], not_errors: [MatchError]
    def pushed(socket), do: :ok = push(socket, "price", %{price: %Price{}})
    #=> never: [Jason.EncodeError]
    def binary(socket), do: push(socket, "file", {:binary, "bytes"})
    #=> raises: [Encoder]
    def replied(ref), do: reply(ref, {:ok, %{price: %Price{}}})
    #=> raises: [Serialize]
    def serialized(%Phoenix.Socket{} = socket), do: push(%{socket | serializer: Serializer}, "ping", %{})
  end
  """)
end
