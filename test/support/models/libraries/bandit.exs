library(version: "1.12.5", needs: [:plug])

stub(
  Bandit.Adapter,
  "send_resp/4 send_chunked/3 send_file/6 chunk/2 read_req_body/2 inform/3 get_peer_data/1",
  behaviours: [Plug.Conn.Adapter]
)
