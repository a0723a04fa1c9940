defmodule Litmus.Models.EctoRepoTest do
  database = [DBConnection.ConnectionError, Postgrex.Error]
  write = [database, Ecto.ChangeError, Ecto.ConstraintError]

  use Litmus.Models.Case,
    models: [:ecto],
    with: [:ecto_sql],
    sets: [
      database: database,
      lookup: [database, DBConnection.EncodeError, Ecto.Query.CastError],
      write: write,
      rewrite: [write, Ecto.StaleEntryError]
    ]

  program(~S"""
  defmodule Repo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
  end

  defmodule HookedRepo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
    def init(_context, config), do: risk(Init, {:ok, config})
    def default_options(_operation), do: risk(Defaults, [])
    def prepare_query(_operation, query, opts), do: risk(PrepareQuery, {query, opts})
    def prepare_transaction(work, opts), do: risk(PrepareTransaction, {work, opts})
  end

  defmodule Code128 do
    use Ecto.Type
    def type, do: :string
    def cast(value), do: risk(Cast, {:ok, value})
    def dump(value), do: risk(Dump, {:ok, value})
    def load(value), do: risk(Load, {:ok, value})
    def autogenerate, do: risk(Generate, "code")
  end

  defmodule Money do
    defstruct [:cents]
    defimpl Jason.Encoder do
      def encode(_money, _opts), do: risk(Encoder, "0")
    end
  end

  defmodule Tag do
    use Ecto.Schema
    schema "tags" do
      field :name, :string
    end
  end

  defmodule Item do
    use Ecto.Schema
    schema "items" do
      field :name, :string
      field :code, Code128
      belongs_to :order, Order
    end
  end

  defmodule Order do
    use Ecto.Schema
    schema "orders" do
      field :total, :integer
      field :extra, :map
      has_many :items, Item
      many_to_many :tags, Tag, join_through: "orders_tags"
      timestamps()
    end
  end

  defmodule Ticket do
    use Ecto.Schema
    @primary_key {:id, Code128, autogenerate: true}
    schema "tickets" do
      timestamps(autogenerate: {Ticket, :now, []})
    end
    def now, do: risk(Clock, ~N[2000-01-01 00:00:00])
  end

  defmodule Label do
    use Ecto.Schema
    embedded_schema do
      field :code, Code128
    end
  end

  defmodule Parcel do
    use Ecto.Schema
    schema "parcels" do
      embeds_many :labels, Label
    end
  end

  defmodule App.Reading do
    #=> errors: database, defects: [Ecto.QueryError, RuntimeError, DBConnection.OwnershipError],
    #=> tags: [:database], exits: true, throws: false
    def all, do: Repo.all(Tag)
    #=> errors: [database, Ecto.MultipleResultsError]
    def one, do: Repo.one(Tag)
    #=> errors: [database, Ecto.MultipleResultsError, Ecto.NoResultsError]
    def one!, do: %Tag{} = Repo.one!(Tag, timeout: 1)
    #=> errors: lookup, defects: [ArgumentError, Ecto.MultipleResultsError]
    def get(id), do: Repo.get(Tag, id)
    #=> errors: [lookup, Ecto.NoResultsError]
    def get!(id), do: %Tag{} = Repo.get!(Tag, id)
    #=> errors: [lookup, ArgumentError]
    def get_nil, do: Repo.get(Tag, nil, [])
    #=> errors: [database, ArgumentError, Ecto.MultipleResultsError], defects: [Ecto.Query.CastError]
    def get_by(name), do: Repo.get_by(Tag, name: name)
    #=> raises: [Ecto.Query.CastError]
    def get_by_number(id), do: Repo.get_by(Tag, id: id)
    #=> raises: [Ecto.Query.CastError]
    def set_number(id), do: Repo.update_all(Tag, set: [id: id])
    #=> errors: [lookup, Ecto.MultipleResultsError, Ecto.NoResultsError]
    def get_by!(id) when is_integer(id), do: Repo.get_by!(Tag, id: id)
    #=> raises: database, not_errors: [Ecto.Query.CastError, ArgumentError, Ecto.MultipleResultsError]
    def all_by, do: Repo.all_by(Tag, name: "new")
    #=> errors: database
    def exists?, do: (case Repo.exists?(Tag) do true -> 1; false -> 0 end)
    #=> errors: database
    def count, do: Repo.aggregate(Tag, :count) + Repo.aggregate(Tag, :count, :id, [])
    #=> errors: [database, Empty]
    def sum, do: Repo.aggregate(Tag, :sum, :id) || risk(Empty)
    #=> errors: lookup
    def covered(id), do: (case Repo.get(Tag, id) do nil -> nil; %Tag{} -> :found end)
    #=> errors: [lookup, CaseClauseError]
    def missed(id), do: (case Repo.get(Tag, id) do %Tag{} -> :found end)
    #=> errors: [database, MatchError]
    def first, do: [_ | _] = Repo.all(Tag)
    #=> errors: [], level: :dependent
    def stream, do: Repo.stream(Tag)
    #=> errors: database, performs: [:database]
    def streamed, do: Tag |> Repo.stream(max_rows: 1) |> Enum.to_list()
    #=> raises: database, not_errors: [Ecto.NoResultsError, Ecto.Query.CastError, CaseClauseError]
    def reload(%Tag{} = tag), do: (case Repo.reload(tag) do nil -> nil; %Tag{} -> :found end)
    #=> raises: [database, Ecto.NoResultsError], not_errors: [RuntimeError, MatchError]
    def reload!(%Tag{} = tag), do: %Tag{} = Repo.reload!(tag)
    #=> raises: [RuntimeError]
    def reload_all!(%Tag{} = tag), do: Repo.reload!([tag, tag], [])
    #=> errors: database
    def preload(%Order{} = order), do: %Order{} = Repo.preload(order, :tags)
    #=> errors: [ArgumentError], tags: []
    def load(row), do: %Tag{} = Repo.load(Tag, row)
  end

  defmodule App.Writing do
    import Ecto.Changeset

    #=> errors: write, tags: [:database], exits: true, defects: [Ecto.StaleEntryError]
    def insert, do: Repo.insert(%Tag{name: "new"})
    #=> errors: [write, Ecto.InvalidChangesetError]
    def insert!, do: %Tag{} = Repo.insert!(%Tag{name: "new"}, [])
    #=> raises: [write, DBConnection.EncodeError], tags: [:database, :time]
    def integer_and_timestamps(total), do: Repo.insert(%Order{total: total})
    #=> errors: rewrite
    def update(%Tag{} = tag), do: tag |> change(name: "new") |> Repo.update()
    #=> errors: [rewrite, Ecto.InvalidChangesetError]
    def update!(%Tag{} = tag), do: tag |> change(name: "new") |> Repo.update!()
    #=> raises: [Ecto.NoPrimaryKeyValueError]
    def unsaved, do: %Tag{} |> change(name: "new") |> Repo.update([])
    #=> errors: rewrite
    def upsert(%Tag{} = tag), do: tag |> change(name: "new") |> Repo.insert_or_update()
    #=> errors: [rewrite, Ecto.InvalidChangesetError]
    def upsert!(%Tag{} = tag), do: tag |> change(name: "new") |> Repo.insert_or_update!()
    #=> errors: rewrite
    def delete(%Tag{} = tag), do: Repo.delete(tag)
    #=> errors: [rewrite, Ecto.InvalidChangesetError]
    def delete!(%Tag{} = tag), do: Repo.delete!(tag)
    #=> errors: write
    def covered, do: (case Repo.insert(%Tag{}) do {:ok, %Tag{}} -> 1; {:error, %Ecto.Changeset{}} -> 0 end)
    #=> errors: [write, CaseClauseError]
    def missed, do: (case Repo.insert(%Tag{}) do {:ok, _tag} -> 1 end)
    #=> errors: [database, DBConnection.EncodeError, Ecto.ChangeError]
    def insert_all, do: {_count, _rows} = Repo.insert_all(Tag, [%{name: "new"}])
    #=> raises: database, not_errors: [MatchError, Ecto.ConstraintError]
    def update_all(name), do: {_count, _rows} = Repo.update_all(Tag, set: [name: name])
    #=> errors: database
    def delete_all, do: {_count, _rows} = Repo.delete_all(Tag)
  end

  defmodule App.CustomTypes do
    import Ecto.Changeset

    #=> errors: [database, Load]
    def all, do: Repo.all(Item)
    #=> errors: [lookup, Load]
    def by_plain_key(id), do: Repo.get(Item, id)
    #=> errors: [lookup, Cast, Dump, Load]
    def by_custom_key(id), do: Repo.get(Ticket, id)
    #=> raises: [Cast, Dump, Load]
    def by_custom_field(code), do: Repo.get_by(Item, code: code)
    #=> raises: [Load], never: [Cast, Dump]
    def by_plain_field(name), do: Repo.get_by(Item, [name: name], [])
    #=> raises: [Load]
    def streamed, do: Item |> Repo.stream() |> Enum.to_list()
    #=> errors: [ArgumentError, Load]
    def load(row), do: Repo.load(Item, row)
    #=> errors: [ArgumentError, Load]
    def load_types(row), do: Repo.load(%{code: Code128}, row)
    #=> raises: [Dump], never: [Cast]
    def insert(code), do: Repo.insert(%Item{code: code})
    #=> raises: [Dump]
    def update(%Item{} = item, code), do: item |> change(code: code) |> Repo.update()
    #=> raises: [Dump]
    def insert_all(code), do: Repo.insert_all(Item, [[code: code]], [])
    #=> raises: [Cast, Dump]
    def update_all(code), do: Repo.update_all(Item, [set: [code: code]], [])
    #=> raises: [Cast, Dump]
    def on_conflict(code), do: Repo.insert(%Item{}, on_conflict: [set: [code: code]])
    #=> raises: [Generate, Clock]
    def generated, do: Repo.insert(%Ticket{})
    #=> raises: [Clock], never: [Generate]
    def touched(%Ticket{} = ticket), do: ticket |> change() |> Repo.update(force: true)
    #=> raises: [Dump], never: [Clock, Generate]
    def deleted(%Ticket{} = ticket), do: Repo.delete(ticket, [])
    #=> raises: [Encoder]
    def json, do: Repo.insert(%Order{extra: %{price: %Money{}}})
    #=> raises: [Encoder]
    def json_rows, do: Repo.insert_all(Order, [%{extra: %{price: %Money{}}}])
    #=> raises: [Encoder]
    def json_change(%Order{} = order), do: order |> change(extra: %{price: %Money{}}) |> Repo.update()
  end

  defmodule App.Relations do
    import Ecto.Changeset

    #=> errors: database
    def not_preloaded, do: Repo.all(Order)
    #=> raises: [Load]
    def preloaded(%Order{} = order), do: Repo.preload(order, :items)
    #=> raises: [Load]
    def nested(%Item{} = item), do: Repo.preload(item, [order: :items], force: true)
    #=> raises: [Preloader]
    def by_fun(%Order{} = order), do: Repo.preload(order, tags: fn _ids -> risk(Preloader, []) end)
    #=> raises: [Dump]
    def with_children, do: Repo.insert(%Order{items: [%Item{}]})
    #=> raises: [Dump, Ecto.StaleEntryError]
    def put_children(items), do: %Order{} |> change() |> put_assoc(:items, items) |> Repo.insert()
    #=> never: [Dump]
    def without_children, do: Repo.insert(%Order{})
    #=> errors: [database, Cast, Load]
    def embeds_read, do: Repo.all(Parcel)
    #=> raises: [Dump]
    def embeds_written(labels), do: Repo.insert(%Parcel{labels: labels})
    #=> raises: [Prepare]
    def prepared, do: %Tag{} |> change() |> prepare_changes(&risk(Prepare, &1)) |> Repo.insert()
    #=> raises: [Prepare]
    def prepared_child do
      item = %Item{} |> change() |> prepare_changes(&risk(Prepare, &1))
      %Order{} |> change() |> put_assoc(:items, [item]) |> Repo.insert!()
    end
    #=> raises: [Increment]
    def locked(%Order{} = order), do: order |> optimistic_lock(:total, &risk(Increment, &1)) |> Repo.update()
  end

  defmodule App.Transactions do
    #=> errors: [database, Work], tags: [:database], throws: false
    def transaction, do: Repo.transaction(fn -> risk(Work) end)
    #=> callbacks: [1], raises: database
    def given(fun) when is_function(fun, 0), do: Repo.transaction(fun, timeout: 1)
    #=> errors: [database, Load]
    def handed_the_repo, do: Repo.transaction(fn repo -> repo.all(Item) end)
    #=> errors: database
    def covered, do: (case Repo.transaction(fn -> :done end) do {:ok, :done} -> 1; {:error, _} -> 0 end)
    #=> errors: [database, CaseClauseError]
    def missed, do: (case Repo.transaction(fn -> :done end) do {:ok, _} -> 1 end)
    #=> errors: [database, Work]
    def transact, do: (case Repo.transact(fn -> risk(Work, {:ok, 1}) end) do {:ok, 1} -> 1; {:error, _} -> 0 end)
    #=> errors: [database, CaseClauseError]
    def transact_missed, do: (case Repo.transact(fn -> {:ok, 1} end, []) do {:ok, _} -> 1 end)
    #=> throws: true, never: [After]
    def rollback, do: (Repo.rollback(:no); risk(After))
    #=> throws: false, errors: [database, RolledBack]
    def rolled_back, do: with({:error, _} <- Repo.transaction(fn -> Repo.rollback(:no) end), do: risk(RolledBack))
    #=> throws: true
    def another_repo, do: Repo.transaction(fn -> HookedRepo.rollback(:no) end)
    #=> throws: true
    def own_throw, do: Repo.transact(fn -> throw(:mine) end)
    #=> errors: [DBConnection.ConnectionError, Work]
    def checkout, do: :done = Repo.checkout(fn -> risk(Work, :done) end)
    #=> errors: [], level: :dependent
    def inside?, do: Repo.in_transaction?()
  end

  defmodule App.Hooks do
    #=> errors: [database, Defaults, PrepareQuery]
    def query, do: HookedRepo.all(Tag)
    #=> errors: [write, Defaults]
    def write, do: HookedRepo.insert(%Tag{})
    #=> errors: [database, Defaults, PrepareTransaction]
    def transaction, do: HookedRepo.transaction(fn -> :ok end)
    #=> raises: [Defaults, PrepareQuery]
    def preload(%Order{} = order), do: HookedRepo.preload(order, :tags)
    #=> errors: [Defaults, PrepareQuery]
    def stream, do: HookedRepo.stream(Tag)
    #=> errors: [Ecto.InvalidURLError, Init], level: :dependent
    def config, do: HookedRepo.config()
    #=> errors: [], exits: true, tags: [:database, :process]
    def start, do: (case HookedRepo.start_link() do {:ok, _} -> 1; {:error, _} -> 0; :ignore -> 0 end)
    #=> raises: [Logger]
    def option, do: Repo.all(Tag, log: fn _entry -> risk(Logger) end)
    #=> errors: [], tags: [:state], level: :side_effects
    def dynamic, do: Repo.put_dynamic_repo(Repo.get_dynamic_repo())
    #=> raises: [database, PrepareQuery]
    def any_repo(repo), do: repo.all(Tag)
    #=> raises: [write, Defaults]
    def any_repo_write(repo), do: repo.insert(%Tag{})
    #=> raises: [database, Work]
    def any_repo_transaction(repo), do: repo.transaction(fn -> risk(Work) end)
    #=> raises: [database, Load]
    def any_schema(schema) when is_atom(schema), do: Repo.all(schema)
  end

  defmodule App.Options do
    import Ecto.Changeset

    #=> raises: [AllBy, One, Get, GetBy, Exists, Aggregate, Reload, Preload]
    def reads(%Order{} = order, id) do
      Repo.all_by(Tag, [id: id], log: &risk(AllBy, &1))
      Repo.one(Tag, log: &risk(One, &1))
      Repo.get!(Tag, id, log: &risk(Get, &1))
      Repo.get_by!(Tag, [id: id], log: &risk(GetBy, &1))
      Repo.exists?(Tag, log: &risk(Exists, &1))
      Repo.aggregate(Tag, :count, log: &risk(Aggregate, &1))
      Repo.reload(order, log: &risk(Reload, &1))
      Repo.preload(order, :tags, log: &risk(Preload, &1))
    end
    #=> raises: [Insert, Update, Upsert, UpsertOrRaise, Delete, InsertAll, UpdateAll, DeleteAll]
    def writes(%Tag{} = tag) do
      Repo.insert(tag, log: &risk(Insert, &1))
      Repo.update!(change(tag), log: &risk(Update, &1))
      Repo.insert_or_update(change(tag), log: &risk(Upsert, &1))
      Repo.insert_or_update!(change(tag), log: &risk(UpsertOrRaise, &1))
      Repo.delete!(tag, log: &risk(Delete, &1))
      Repo.insert_all(Tag, [], log: &risk(InsertAll, &1))
      Repo.update_all(Tag, [], log: &risk(UpdateAll, &1))
      Repo.delete_all(Tag, log: &risk(DeleteAll, &1))
    end
  end
  """)
end
