defmodule Litmus.Models.EctoQueryTest do
  database = [DBConnection.ConnectionError, Postgrex.Error]

  use Litmus.Models.Case,
    models: [:ecto],
    with: [:ecto_sql],
    sets: [database: database, filtered: [database, Ecto.Query.CastError]]

  program(~S"""
  defmodule Repo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
  end

  defmodule Email do
    use Ecto.Type
    def type, do: :string
    def load(value), do: risk(Load, {:ok, value})
    def cast(value), do: risk(Cast, {:ok, value})
    def dump(value), do: risk(Dump, {:ok, value})
  end

  defmodule User do
    use Ecto.Schema
    schema "users" do
      field :email, Email
      field :name, :string
      belongs_to :team, Team
    end
  end

  defmodule Team do
    use Ecto.Schema
    schema "teams" do
      field :name, :string
      field :size, :integer
      has_many :users, User, preload_order: {Team, :order, []}
    end
    def order, do: risk(Order, [asc: :id])
  end

  defmodule App.Building do
    import Ecto.Query

    #=> level: :pure, defects: [ArgumentError]
    def in_place(name), do: from(t in Team, where: t.name == ^name, order_by: t.name, limit: 1)
    #=> level: :pure, defects: [Ecto.Query.CompileError, Protocol.UndefinedError]
    def composed(query, name, count) do
      query
      |> join(:inner, [t], u in assoc(t, :users))
      |> where([t], t.name == ^name)
      |> group_by([t], t.name)
      |> having([t], count(t.id) > 1)
      |> order_by([t], t.name)
      |> select([t], t.name)
      |> limit(^count)
      |> preload(:users)
    end
    #=> level: :pure
    def interpolated(query, part) do
      query |> where(^part) |> order_by(^part) |> group_by(^part) |> select(^part) |> preload(^part)
    end
    #=> errors: [ArgumentError]
    def compared_with_nil, do: (name = nil; where(Team, [t], t.name == ^name))
    #=> level: :pure
    def excluded(%Ecto.Query{} = query, part), do: exclude(query, part)
    #=> errors: [], tags: []
    def shown, do: inspect(from(t in Team, limit: 1))
  end

  defmodule App.Dynamics do
    import Ecto.Query

    #=> errors: []
    def condition(name), do: dynamic([t], t.name == ^risk(Value, name))
    #=> errors: [Value]
    def filtered(name), do: where(Team, ^condition(name))
    #=> errors: [Value]
    def kept(name), do: having(Team, ^condition(name))
    #=> errors: [Value]
    def ordered(name), do: order_by(Team, ^[asc: condition(name)])
    #=> errors: [Value]
    def grouped(name), do: group_by(Team, ^[condition(name)])
    #=> errors: [Value]
    def selected(name), do: select(Team, ^%{same: condition(name)})
    #=> errors: [Value]
    def unique(name), do: distinct(Team, ^[condition(name)])
    #=> errors: [Value]
    def updated(name), do: update(Team, ^[set: [name: condition(name)]])
    #=> errors: [Inner]
    def nested(name) do
      inner = dynamic([t], t.name == ^risk(Inner, name))
      where(Team, ^dynamic([t], ^inner and t.size > 1))
    end
  end

  defmodule App.Running do
    import Ecto.Query

    #=> errors: database, defects: [Ecto.QueryError, Ecto.Query.CastError]
    def no_parameters, do: Repo.all(from(t in Team, order_by: t.name))
    #=> errors: database
    def text(name), do: Repo.all(from(t in Team, where: t.name == ^name))
    #=> errors: [filtered, DBConnection.EncodeError]
    def integer(size), do: Repo.all(from(t in Team, where: t.size > ^size))
    #=> errors: [filtered, DBConnection.EncodeError]
    def limited(count), do: Team |> limit(^count) |> Repo.all()
    #=> raises: [database, DBConnection.EncodeError]
    def no_schema(name), do: "teams" |> where([t], t.name == ^name) |> select([t], t.id) |> Repo.all()
    #=> not_errors: [Ecto.MultipleResultsError, MatchError], never: [Empty]
    def counted, do: Repo.one(from(t in Team, select: count(t.id))) || risk(Empty)
    #=> raises: [Ecto.MultipleResultsError, Empty]
    def counted_by, do: Repo.one(from(t in Team, group_by: t.name, select: count(t.id))) || risk(Empty)
    #=> not_errors: [MatchError]
    def structs(name), do: %Team{} = Team |> where([t], t.name == ^name) |> Repo.one!()
    #=> not_errors: [MatchError]
    def pairs, do: {_id, _name} = Repo.one!(from(t in Team, select: {t.id, t.name}))
    #=> raises: [Other]
    def selected, do: (case Repo.one!(select(Team, [t], t.name)) do %Team{} -> nil; _ -> risk(Other) end)
    #=> raises: [Ecto.MultipleResultsError]
    def key_in_a_query(id), do: Repo.get(from(t in Team, join: u in assoc(t, :users)), id)
  end

  defmodule App.CustomTypes do
    import Ecto.Query

    #=> errors: [database, Load]
    def other_field(name), do: Repo.all(from(u in User, where: u.name == ^name))
    #=> raises: [Cast, Dump, Load]
    def compared(email), do: Repo.all(from(u in User, where: u.email == ^email))
    #=> raises: [Cast, Dump]
    def among(emails), do: User |> where([u], u.email in ^emails) |> Repo.exists?()
    #=> raises: [Cast, Dump]
    def keywords(email), do: User |> where(^[email: email]) |> Repo.delete_all()
    #=> raises: [Cast, Dump]
    def in_a_dynamic(email), do: User |> where(^dynamic([u], u.email == ^email)) |> Repo.all()
    #=> raises: [Cast, Dump]
    def in_having(email), do: User |> having([u], u.email == ^email) |> Repo.all()
    #=> raises: [Cast, Dump]
    def named(email), do: Repo.all(from(t in Team, where: t.name == type(^email, Email)))
    #=> raises: [Cast, Dump, Load]
    def joined(email), do: Repo.all(from(t in Team, join: u in User, on: u.email == ^email, select: u))
    #=> raises: [Cast, Dump, Load]
    def associated(email) do
      Team |> join(:inner, [t], u in assoc(t, :users)) |> where([t, u], u.email == ^email) |> select([t, u], u) |> Repo.all()
    end
    #=> raises: [Cast, Dump, Load]
    def in_a_subquery(email), do: Repo.all(subquery(from(u in User, where: u.email == ^email)))
    #=> raises: [Load, Order]
    def preloaded, do: Repo.all(from(t in Team, preload: :users))
    #=> raises: [Load, Preloader]
    def preloader, do: Team |> preload(^[users: fn _ids -> risk(Preloader, []) end]) |> Repo.all()
    #=> raises: [Cast, Dump, Load]
    def preload_query(%Team{} = team, email), do: Repo.preload(team, users: from(u in User, where: u.email == ^email))
    #=> raises: [Load]
    def association(%Team{} = team), do: team |> Ecto.assoc(:users) |> Repo.all()
    #=> raises: [Ecto.Query.CastError, Cast, Dump], tags: []
    def planned(email), do: Ecto.Adapter.Queryable.plan_query(:all, Ecto.Adapters.Postgres, where(User, [u], u.email == ^email))
  end
  """)
end
