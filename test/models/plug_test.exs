defmodule Litmus.Models.PlugTest do
  alias Plug.Conn.{AlreadySentError, CookieOverflowError, InvalidHeaderError}

  use Litmus.Models.Case,
    models: [:plug, :plug_crypto],
    sets: [
      unsent: [AlreadySentError],
      sent: [AlreadySentError, CookieOverflowError, InvalidHeaderError]
    ]

  program(~S"""
  defmodule App.Responding do
    import Plug.Conn

    #=> errors: sent, defects: [ArgumentError], performs: [:network, :process], throws: false
    def respond(conn), do: %Plug.Conn{state: :sent} = send_resp(conn, 200, "ok")
    #=> errors: [sent, ArgumentError]
    def maybe_unset(conn), do: send_resp(conn)
    #=> errors: sent
    def set(conn), do: conn |> resp(200, "ok") |> send_resp()
    #=> errors: [sent, ArgumentError, File.Error], performs: [:file, :network]
    def file(conn, path), do: %Plug.Conn{state: :file} = send_file(conn, 200, path)
    #=> errors: sent
    def chunked(conn), do: (case conn |> send_chunked(200) |> chunk("a") do {:ok, %Plug.Conn{}} -> 1; {:error, _} -> 0 end)
    #=> errors: [ArgumentError, MatchError]
    def maybe_not_chunked(conn), do: {:ok, _} = chunk(conn, "a")
    #=> errors: unsent, tags: []
    def status(conn, status), do: put_status(conn, status)
    #=> errors: [unsent, Plug.Conn.InvalidHeaderError], defects: [ArgumentError]
    def header(conn, value), do: conn |> put_resp_header("etag", value) |> merge_resp_headers([{"vary", value}])
    #=> errors: [unsent, Plug.Conn.InvalidHeaderError, Update]
    def updated(conn), do: update_resp_header(conn, "vary", "", &risk(Update, &1))
    #=> errors: unsent, defects: [ArgumentError]
    def cookie(conn, value, opts), do: put_resp_cookie(conn, "name", value, opts)
    #=> errors: [unsent, ArgumentError]
    def upgrade(conn), do: upgrade_adapter(conn, :websocket, [])
    #=> errors: unsent, performs: [:network]
    def hints(conn), do: inform(conn, 103)
    #=> errors: [], tags: []
    def shown(%Plug.Conn{} = conn), do: inspect(conn)
  end

  defmodule App.BeforeSend do
    import Plug.Conn

    #=> raises: unsent
    def registered(conn), do: register_before_send(conn, &risk(Hook, &1))
    #=> errors: [sent, Hook]
    def respond(conn), do: conn |> registered() |> send_resp(200, "ok")
    #=> errors: [sent, Hook]
    def chunked(conn), do: conn |> registered() |> put_status(200) |> send_chunked(200)
    #=> raises: [Hook]
    def file(conn), do: conn |> registered() |> send_file(200, "a", 0, :all)
    #=> unknown: true
    def from_a_table(conn), do: register_before_send(conn, :persistent_term.get(:hook))
  end

  defmodule App.Reading do
    import Plug.Conn

    #=> errors: [], performs: [:network]
    def covered(conn) do
      case read_body(conn) do
        {:ok, body, %Plug.Conn{}} -> "" <> body
        {:more, _part, %Plug.Conn{}} -> :large
        {:error, _reason} -> :error
      end
    end
    #=> errors: [CaseClauseError]
    def missed(conn), do: (case read_body(conn, length: 1) do {:ok, _, _} -> 1; {:error, _} -> 0 end)
    #=> errors: [RuntimeError, CaseClauseError]
    def part_headers(conn), do: (case read_part_headers(conn) do {:ok, _, _} -> 1; {:done, _} -> 0 end)
    #=> errors: [RuntimeError]
    def part(conn), do: (case read_part_body(conn, []) do {:ok, _, _} -> 1; {:more, _, _} -> 2; {:done, _} -> 0 end)
    #=> errors: [Plug.Conn.InvalidQueryError], tags: []
    def query(conn), do: fetch_query_params(conn)
    #=> errors: [Plug.Conn.InvalidQueryError], tags: []
    def decode(text), do: %{} = Plug.Conn.Query.decode(text)
    #=> errors: [ArgumentError]
    def session(conn), do: fetch_session(conn)
    #=> errors: [ArgumentError, Store]
    def own_session(conn), do: conn |> put_private(:plug_session_fetch, &risk(Store, &1)) |> fetch_session()
    #=> errors: [], level: :dependent
    def peer(conn), do: get_peer_data(conn)
  end

  defmodule Auth do
    @behaviour Plug
    def init(opts), do: opts
    def call(conn, _opts), do: risk(ModulePlug, conn)
  end

  defmodule Pipeline do
    use Plug.Builder
    plug Auth
    plug :loose
    def loose(conn, _opts), do: risk(FunctionPlug, conn.assigns.next)
  end

  defmodule Parser do
    @behaviour Plug.Parsers
    def init(opts), do: risk(ParserInit, opts)
    def parse(conn, _type, _subtype, _params, _opts), do: risk(Parse, {:next, conn})
  end

  defmodule Wrapped do
    defexception []
    def message(_exception), do: IO.inspect("wrapped")
  end

  defmodule App.Plugs do
    #=> errors: [ModulePlug, FunctionPlug], defects: [RuntimeError]
    def pipeline(conn), do: Pipeline.call(conn, [])
    #=> unknown: true
    def any_plug(conn, plug), do: plug.call(conn, [])
    #=> raises: [ParserInit, Parse, Plug.Parsers.UnsupportedMediaTypeError]
    def own_parser(conn), do: Plug.Parsers.call(conn, Plug.Parsers.init(parsers: [Parser]))
    #=> raises: [Plug.Parsers.BadEncodingError], never: [ParserInit], defects: [ArgumentError]
    def named_parser(conn), do: Plug.Parsers.call(conn, Plug.Parsers.init(parsers: [:urlencoded]))
    #=> raises: [Plug.CSRFProtection.InvalidCSRFTokenError], not_errors: [RuntimeError]
    def protected(conn, opts), do: Plug.CSRFProtection.call(conn, opts)
    #=> errors: [], performs: [:state]
    def token, do: Plug.CSRFProtection.get_csrf_token()
    #=> errors: [RuntimeError]
    def token_for(url), do: Plug.CSRFProtection.get_csrf_token_for(url)
    #=> raises: unsent, defects: [ArgumentError]
    def basic(conn), do: Plug.BasicAuth.basic_auth(conn, username: "a", password: "b")
    #=> raises: [Plug.Static.InvalidPathError], not_errors: [RuntimeError]
    def static(conn, opts), do: Plug.Static.call(conn, opts)
    #=> not_errors: [ArgumentError]
    def cookie_store(conn, opts), do: Plug.Session.Store.get(:cookie).put(conn, nil, %{}, opts)
    #=> errors: [Plug.UploadError]
    def upload, do: Plug.Upload.random_file!("part")
    #=> errors: [], defects: [ArgumentError]
    def cookie(opts), do: Plug.Conn.Cookies.encode("name", opts)
    #=> errors: [], tags: [:io]
    def message, do: Plug.Conn.WrapperError.message(%Plug.Conn.WrapperError{kind: :error, reason: %Wrapped{}})
    #=> errors: [sent, ArgumentError, Plug.Conn.InvalidQueryError], tags: [:process, :state, :time]
    def in_a_test, do: :get |> Plug.Test.conn("/") |> Plug.Conn.send_resp(200, "ok")
  end

  defmodule App.Tokens do
    alias Plug.Crypto

    #=> errors: [], tags: [:nif, :state, :time], defects: [ArgumentError]
    def sign(key, data), do: "token " <> Crypto.sign(key, "salt", data)
    #=> errors: [], tags: [:nif, :random, :state, :time]
    def encrypt(key, data), do: Crypto.encrypt(key, "salt", data, max_age: 1)
    #=> errors: []
    def covered(key, token) do
      case Crypto.verify(key, "salt", token) do
        {:ok, _data} -> :ok
        {:error, reason} when reason in [:expired, :invalid, :missing] -> reason
      end
    end
    #=> errors: [CaseClauseError]
    def missed(key, token), do: (case Crypto.decrypt(key, "salt", token) do {:ok, _} -> 1; {:error, :invalid} -> 0 end)
    #=> errors: [], defects: [ArgumentError]
    def parts(key, opts) do
      {Crypto.mask(key, key), Crypto.KeyGenerator.generate(key, "salt", opts), Crypto.MessageEncryptor.encrypt("a", key, key)}
    end
  end
  """)
