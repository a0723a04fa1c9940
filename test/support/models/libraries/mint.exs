library(version: "1.9.3")

stub(Mint.HTTP, "connect/3,4 close/1 request/5 stream_request_body/3 stream/2 recv/3 set_mode/2")
stub(Mint.HTTP1, "connect/3,4 request/5 stream/2 recv/3", fields: [:socket])
stub(Mint.HTTP2, "connect/3,4 request/5 stream/2 ping/1,2 put_settings/2", fields: [:socket])

for exception <- [Mint.HTTPError, Mint.TransportError] do
  defmodule exception do
    defexception [:reason]
    stubs("message/1")
  end
end
