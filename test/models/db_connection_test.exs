defmodule Litmus.Models.DBConnectionTest do
  use Litmus.Models.Case,
    models: [:db_connection],
    sets: [lost: [DBConnection.ConnectionError], query: [Parse, Describe, Encode, Decode]]

  program(~S"""
  defmodule Refused do
    defexception [:message]
  end

  defmodule Driver do
    @behaviour DBConnection
    def handle_prepare(query, _opts, state), do: risk(Prepare, {:ok, query, state})
    def handle_execute(query, _params, _opts, nil), do: {:ok, query, 1, nil}
    def handle_execute(_query, _params, _opts, state), do: {:error, %Refused{}, state}
    def handle_close(_query, _opts, state), do: {:ok, nil, state}
    def handle_begin(_opts, state), do: risk(Begin, {:ok, nil, state})
    def handle_commit(_opts, state), do: {:disconnect, %Refused{}, state}
    def handle_rollback(_opts, state), do: {:ok, nil, state}
    def handle_status(_opts, state), do: risk(Status, {:idle, state})
  end

  defmodule Statement do
    defstruct [:text]
    defimpl DBConnection.Query do
      def parse(query, _opts), do: risk(Parse, query)
      def describe(query, _opts), do: risk(Describe, query)
      def encode(_query, params, _opts), do: risk(Encode, params)
      def decode(_query, result, _opts), do: risk(Decode, result)
    end
  end

  defmodule App.Connections do
    #=> errors: [Parse, Describe, Prepare], defects: lost, tags: [:database], exits: true
    def prepare(conn), do: DBConnection.prepare(conn, %Statement{})
    #=> errors: [lost, Parse, Describe, Prepare]
    def prepare!(conn), do: DBConnection.prepare!(conn, %Statement{})
    #=> errors: [query, Prepare]
    def covered(conn), do: (case DBConnection.execute(conn, %Statement{}, []) do {:ok, _, _} -> 1; {:error, _} -> 0 end)
    #=> errors: [query, Prepare, CaseClauseError]
    def missed(conn), do: (case DBConnection.execute(conn, %Statement{}, []) do {:ok, _, _} -> 1; {:error, %Refused{}} -> 0 end)
    #=> errors: [lost, query, Prepare, Refused]
    def execute!(conn), do: DBConnection.execute!(conn, %Statement{}, [])
    #=> errors: [lost, query, Prepare, Refused, Log]
    def logged!(conn), do: {_, _} = DBConnection.prepare_execute!(conn, %Statement{}, [], log: &risk(Log, &1))
    #=> errors: lost
    def close!(conn), do: DBConnection.close!(conn, %Statement{})
    #=> errors: [Status]
    def status(conn), do: (case DBConnection.status(conn) do :idle -> 0; :transaction -> 1; :error -> 2 end)
    #=> errors: [lost, Status, Work]
    def run(conn), do: :done = DBConnection.run(conn, fn %DBConnection{} -> risk(Work, :done) end)
    #=> errors: [lost, Begin, Refused, Work], throws: false
    def transaction(conn), do: DBConnection.transaction(conn, &(risk(Work) || DBConnection.rollback(&1, :no)))
    #=> throws: true, never: [After]
    def rollback(conn), do: (DBConnection.rollback(conn, :no); risk(After))
    #=> errors: [], exits: true, tags: [:database, :process]
    def start, do: DBConnection.start_link(Driver, after_connect: &risk(Connected, &1))
    #=> errors: [], exits: true
    def disconnect(conn), do: :ok = DBConnection.disconnect_all(conn, 1)
    #=> errors: [lost, MatchError]
    def own(pool), do: :ok = DBConnection.Ownership.ownership_checkout(pool, [])
  end

  defmodule App.Options do
    #=> raises: [PrepareLog, ExecuteLog, CloseLog, RunLog, TransactionLog]
    def logged(conn) do
      DBConnection.prepare(conn, %Statement{}, log: &risk(PrepareLog, &1))
      DBConnection.execute!(conn, %Statement{}, [], log: &risk(ExecuteLog, &1))
      DBConnection.close(conn, %Statement{}, log: &risk(CloseLog, &1))
      DBConnection.run(conn, & &1, log: &risk(RunLog, &1))
      DBConnection.transaction(conn, & &1, log: &risk(TransactionLog, &1))
    end
  end
  """)
end
