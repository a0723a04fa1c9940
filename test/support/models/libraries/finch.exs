library(version: "0.23.0")

exception_module(Finch.Error, [:reason])
structure(Finch.Request, [:method, :host, :headers, :body])
structure(Finch.Response, [:status, :headers, :body, :trailers])

defmodule Finch do
  stubs("""
  request/2,3 request!/2,3 stream/4,5 stream_while/4,5 async_request/2,3 cancel_async_request/1
  start_link/1 start_pool/2,3 find_pool/2 get_pool_status/2 stop_pool/2 ping/2
  """)

  def build(method, url, headers \\ [], body \\ nil),
    do:
      risk(ArgumentError, %Finch.Request{method: method, host: url, headers: headers, body: body})
end
