defmodule Litmus.Models.ReqTest do
  sending = [ArgumentError, RuntimeError]
  transport = [Req.TransportError, Req.HTTPError, Req.TooManyRedirectsError]
  decoding = [Req.DecompressError, Req.ArchiveError, Jason.DecodeError]

  use Litmus.Models.Case,
    models: [:req],
    sets: [sending: sending, raised: [sending, transport, decoding]]

  program(~S"""
  defmodule Token do
    defstruct [:text]
    def fetch(_name), do: risk(Computed, {:bearer, "token"})
    defimpl Jason.Encoder do
      def encode(_token, _opts), do: risk(Encoder, "0")
    end
    defimpl String.Chars do
      def to_string(_token), do: risk(ToString, "token")
    end
    defimpl Collectable do
      def into(token), do: {token, fn token, _command -> risk(Collect, token) end}
    end
  end

  defmodule Refusal do
    defexception [:message]
  end

  defmodule Extension do
    def attach(request), do: risk(Attach, Req.Request.append_request_steps(request, own: &risk(Step, &1)))
    def step(request, _extra), do: risk(Step, request)
    def run(request), do: risk(Adapter, {request, %Req.Response{}})
    def init(opts), do: risk(PlugInit, opts)
    def call(conn, _opts), do: risk(PlugCall, conn)
    def decode(body), do: risk(Decode, {:ok, body})
  end

  defmodule App.Requests do
    #=> errors: sending, defects: [Jason.EncodeError, File.Error], exits: true, throws: false,
    #=> tags: [:io, :network, :process, :state, :time]
    def get(url) when is_binary(url), do: Req.get(url)
    #=> errors: raised, defects: [Req.ChecksumMismatchError]
    def get!(url) when is_binary(url), do: %Req.Response{} = Req.get!(url, retry: false)
    #=> errors: sending
    def verbs, do: {Req.head("/"), Req.post("/", body: ""), Req.put("/"), Req.patch("/"), Req.delete("/"), Req.request(url: "/")}
    #=> errors: raised
    def verbs!, do: {Req.head!("/"), Req.post!("/"), Req.put!("/"), Req.patch!("/"), Req.delete!("/"), Req.request!(url: "/")}
    #=> errors: sending
    def covered, do: (case Req.get("/") do {:ok, %Req.Response{}} -> 1; {:error, %{__exception__: true}} -> 0 end)
    #=> errors: [sending, CaseClauseError]
    def missed, do: (case Req.get("/") do {:ok, _} -> 1; {:error, %Req.TransportError{}} -> 0 end)
    #=> errors: [sending, CaseClauseError]
    def status, do: (case Req.get("/") do {:ok, %{status: 200}} -> 1; {:error, _} -> 0 end)
    #=> errors: [sending, Mismatch]
    def checksum, do: with({:error, %Req.ChecksumMismatchError{}} <- Req.get("/", checksum: "md5:0"), do: risk(Mismatch))
    #=> errors: [sending, Failed]
    def run, do: (case Req.run("/") do {%Req.Request{}, %Req.Response{}} -> 1; {_, %{__exception__: true}} -> risk(Failed) end)
    #=> errors: raised
    def run!, do: {%Req.Request{}, %Req.Response{}} = Req.run!("/", [])
    #=> errors: [sending, File.Error], performs: [:file]
    def cached, do: Req.get("/", cache: true)
  end

  defmodule App.Building do
    #=> errors: [], level: :dependent
    def known_options(url), do: %Req.Request{} = Req.new(base_url: url, retry: false)
    #=> errors: [ArgumentError]
    def other_option, do: Req.merge(Req.new(), colour: :red)
    #=> errors: [ToString]
    def header, do: Req.new(headers: [authorization: %Token{}])
    #=> errors: []
    def not_yet_run, do: Req.new(retry: fn _request, _response -> risk(Retry, false) end)
    #=> raises: [Attach], never: [Step]
    def plugin, do: Req.new(plugins: [Extension])
    #=> errors: [KeyError]
    def option(request), do: Req.Request.fetch_option!(request, :retry)
    #=> errors: [ArgumentError]
    def validated(request), do: :ok = Req.Request.validate_options(request, colour: :red)
    #=> errors: [Jason.EncodeError, Encoder]
    def response, do: Req.Response.json(%{token: %Token{}})
    #=> errors: [], exits: true, tags: [:process]
    def stubbed, do: :ok = Req.Test.stub(Api, &risk(Stub, &1))
  end

  defmodule App.Options do
    #=> raises: [Jason.EncodeError, Encoder]
    def json, do: Req.post("/", json: %{token: %Token{}})
    #=> raises: [Protocol.UndefinedError]
    def json_tuple, do: Req.post("/", json: %{pair: {1, 2}})
    #=> raises: [ToString]
    def params, do: Req.get("/", params: [token: %Token{}])
    #=> raises: [ToString]
    def form, do: Req.post("/", form: %{token: %Token{}})
    #=> raises: [Lazy]
    def body, do: Req.post("/", body: Stream.map(["a"], &risk(Lazy, &1)))
    #=> raises: [Lazy]
    def multipart, do: Req.post("/", form_multipart: [file: {Stream.map(["a"], &risk(Lazy, &1)), size: 1}])
    #=> errors: [sending, Into]
    def into_fun, do: Req.get("/", into: fn {:data, _data}, acc -> risk(Into, {:cont, acc}) end)
    #=> raises: [Collect]
    def into_collectable, do: Req.get("/", into: %Token{})
    #=> raises: [Retry]
    def retry, do: Req.get(App.Building.not_yet_run(), url: "/")
    #=> errors: [sending, Computed]
    def auth, do: Req.get("/", auth: {Token, :fetch, [:api]})
    #=> raises: [Adapter]
    def adapter, do: Req.get("/", adapter: Extension)
    #=> raises: [Adapter]
    def adapter_fun, do: Req.get("/", adapter: &Extension.run/1)
    #=> raises: [PlugInit, PlugCall]
    def plug, do: Req.get("/", plug: {Extension, []})
    #=> raises: [PlugCall]
    def bare_plug, do: Req.get("/", plug: Extension)
    #=> raises: [Decode]
    def decoder, do: Req.get("/", decoders: [csv: Extension])
  end

  defmodule App.Steps do
    import Req.Request

    #=> errors: []
    def appended, do: append_request_steps(Req.new(), own: &risk(Step, &1))
    #=> errors: [sending, Step]
    def request_step, do: Req.get(appended())
    #=> errors: [sending, Step]
    def merged, do: appended() |> Req.merge(url: "/") |> run_request()
    #=> raises: [raised, Step]
    def run!, do: Req.Request.run!(appended())
    #=> errors: [sending, Step]
    def response_step, do: Req.new() |> append_response_steps(own: &risk(Step, &1)) |> Req.request()
    #=> raises: [Step]
    def error_step, do: Req.new() |> append_error_steps(own: &risk(Step, &1)) |> Req.request!()
    #=> raises: [Step]
    def named_step, do: Req.new() |> append_request_steps(own: {Extension, :step, [1]}) |> Req.request()
    #=> raises: [Attach, Step]
    def plugin, do: Req.get(App.Building.plugin())
    #=> raises: [Refusal]
    def own_exception, do: Req.new() |> append_response_steps(own: fn {request, _} -> {request, %Refusal{}} end) |> Req.get!()
    #=> raises: sending, performs: [:network]
    def adapter(%Req.Request{} = request), do: Req.Finch.run(request)
  end

  defmodule App.Streaming do
    #=> errors: [Finch.Error, Finch.HTTPError, Finch.TransportError, Mint.HTTPError, Mint.TransportError, Chunk], exits: true
    def chunks(%Req.Response.Async{} = body), do: Enumerable.reduce(body, {:cont, 0}, fn _, n -> risk(Chunk, {:cont, n}) end)
    #=> raises: [Async]
    def async, do: with({:ok, %{body: %Req.Response.Async{}}} <- Req.get("/", into: :self), do: risk(Async))
    #=> errors: [CaseClauseError]
    def message(response, message), do: (case Req.parse_message(response, message) do {:ok, _} -> 1; {:error, _} -> 0 end)
    #=> errors: [], exits: true
    def cancel(response), do: :ok = Req.cancel_async_response(response)
  end
  """)
end
