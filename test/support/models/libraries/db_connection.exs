library(version: "2.10.2")

exception_module(DBConnection.ConnectionError, [:reason])

defmodule DBConnection do
  defstruct [:pool_ref, :conn_ref, :conn_mode]

  callbacks("""
  handle_begin/2 handle_commit/2 handle_rollback/2 handle_status/2 handle_prepare/3 handle_execute/4
  handle_close/3 handle_declare/4 handle_fetch/4 handle_deallocate/4
  """)

  stubs("""
  start_link/2 child_spec/2 prepare/2,3 prepare!/2,3 execute/3,4 execute!/3,4 prepare_execute/3,4
  prepare_execute!/3,4 close/2,3 close!/2,3 status/1,2 run/2,3 transaction/2,3 rollback/2 reduce/3
  disconnect_all/2,3 get_connection_metrics/1,2
  """)
end

stub(DBConnection.Ownership, """
ownership_checkout/2 ownership_checkin/2 ownership_allow/4 ownership_mode/3
""")

defprotocol DBConnection.Query do
  def parse(query, opts)
  def describe(query, opts)
  def encode(query, params, opts)
  def decode(query, result, opts)
end
