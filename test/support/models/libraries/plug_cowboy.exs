library(version: "2.7.4", needs: [:plug])

stub(Plug.Cowboy.Conn, "send_resp/4 send_chunked/3 send_file/6 chunk/2 read_req_body/2 inform/3",
  behaviours: [Plug.Conn.Adapter]
)
