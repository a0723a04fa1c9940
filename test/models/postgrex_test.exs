defmodule Litmus.Models.PostgrexTest do
  use Litmus.Models.Case,
    models: [:postgrex, :db_connection],
    sets: [database: [DBConnection.ConnectionError, Postgrex.Error]]

  program(~S"""
  defmodule Shape do
    defstruct [:sides]
    defimpl Jason.Encoder do
      def encode(_shape, _opts), do: risk(Encoder, "0")
    end
  end

  defmodule Listener do
    def init(state), do: risk(Init, {:ok, state})
  end

  defmodule App.Queries do
    #=> errors: [], defects: [database, DBConnection.OwnershipError], tags: [:database], exits: true
    def query(conn), do: Postgrex.query(conn, "select 1", [])
    #=> errors: database
    def query!(conn), do: %Postgrex.Result{} = Postgrex.query!(conn, "select 1", [])
    #=> errors: [DBConnection.EncodeError]
    def parameters(conn), do: Postgrex.query(conn, "select $1", [1])
    #=> errors: [DBConnection.EncodeError, Encoder], throws: false
    def json(conn), do: Postgrex.query(conn, "select $1", [%{shape: %Shape{}}], [])
    #=> errors: [database, Mapper]
    def mapper(conn), do: Postgrex.query!(conn, "select 1", [], decode_mapper: &risk(Mapper, &1))
    #=> errors: []
    def covered(conn), do: (case query(conn) do {:ok, %Postgrex.Result{}} -> 1; {:error, %{__exception__: true}} -> 0 end)
    #=> errors: [CaseClauseError]
    def missed(conn), do: (case query(conn) do {:ok, _} -> 1; {:error, %Postgrex.Error{}} -> 0 end)
    #=> errors: [DBConnection.EncodeError, Encoder]
    def prepared(conn) do
      with {:ok, query} <- Postgrex.prepare(conn, "name", "select $1"),
           {:ok, %Postgrex.Query{}, %Postgrex.Result{}} <- Postgrex.execute(conn, query, [%Shape{}]),
           :ok <- Postgrex.close(conn, query) do
        :ok
      else
        {:error, _exception} -> :error
      end
    end
    #=> errors: database
    def prepared!(conn), do: :ok = Postgrex.close!(conn, Postgrex.prepare!(conn, "name", "select 1"))
    #=> errors: [database, DBConnection.EncodeError, Encoder]
    def executed!(conn, query), do: Postgrex.execute!(conn, query, [%Shape{}])
    #=> errors: [database, DBConnection.EncodeError]
    def at_once!(conn), do: {%Postgrex.Query{}, _} = Postgrex.prepare_execute!(conn, "", "select $1", [1])
    #=> errors: [DBConnection.ConnectionError]
    def settings(conn), do: Postgrex.parameters(conn)
    #=> errors: [database, Work, RolledBack], throws: false
    def transaction(conn) do
      case Postgrex.transaction(conn, &(risk(Work) || DBConnection.rollback(&1, :no))) do
        {:ok, _} -> :ok
        {:error, _} -> risk(RolledBack)
      end
    end
  end

  defmodule App.Processes do
    alias Postgrex.Notifications

    #=> errors: [], exits: true, performs: [:database, :process, :io]
    def start, do: Postgrex.start_link(after_connect: fn _conn -> IO.puts(risk(Connected, "up")) end)
    #=> errors: [], exits: true
    def simple, do: Postgrex.SimpleConnection.start_link(Listener, nil, [])
    #=> errors: []
    def listen(pid), do: (case Notifications.listen(pid, "jobs") do {:ok, _} -> 1; {:eventually, _} -> 0 end)
    #=> errors: [MatchError]
    def listen!(pid), do: Notifications.listen!(pid, "jobs")
    #=> errors: [MatchError]
    def unlisten(pid, ref), do: :ok = Notifications.unlisten(pid, ref)
    #=> errors: [ArgumentError]
    def unlisten!(pid, ref), do: :ok = Notifications.unlisten!(pid, ref)
  end

  defmodule App.ThroughDBConnection do
    #=> errors: [database, DBConnection.EncodeError, Encoder]
    def execute!(conn), do: DBConnection.execute!(conn, %Postgrex.Query{}, [%Shape{}])
    #=> errors: [Mapper]
    def decode(conn), do: DBConnection.execute(conn, %Postgrex.Query{}, [], decode_mapper: &risk(Mapper, &1))
  end

  defmodule App.Options do
    #=> errors: [Prepare, PrepareExecute, Execute, Close]
    def returning(conn, query) do
      Postgrex.prepare(conn, "", "", log: &risk(Prepare, &1))
      Postgrex.prepare_execute(conn, "", "", [], log: &risk(PrepareExecute, &1))
      Postgrex.execute(conn, query, [], log: &risk(Execute, &1))
      Postgrex.close(conn, query, log: &risk(Close, &1))
    end
    #=> errors: [database, Prepare, PrepareExecute, Execute, Close, Transaction, Work]
    def raising(conn, query) do
      Postgrex.prepare!(conn, "", "", log: &risk(Prepare, &1))
      Postgrex.prepare_execute!(conn, "", "", [], log: &risk(PrepareExecute, &1))
      Postgrex.execute!(conn, query, [], log: &risk(Execute, &1))
      Postgrex.close!(conn, query, log: &risk(Close, &1))
      Postgrex.transaction(conn, &risk(Work, &1), log: &risk(Transaction, &1))
    end
  end
  """)
end
