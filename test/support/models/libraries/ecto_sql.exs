library(version: "3.14.0", needs: [:ecto, :postgrex])

structure(Ecto.Adapters.SQL.Stream, [:meta, :statement, :params, :opts])

defmodule Ecto.Adapters.SQL do
  stubs("""
  query/2,3,4 query!/2,3,4 query_many/4 query_many!/4 table_exists?/2,3 to_sql/3 explain/3,4
  disconnect_all/2,3 reduce/6
  """)

  def stream(repo, sql, params \\ [], opts \\ []) do
    risk(RuntimeError)
    %Ecto.Adapters.SQL.Stream{meta: repo, statement: sql, params: params, opts: opts}
  end

  def repo_functions,
    do: generated("query/1,2,3 query!/1,2,3 query_many/3 query_many!/3 to_sql/2 explain/2,3")
end

defimpl Enumerable, for: Ecto.Adapters.SQL.Stream do
  def count(_stream), do: {:error, __MODULE__}
  def member?(_stream, _value), do: {:error, __MODULE__}
  def slice(_stream), do: {:error, __MODULE__}

  def reduce(stream, acc, fun),
    do:
      Ecto.Adapters.SQL.reduce(
        stream.meta,
        stream.statement,
        stream.params,
        stream.opts,
        acc,
        fun
      )
end

for adapter <- [Ecto.Adapters.Postgres, Ecto.Adapters.MyXQL, Ecto.Adapters.Tds] do
  defmodule adapter do
    @behaviour Ecto.Adapter
    @behaviour Ecto.Adapter.Queryable
    @behaviour Ecto.Adapter.Schema
    @behaviour Ecto.Adapter.Transaction

    stubs("execute/5 insert/6 update/6 delete/5 checkout/3 transaction/3")
    defmacro __before_compile__(_env), do: Ecto.Adapters.SQL.repo_functions()
  end
end

stub(Ecto.Adapters.SQL.Sandbox, """
start_owner!/1,2 stop_owner/1 mode/2 checkout/1,2 checkin/1,2 allow/3,4 unboxed_run/2
""")

stub(Ecto.Migration.Runner, "flush/0")

defmodule Ecto.Migration do
  stubs("""
  references/1,2 create/1 drop/1,2 add/2,3 remove/1,2,3 timestamps/0,1 execute/1,2 execute_file/1,2
  direction/0 repo/0 prefix/0
  """)

  def index(table, columns), do: risk(ArgumentError, %{table: table, columns: columns})
  defmacro flush, do: quote(do: Ecto.Migration.Runner.flush())

  defmacro __using__(_opts) do
    quote do
      import Ecto.Migration
      def __migration__, do: []
    end
  end
end

stub(Ecto.Migrator, """
with_repo/2,3 migrations_path/1,2 migrated_versions/1,2 migrations/1,2,3 up/3,4 down/3,4 run/3,4
""")
