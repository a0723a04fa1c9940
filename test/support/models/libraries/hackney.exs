library(version: "1.25.0")

stub(:hackney, """
request/5 send_request/2 start_response/1 send_body/2 skip_body/1 body/1,2 stream_body/1 close/1
""")
