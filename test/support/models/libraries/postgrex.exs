library(version: "0.22.2", needs: [:db_connection, :jason])

exception_module(Postgrex.Error, [:postgres, :query])
structure(Postgrex.Result, [:command, :columns, :rows, :num_rows, :messages])
structure(Postgrex.Query, [:name, :statement])

stub(Postgrex, """
start_link/1 child_spec/1 query/2,3,4 query!/2,3,4 prepare/3,4 prepare!/3,4 prepare_execute/4,5
prepare_execute!/4,5 execute/3,4 execute!/3,4 close/2,3 close!/2,3 parameters/1,2 transaction/2,3
""")

stub(Postgrex.Notifications, "start_link/1 listen/2,3 listen!/2,3 unlisten/2,3 unlisten!/2,3")
stub(Postgrex.SimpleConnection, "start_link/3")

defmodule Postgrex.Protocol do
  @behaviour DBConnection

  stubs("""
  handle_prepare/3 handle_execute/4 handle_close/3 handle_declare/4 handle_fetch/4
  handle_deallocate/4 handle_begin/2 handle_commit/2 handle_rollback/2 handle_status/2
  """)
end

defimpl DBConnection.Query, for: Postgrex.Query do
  stubs("encode/3 decode/3")
  def parse(query, _opts), do: risk(ArgumentError, query)
  def describe(query, _opts), do: query
end
