library(version: "1.19.2", needs: [:plug_crypto, :telemetry])

behaviour(Plug, "init/1 call/2")

behaviour(Plug.Conn.Adapter, """
send_resp/4 send_file/6 send_chunked/3 chunk/2 read_req_body/2 inform/3 push/3 upgrade/3
get_peer_data/1 get_sock_data/1 get_ssl_data/1 get_http_protocol/1
""")

defmodule Plug.Conn.WrapperError do
  defexception [:conn, :kind, :reason, :stack]
  stubs("message/1")
end

defmodule Plug.Conn do
  alias Plug.Conn.{AlreadySentError, InvalidHeaderError}

  defstruct [:adapter, :owner, :status, :resp_body, :secret_key_base, :cookies, :req_cookies] ++
              [:params, :query_params, :body_params, :method, :request_path, :query_string] ++
              [state: :unset, halted: false, assigns: %{}, private: %{}, path_info: []] ++
              [req_headers: [], resp_headers: [], resp_cookies: %{}]

  stubs("""
  send_resp/1,3 send_file/3,4,5 send_chunked/2 chunk/2 read_body/1,2 read_part_headers/1,2
  read_part_body/2 fetch_session/1,2 fetch_query_params/1,2
  """)

  def halt(%__MODULE__{} = conn), do: %{conn | halted: true}

  def put_private(%__MODULE__{} = conn, key, value),
    do: %{conn | private: Map.put(conn.private, key, value)}

  def resp(conn, status, body), do: %{put_status(conn, status) | resp_body: body, state: :set}
  def put_status(conn, status), do: %{unsent(conn) | status: status}
  def put_resp_cookie(conn, _name, _value, _opts \\ []), do: unsent(conn)

  def put_resp_header(conn, name, value),
    do: risk(InvalidHeaderError, %{unsent(conn) | resp_headers: [{name, value}]})

  def update_resp_header(conn, name, initial, fun), do: put_resp_header(conn, name, fun.(initial))
  def merge_resp_headers(conn, _headers), do: risk(InvalidHeaderError, unsent(conn))

  def register_before_send(conn, fun) when is_function(fun, 1),
    do: put_private(unsent(conn), :before_send, [fun | conn.private[:before_send] || []])

  def get_peer_data(%__MODULE__{adapter: {adapter, state}}), do: adapter.get_peer_data(state)

  def inform(%__MODULE__{adapter: {adapter, state}} = conn, status, headers \\ []) do
    adapter.inform(state, status, headers)
    unsent(conn)
  end

  def upgrade_adapter(%__MODULE__{adapter: {adapter, state}} = conn, protocol, opts) do
    adapter.upgrade(state, protocol, opts)
    unsent(conn)
  end

  defp unsent(%__MODULE__{} = conn), do: risk(AlreadySentError, risk(ArgumentError, conn))
end

stub(Plug.Conn.Query, "decode/1,2")

defmodule Plug.Conn.Cookies do
  def encode(name, _opts), do: risk(ArgumentError, name)
end

defimpl(Inspect, for: Plug.Conn, do: stubs("inspect/2"))

defmodule Plug.Adapters.Test.Conn do
  @behaviour Plug.Conn.Adapter
  stubs("conn/4")

  def send_resp(state, _status, _headers, body) do
    send(state.owner, :sent)
    {:ok, body, state}
  end
end

defmodule Plug.Test do
  def conn(method, path, body \\ nil),
    do: Plug.Adapters.Test.Conn.conn(%Plug.Conn{}, method, path, body)
end

defmodule Plug.Builder do
  defmacro __using__(_opts) do
    quote do
      @behaviour Plug
      @before_compile Plug.Builder
      Module.register_attribute(__MODULE__, :plugs, accumulate: true)
      import Plug.Conn
      import Plug.Builder, only: [plug: 1, plug: 2]

      def init(opts), do: opts
      def call(conn, opts), do: plug_builder_call(conn, opts)
    end
  end

  defmacro plug(plug, opts \\ []), do: quote(do: @plugs({unquote(plug), unquote(opts)}))

  defmacro __before_compile__(env) do
    body = chain(Module.get_attribute(env.module, :plugs), quote(do: conn))
    quote do: defp(plug_builder_call(conn, _opts), do: unquote(body))
  end

  # The plugs are listed from last to first.
  def chain(plugs, conn) do
    Enum.reduce(plugs, conn, fn {plug, opts}, rest ->
      quote do
        case unquote(step(plug, conn, Macro.escape(opts))) do
          %Plug.Conn{halted: true} = halted -> halted
          %Plug.Conn{} = unquote(conn) -> unquote(rest)
          _other -> raise "expected a connection"
        end
      end
    end)
  end

  defp step(plug, conn, opts) do
    if String.starts_with?(Atom.to_string(plug), "Elixir."),
      do: quote(do: unquote(plug).call(unquote(conn), unquote(opts))),
      else: quote(do: unquote(plug)(unquote(conn), unquote(opts)))
  end
end

defmodule Plug.Session.COOKIE do
  def get(_conn, cookie, _opts), do: risk(ArgumentError, {nil, %{"cookie" => cookie}})
  def put(_conn, _id, _session, _opts), do: risk(ArgumentError, "cookie")
end

defmodule Plug.Session.Store do
  def get(name), do: Module.concat(Plug.Session, String.upcase(Atom.to_string(name)))
end

defmodule Plug.Parsers do
  @behaviour Plug
  callbacks("init/1 parse/5")
  stubs("convert_parsers/2")

  def init(opts), do: convert_parsers(Keyword.get(opts, :parsers, []), opts)

  def call(conn, parsers) do
    for {parser, opts} <- parsers, do: parser.parse(conn, "type", "subtype", %{}, opts)
    risk(Plug.Parsers.UnsupportedMediaTypeError, risk(ArgumentError, conn))
  end
end

defmodule Plug.Parsers.URLENCODED do
  @behaviour Plug.Parsers
  def init(opts), do: opts

  def parse(conn, _type, _subtype, _params, _opts),
    do: risk(Plug.Parsers.BadEncodingError, risk(ArgumentError, {:next, conn}))
end

defmodule Plug.CSRFProtection do
  def get_csrf_token, do: risk(ArgumentError, Process.put(:token, "token") && "token")
  def get_csrf_token_for(_url), do: risk(RuntimeError, risk(ArgumentError, get_csrf_token()))

  def call(conn, _opts),
    do: risk(Plug.CSRFProtection.InvalidCSRFTokenError, risk(RuntimeError, conn))
end

defmodule Plug.BasicAuth do
  def basic_auth(conn, _opts), do: risk(ArgumentError, Plug.Conn.put_status(conn, 401))
end

defmodule Plug.Static do
  def call(conn, _opts), do: risk(Plug.Static.InvalidPathError, risk(RuntimeError, conn))
end

defmodule Plug.Upload do
  defstruct [:path, :filename, :content_type]
  def random_file!(prefix), do: risk(Plug.UploadError, risk(RuntimeError, prefix))
end
