defmodule Litmus.Models.EctoSQLTest do
  use Litmus.Models.Case,
    models: [:ecto_sql],
    sets: [database: [DBConnection.ConnectionError, Postgrex.Error]]

  program(~S"""
  defmodule Repo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
    def init(_context, config), do: risk(Init, {:ok, config})
  end

  defmodule Point do
    defstruct [:x]
    defimpl Jason.Encoder do
      def encode(_point, _opts), do: risk(Encoder, "0")
    end
  end

  defmodule AddIndex do
    use Ecto.Migration
    def up, do: risk(Up)
    def down, do: risk(Down)
    def after_begin, do: risk(AfterBegin)
    def before_commit, do: risk(BeforeCommit)
  end

  defmodule AddTable do
    use Ecto.Migration
    def change, do: risk(Change)
  end

  defmodule App.Statements do
    import Ecto.Query
    alias Ecto.Adapters.SQL

    #=> errors: [], defects: database, tags: [:database], exits: true
    def query, do: Repo.query("select 1")
    #=> errors: database, never: [Encoder]
    def query!, do: %Postgrex.Result{} = Repo.query!("select 1")
    #=> errors: [DBConnection.EncodeError]
    def parameters(id) when is_integer(id), do: Repo.query("select $1", [id])
    #=> errors: [database, DBConnection.EncodeError, Encoder], throws: false
    def json, do: Repo.query!("select $1", [%{at: %Point{}}])
    #=> errors: [Mapper]
    def mapper, do: Repo.query("select 1", [], decode_mapper: &risk(Mapper, &1))
    #=> errors: [database, Mapper]
    def mapper!, do: Repo.query!("select 1", [], decode_mapper: &risk(Mapper, &1))
    #=> errors: []
    def covered, do: (case Repo.query("select 1") do {:ok, %{rows: _}} -> 1; {:error, %{__exception__: true}} -> 0 end)
    #=> errors: [CaseClauseError]
    def missed, do: (case Repo.query("select 1") do {:ok, _} -> 1; {:error, %Postgrex.Error{}} -> 0 end)
    #=> errors: [], tags: [:database]
    def by_name, do: SQL.query(Repo, "select 1")
    #=> errors: [DBConnection.EncodeError, Encoder]
    def by_name_json, do: SQL.query(Repo, "select $1", [%Point{}])
    #=> errors: database
    def by_name!, do: %{num_rows: _} = SQL.query!(Repo, "select 1", [])
    #=> errors: [database, Mapper]
    def by_name_mapper!, do: SQL.query!(Repo, "select 1", [], decode_mapper: &risk(Mapper, &1))
    #=> errors: [Mapper]
    def by_name_mapper, do: SQL.query(Repo, "select 1", [], decode_mapper: &risk(Mapper, &1))
    #=> raises: database
    def by_name_plan, do: SQL.explain(Repo, :all, from(u in "users", select: u.id))
    #=> errors: database
    def table?, do: SQL.table_exists?(Repo, "users")
    #=> errors: [], tags: [:state]
    def text(id), do: {_sql, _params} = Repo.to_sql(:all, from(u in "users", where: u.id == ^id, select: u.id))
    #=> raises: database, performs: [:database]
    def plan, do: Repo.explain(:all, from(u in "users", select: u.id))
    #=> errors: []
    def stream, do: SQL.stream(Repo, "select 1")
    #=> raises: [database, Row], performs: [:database]
    def streamed, do: Enum.each(stream(), &risk(Row, &1))
    #=> errors: [], exits: true, tags: [:database, :process]
    def disconnect, do: :ok = SQL.disconnect_all(Repo, 1)
  end

  defmodule App.Sandbox do
    alias Ecto.Adapters.SQL.Sandbox

    #=> errors: [MatchError], exits: true
    def owner, do: Repo |> Sandbox.start_owner!(shared: true) |> Sandbox.stop_owner()
    #=> errors: [MatchError]
    def mode, do: :ok = Sandbox.mode(Repo, :manual)
    #=> errors: database
    def checkout, do: (case Sandbox.checkout(Repo) do :ok -> 1; {:already, _} -> 2; {:error, _} -> 0 end)
    #=> errors: []
    def allow(pid), do: (case Sandbox.allow(Repo, pid, pid) do :ok -> 1; {:already, _} -> 2; :not_found -> 0 end)
    #=> errors: [DBConnection.ConnectionError, Work]
    def unboxed, do: :done = Sandbox.unboxed_run(Repo, fn -> risk(Work, :done) end)
  end

  defmodule App.Migration do
    use Ecto.Migration

    #=> errors: [], defects: [RuntimeError, Ecto.MigrationError], performs: [:database, :process], exits: true
    def queued do
      add(:team_id, references(:teams))
      remove(:name)
      create(index(:users, [:team_id]))
    end
    #=> errors: [], defects: [ArgumentError]
    def described(columns), do: index(:users, columns)
    #=> errors: [Forward]
    def fun, do: execute(fn -> risk(Forward) end)
    #=> errors: [Forward, Backward]
    def reversible, do: execute(fn -> risk(Forward) end, fn -> risk(Backward) end)
    #=> errors: [File.Error], performs: [:file]
    def file, do: execute_file("up.sql")
    #=> raises: [database, Ecto.MigrationError]
    def flushed, do: flush()
    #=> errors: []
    def way, do: (case direction() do :up -> 1; :down -> 0 end)
    #=> raises: database
    def statement, do: repo().exists?("users")
  end

  defmodule App.Release do
    alias Ecto.Migrator

    #=> errors: [database, Ecto.InvalidURLError, Ecto.MigrationError, Init, Up, AfterBegin, BeforeCommit]
    def up, do: (case Migrator.up(Repo, 1, AddIndex) do :ok -> 1; :already_up -> 0 end)
    #=> raises: [Down, MatchError], never: [Up]
    def down, do: :ok = Migrator.down(Repo, 1, AddIndex)
    #=> raises: [Change, Up]
    def listed, do: Migrator.run(Repo, [{1, AddTable}, {2, AddIndex}], :up, all: true)
    #=> unknown: true, raises: [Ecto.MigrationError]
    def from_files, do: Migrator.run(Repo, :up, all: true)
    #=> unknown: true
    def from_a_folder, do: Migrator.run(Repo, "priv/migrations", :up, all: true)
    #=> errors: [Ecto.InvalidURLError, MatchError, Init, Work]
    def started, do: (case Migrator.with_repo(Repo, fn Repo -> risk(Work, 1) end) do {:ok, 1, _} -> 1; {:error, _} -> 0 end)
    #=> errors: [database, Ecto.InvalidURLError, Init], performs: [:file]
    def status, do: Enum.map(Migrator.migrations(Repo), fn {state, _, _} when state in [:up, :down] -> state end)
    #=> errors: [database, Ecto.InvalidURLError, Init]
    def versions, do: Migrator.migrated_versions(Repo)
    #=> errors: [Ecto.InvalidURLError, Init], level: :dependent
    def path, do: Migrator.migrations_path(Repo)
  end
  """)
