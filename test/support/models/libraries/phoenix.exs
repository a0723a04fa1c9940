library(version: "1.8.12", needs: [:jason, :phoenix_pubsub, :phoenix_template, :plug])

defmodule Phoenix.Controller.Pipeline do
  defmacro __before_compile__(env) do
    plugs = [{:action, []} | Module.get_attribute(env.module, :plugs)]
    body = Plug.Builder.chain(plugs, quote(do: conn))

    quote do
      def init(action), do: action

      def call(conn, action),
        do: phoenix_controller_pipeline(put_private(conn, :phoenix_action, action), action)

      def action(conn, _opts),
        do: apply(__MODULE__, conn.private.phoenix_action, [conn, conn.params])

      defp phoenix_controller_pipeline(conn, _action), do: unquote(body)
    end
  end
end

defmodule Phoenix.Controller do
  import Plug.Conn, only: [put_private: 3]

  stubs("json/2 text/2 html/2 redirect/2 render/1,2,3,4")

  defmacro __using__(opts) do
    name = String.replace_suffix(inspect(__CALLER__.module), "Controller", "")

    views =
      for format <- opts[:formats], do: {format, :"Elixir.#{name}#{String.upcase("#{format}")}"}

    quote do
      @behaviour Plug
      @before_compile Phoenix.Controller.Pipeline
      Module.register_attribute(__MODULE__, :plugs, accumulate: true)
      import Phoenix.Controller
      import Plug.Conn
      import Plug.Builder, only: [plug: 1, plug: 2]

      plug(:put_new_view, unquote(views))
    end
  end

  def put_view(conn, view), do: choose(conn, :phoenix_view, view)
  def put_new_view(conn, view), do: choose(conn, :phoenix_view, view)
  def put_layout(conn, layout), do: choose(conn, :phoenix_layout, checked(layout))
  def put_root_layout(conn, layout), do: choose(conn, :phoenix_root_layout, checked(layout))
  def current_url(conn), do: risk(RuntimeError, conn.request_path)

  defp choose(conn, key, value),
    do: risk(Plug.Conn.AlreadySentError, put_private(conn, key, value))

  defp checked(layout) do
    if not is_list(layout), do: IO.puts("a layout needs a format")
    risk(ArgumentError, layout)
  end
end

# A router has at most one pipeline, which all its routes go through.
defmodule Phoenix.Router do
  stubs("__call__/5")

  defmacro __using__(_opts) do
    quote do
      @behaviour Plug
      Module.register_attribute(__MODULE__, :plugs, accumulate: true)
      import Phoenix.Router
      import Plug.Builder, only: [plug: 1, plug: 2]

      def init(opts), do: opts
    end
  end

  defmacro pipeline(name, do: plugs) do
    function =
      quote bind_quoted: [name: name] do
        conn = Macro.var(:conn, __MODULE__)
        def unquote(name)(unquote(conn), _opts), do: unquote(Plug.Builder.chain(@plugs, conn))
      end

    [plugs, function]
  end

  defmacro pipe_through(name), do: quote(do: defp(piped(conn), do: unquote(name)(conn, [])))

  defmacro get(path, plug, action) do
    quote do
      def call(%{request_path: unquote(path)} = conn, _opts) do
        prepare = fn conn, _metadata -> conn end
        Phoenix.Router.__call__(conn, %{}, prepare, &piped/1, {unquote(plug), unquote(action)})
      end
    end
  end
end

defmodule Phoenix.Endpoint do
  defmacro __using__(_opts) do
    quote do
      unquote(generated("url/0 path/1 host/0 struct_url/0 static_path/1 server_info/1"))
      def config(key), do: :ets.lookup(__MODULE__, key)
      def start_link(opts), do: Phoenix.Endpoint.Supervisor.start_link(:app, __MODULE__, opts)
    end
  end
end

stub(Phoenix.Endpoint.Supervisor, "start_link/3")
stub(Phoenix.Token, "sign/3,4 encrypt/3,4 verify/3,4 decrypt/3,4")

stub(
  Phoenix.VerifiedRoutes,
  "unverified_path/3 unverified_url/2 static_path/2 static_integrity/2"
)

stub(Phoenix.ConnTest, "json_response/2 redirected_params/1,2")

defmodule Phoenix.Flash do
  def get(flash, key), do: risk(ArgumentError, flash[key])
end

structure(Phoenix.Socket, [:serializer, :transport_pid, :topic, :join_ref, :ref, :joined])
behaviour(Phoenix.Socket.Serializer, "encode!/1 decode!/2 fastlane!/1")

stub(Phoenix.Socket.V2.JSONSerializer, "encode!/1 fastlane!/1",
  behaviours: [Phoenix.Socket.Serializer]
)

stub(Phoenix.Channel.Server, "push/6 reply/6")

defmodule Phoenix.Channel do
  alias Phoenix.Channel.Server

  def push(%Phoenix.Socket{transport_pid: pid} = socket, event, payload),
    do: Server.push(pid, socket.join_ref, socket.topic, event, payload, socket.serializer)

  def reply({pid, serializer, topic, ref, join_ref}, reply),
    do: Server.reply(pid, join_ref, ref, topic, reply, serializer)
end