end

defmodule Litmus.Models.PlugAdapterTest do
  use Litmus.Models.Case, models: [:plug]

  program(~S"""
  defmodule Server do
    @behaviour Plug.Conn.Adapter
    def send_resp(state, _status, _headers, _body), do: risk(SendResp, {:ok, nil, state})
    def send_file(state, _status, _headers, _path, _offset, _length), do: risk(SendFile, {:ok, nil, state})
    def send_chunked(state, _status, _headers), do: risk(SendChunked, {:ok, nil, state})
    def chunk(_state, _data), do: risk(Chunk, :ok)
    def read_req_body(state, _opts), do: risk(Read, {:ok, "", state})
  end

  defmodule App.OwnAdapter do
    import Plug.Conn

    defp conn, do: %Plug.Conn{adapter: {Server, nil}}

    #=> raises: [SendResp], never: [SendFile, Read], tags: [:process, :time]
    def respond, do: send_resp(conn(), 200, "ok")
    #=> raises: [SendFile], not_errors: [File.Error]
    def file, do: send_file(conn(), 200, "a")
    #=> raises: [SendChunked, Chunk]
    def chunked, do: conn() |> send_chunked(200) |> chunk("a")
    #=> errors: [Read], tags: []
    def read, do: read_body(conn())
    #=> errors: [Read, RuntimeError]
    def read_part, do: read_part_body(conn(), [])
    #=> raises: [SendResp], performs: [:network]
    def any_adapter(conn), do: send_resp(conn, 200, "ok")
  end
  """)
end