end

defmodule Litmus.Models.EctoSQLAdaptersTest do
  use Litmus.Models.Case, models: [:ecto_sql]

  program(~S"""
  defmodule MySQL do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.MyXQL
  end

  defmodule SQLServer do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Tds
  end

  defmodule Note do
    use Ecto.Schema
    schema "notes", do: field(:text, :string)
  end

  defmodule App.Drivers do
    #=> errors: [DBConnection.ConnectionError, MyXQL.Error], tags: [:database]
    def mysql, do: MySQL.transaction(fn -> MySQL.all(Note) end)
    #=> errors: [DBConnection.ConnectionError, Tds.Error], tags: [:database]
    def sql_server, do: SQLServer.transaction(fn -> SQLServer.all(Note) end)
    #=> raises: [MyXQL.Error, Ecto.ConstraintError], not_errors: [Postgrex.Error, Tds.Error]
    def mysql_write, do: MySQL.insert(%Note{})
    #=> raises: [Tds.Error, Ecto.ConstraintError], not_errors: [Postgrex.Error, MyXQL.Error]
    def sql_server_write, do: SQLServer.insert(%Note{})
    #=> errors: [DBConnection.ConnectionError]
    def checkout, do: {MySQL.checkout(fn -> 1 end), SQLServer.checkout(fn -> 1 end)}
    #=> errors: []
    def returned, do: {MySQL.query("select 1"), SQLServer.query_many("select 1", [], [])}
    #=> errors: [DBConnection.ConnectionError, MyXQL.Error, Tds.Error]
    def any_repo(name), do: Ecto.Adapters.SQL.query!(name, "select 1")
  end
  """)
end
