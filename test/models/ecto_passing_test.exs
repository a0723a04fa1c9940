defmodule Litmus.Models.EctoPassingTest do
  # What Ecto hands to the user's code, and the user's code that passes through Ecto.
  use Litmus.Models.Case, models: [:ecto], with: [:ecto_sql]

  program(~S"""
  defmodule Repo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
  end

  defmodule HookedRepo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
    def prepare_query(_operation, %{select: %{}} = query, opts), do: risk(Selected, {query, opts})
  end

  defmodule Money do
    defstruct [:cents]
    defimpl String.Chars do
      def to_string(_money), do: risk(ToString, "0")
    end
    defimpl Jason.Encoder do
      def encode(_money, _opts), do: risk(Encoder, "0")
    end
  end

  defmodule Purse do
    defstruct []
    defimpl Enumerable do
      def reduce(_purse, acc, fun), do: Enumerable.List.reduce([%Money{}], acc, fun)
      def count(_purse), do: {:error, __MODULE__}
      def member?(_purse, _money), do: {:error, __MODULE__}
      def slice(_purse), do: {:error, __MODULE__}
    end
  end

  defmodule Price do
    use Ecto.Type
    def type, do: :string
    def cast(_text), do: {:ok, %Money{}}
    def load(_text), do: {:ok, %Money{}}
    def dump(_money), do: {:ok, ""}
  end

  defmodule Text do
    use Ecto.Type
    def type, do: :string
    def cast(value), do: {:ok, to_string(value)}
    def load(text), do: {:ok, text}
    def dump(value), do: {:ok, to_string(value)}
  end

  defmodule Document do
    use Ecto.Type
    def type, do: :map
    def cast(value), do: {:ok, value}
    def load(map), do: {:ok, map}
    def dump(_value), do: {:ok, %{price: %Money{}}}
  end

  defmodule Line do
    use Ecto.Schema
    embedded_schema do
      field :price, Price
    end
  end

  defmodule Offer do
    use Ecto.Schema
    schema "offers" do
      field :title, :string
      field :price, Price
      belongs_to :shop, Shop
    end
  end

  defmodule Shop do
    use Ecto.Schema
    schema "shops" do
      field :name, :string
      field :extra, :map
      field :note, Text
      field :shown, :any, virtual: true
      has_many :offers, Offer
    end
    defimpl String.Chars do
      def to_string(_shop), do: risk(ShopName, "shop")
    end
  end

  defmodule Bill do
    use Ecto.Schema
    schema "bills" do
      field :document, Document
      embeds_many :lines, Line
    end
  end

  defmodule App.Prepared do
    import Ecto.Changeset

    defp prepared(struct, fun), do: struct |> change(name: "a") |> prepare_changes(fun)

    #=> raises: [Inserting], never: [Other]
    def insert, do: %Shop{} |> prepared(&if(&1.action == :insert, do: risk(Inserting, &1), else: risk(Other, &1))) |> Repo.insert()
    #=> raises: [Updating]
    def update(%Shop{} = shop), do: shop |> prepared(&if(&1.action == :update, do: risk(Updating, &1), else: &1)) |> Repo.update()
    #=> raises: [Deleting]
    def delete(%Shop{} = shop), do: shop |> prepared(&if(&1.action == :delete, do: risk(Deleting, &1), else: &1)) |> Repo.delete()
    #=> raises: [Surfaced]
    def surfaced, do: %Shop{note: "n"} |> prepared(&if(is_map_key(&1.changes, :note), do: risk(Surfaced, &1), else: &1)) |> Repo.insert()
    #=> raises: [Second]
    def chained do
      %Shop{}
      |> prepared(&%{&1 | valid?: :marked})
      |> prepare_changes(&if(&1.valid? == :marked, do: risk(Second, &1), else: &1))
      |> Repo.insert()
    end
    #=> raises: [RolledBack]
    def rolled_back, do: with({:error, :quota} <- %Shop{} |> prepared(& &1.repo.rollback(:quota)) |> Repo.insert(), do: risk(RolledBack))
    #=> raises: [RolledBack]
    def given(%Ecto.Changeset{} = changeset), do: with({:error, :quota} <- Repo.update(changeset), do: risk(RolledBack))
    #=> never: [RolledBack]
    def plain, do: with({:error, :quota} <- Repo.insert(%Shop{}), do: risk(RolledBack))
    #=> raises: [Selected, After]
    def hooked, do: (HookedRepo.all(Shop); risk(After))
    #=> raises: [Dropped]
    def required, do: if(is_map_key(validate_required(%{change(%Shop{}) | changes: %{name: nil}}, :name).changes, :name), do: 1, else: risk(Dropped))
  end

  defmodule App.Rows do
    import Ecto.Query

    #=> raises: [Missing]
    def nils(ids), do: ids |> Enum.map(&Repo.get(Shop, &1)) |> Repo.preload(:offers) |> Enum.map(&(&1 || risk(Missing)))
    #=> raises: [ToString]
    def loaded(id), do: "#{Repo.get!(Offer, id).price}"
    #=> never: [ToString]
    def other_field(id), do: "#{Repo.get!(Offer, id).title}"
    #=> raises: [ToString]
    def selected, do: Enum.join(Repo.all(from o in Offer, select: o.price))
    #=> raises: [ToString]
    def aggregated, do: "#{Repo.aggregate(Offer, :max, :price)}"
    #=> raises: [ToString]
    def reloaded(%Offer{} = offer), do: "#{Repo.reload!(offer).price}"
    #=> raises: [ToString]
    def embedded, do: for(bill <- Repo.all(Bill), line <- bill.lines, do: "#{line.price}")
    #=> raises: [ToString]
    def preloaded(id), do: for(offer <- Repo.preload(Repo.get!(Shop, id), :offers).offers, do: "#{offer.price}")
    #=> raises: [ShopName]
    def parent(id), do: "#{Repo.preload(Repo.get!(Offer, id), :shop).shop}"
    #=> raises: [ToString]
    def kept_by_preload, do: "#{Repo.preload(%Shop{shown: %Money{}}, :offers).shown}"
    #=> raises: [ToString]
    def from_data(row), do: "#{Repo.load(Offer, row).price}"
    #=> raises: [ToString]
    def unnamed_repo(id), do: "#{:persistent_term.get(:repo).get_by!(Offer, id: id).price}"
  end

  defmodule App.Changes do
    import Ecto.Changeset

    #=> raises: [ToString]
    def applied, do: "#{apply_changes(change(%Shop{}, shown: %Money{})).shown}"
    #=> raises: [ToString]
    def applied_data, do: "#{apply_action!(change(%Shop{shown: %Money{}}), :insert).shown}"
    #=> raises: [ToString]
    def cast_value(params), do: "#{%Offer{} |> cast(params, [:price]) |> get_field(:price)}"
    #=> raises: [ToString]
    def inserted, do: "#{Repo.insert!(%Shop{shown: %Money{}}).shown}"
    #=> raises: [ToString]
    def built(%Shop{} = shop), do: "#{Ecto.build_assoc(shop, :offers, price: %Money{}).price}"
    #=> raises: [ToString]
    def handed_to_cast, do: cast(%Shop{}, %{"note" => %Money{}}, [:note])
    #=> raises: [ToString]
    def handed_to_dump, do: Repo.insert(%Shop{note: %Money{}})
    #=> raises: [ToString]
    def in_an_error do
      %Shop{}
      |> change(name: "a")
      |> validate_change(:name, fn _, _ -> [name: {"over", [limit: %Money{}]}] end)
      |> validate_required(:name)
      |> traverse_errors(fn {_text, opts} -> for({_key, value} <- opts, do: "#{value}") end)
    end
  end

  defmodule App.Encoders do
    import Ecto.Query

    #=> raises: [Encoder]
    def update_all, do: Repo.update_all(Shop, set: [extra: %{price: %Money{}}])
    #=> never: [Encoder]
    def plain_field(name), do: Repo.update_all(Shop, set: [name: name])
    #=> raises: [Encoder]
    def compared, do: Repo.all(from s in Shop, where: s.extra == ^%{price: %Money{}})
    #=> raises: [Encoder]
    def get_by, do: Repo.get_by(Shop, extra: %{price: %Money{}})
    #=> raises: [Encoder]
    def conflict, do: Repo.insert(%Shop{}, on_conflict: [set: [extra: %{price: %Money{}}]])
    #=> raises: [Encoder]
    def dumped, do: Repo.insert(%Bill{document: 1})
    #=> raises: [Encoder]
    def in_a_multi, do: Ecto.Multi.new() |> Ecto.Multi.update_all(:all, Shop, set: [extra: %{price: %Money{}}]) |> Repo.transaction()
  end

  defmodule App.Steps do
    alias Ecto.Multi

    def lines, do: Stream.map([1], &risk(Streamed, &1))
    def more(_changes, _extra), do: Multi.run(Multi.new(), :more, fn _, _ -> risk(Merged, {:ok, 1}) end)

    # A stream that has been through a step no longer knows its fun from any other, so this
    # and result/0 are unknown too. With results kept by the step's name they would be definite.
    #=> raises: [Streamed], unknown: true
    def put, do: Multi.new() |> Multi.put(:lines, lines()) |> Multi.run(:n, fn _, %{lines: lines} -> {:ok, Enum.count(lines)} end) |> Repo.transaction()
    #=> raises: [ToString]
    def three_steps do
      Multi.new()
      |> Multi.run(:a, fn _, _ -> {:ok, %Purse{}} end)
      |> Multi.run(:b, fn _, %{a: a} -> {:ok, Enum.to_list(a)} end)
      |> Multi.run(:c, fn _, %{b: b} -> {:ok, Enum.join(b)} end)
      |> Repo.transaction()
    end
    #=> raises: [Streamed], unknown: true
    def result, do: with({:ok, %{lines: lines}} <- Repo.transaction(Multi.put(Multi.new(), :lines, lines())), do: Enum.count(lines))
    #=> raises: [ToString]
    def reason, do: with({:error, _, why, _} <- Repo.transaction(Multi.run(Multi.new(), :a, fn _, _ -> {:error, %Money{}} end)), do: "#{why}")
    #=> raises: [ToString], throws: false
    def rollback, do: with({:error, why} <- Repo.transaction(fn -> Repo.rollback(%Money{}) end), do: "#{why}")
    #=> raises: [Merged]
    def merged, do: Multi.new() |> Multi.merge(__MODULE__, :more, [1]) |> Repo.transaction()
  end
  """)
end
