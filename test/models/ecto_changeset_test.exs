defmodule Litmus.Models.EctoChangesetTest do
  use Litmus.Models.Case, models: [:ecto], with: [:ecto_sql]

  program(~S"""
  defmodule Repo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
  end

  defmodule Slug do
    use Ecto.Type
    def type, do: :string
    def cast(value), do: risk(Cast, {:ok, value})
    def dump(value), do: risk(Dump, {:ok, value})
    def load(value), do: risk(Load, {:ok, value})
    def equal?(left, right), do: risk(Equal, left == right)
  end

  defmodule Unit do
    use Ecto.ParameterizedType
    def init(opts), do: Map.new(Keyword.take(opts, [:unit]))
    def type(_params), do: :integer
    def cast(value, _params), do: risk(UnitCast, {:ok, value})
    def dump(value, _dumper, _params), do: {:ok, value}
    def load(value, _loader, _params), do: {:ok, value}
  end

  defmodule Comment do
    use Ecto.Schema
    schema "comments" do
      field :body, :string
    end
    def changeset(comment, _params), do: risk(CommentChangeset, Ecto.Changeset.change(comment))
    def stamp(comment, _owner), do: risk(Defaults, comment)
  end

  defmodule Cover do
    use Ecto.Schema
    embedded_schema do
      field :url, :string
    end
    def changeset(cover, _params), do: risk(CoverChangeset, Ecto.Changeset.change(cover))
  end

  defmodule Post do
    use Ecto.Schema
    schema "posts" do
      field :title, :string
      field :slug, Slug
      field :aliases, {:array, Slug}
      field :length, Unit, unit: :words
      field :state, Ecto.Enum, values: [:draft, :live]
      has_many :comments, Comment
      has_many :notes, Comment, on_replace: :delete, defaults: {Comment, :stamp, []}
      embeds_one :cover, Cover, on_replace: :update
    end
  end

  defmodule App.Casting do
    import Ecto.Changeset

    #=> errors: [Ecto.CastError], defects: [ArgumentError], tags: [], exits: false, throws: false
    def any_params(params), do: cast(%Post{}, params, [:title, :state])
    #=> errors: [], never: [Ecto.CastError]
    def string_keys(title), do: cast(%Post{}, %{"title" => title}, [:title])
    #=> errors: [], defects: [Ecto.CastError]
    def atom_keys(title), do: cast(%Post{}, %{title: title}, [:title])
    #=> errors: [Ecto.CastError]
    def struct_params, do: cast(%Post{}, %Comment{}, [:title])
    #=> errors: [Ecto.CastError, Cast, Equal]
    def custom(params), do: cast(%Post{}, params, [:slug])
    #=> errors: [Ecto.CastError, Cast, Equal]
    def array(params), do: cast(%Post{}, params, [:aliases])
    #=> errors: [Ecto.CastError, UnitCast]
    def parameterized(params), do: cast(%Post{}, params, [:length])
    #=> errors: [Ecto.CastError, Cast, Equal, UnitCast]
    def any_fields(params, fields), do: cast(%Post{}, params, fields)
    #=> errors: [Ecto.CastError, Cast, Equal]
    def any_schema(struct, params), do: cast(struct, params, [:slug])
    #=> errors: [Ecto.CastError, Cast, Equal]
    def schemaless(params), do: cast({%{}, %{slug: Slug}}, params, [:slug])
    #=> errors: [Ecto.CastError, Cast, Equal]
    def again(params), do: %Post{} |> cast(params, [:title]) |> cast(params, [:slug])
    #=> errors: [Ecto.CastError, Empty]
    def empty_values(params), do: cast(%Post{}, params, [:title], empty_values: [&risk(Empty, &1 == "")])
  end

  defmodule App.Changing do
    import Ecto.Changeset

    #=> level: :pure
    def plain(title), do: %Ecto.Changeset{data: %Post{}} = change(%Post{}, title: title)
    #=> errors: [Equal]
    def custom(slug), do: change(%Post{}, %{slug: slug})
    #=> errors: [Equal]
    def put(slug), do: %Post{} |> change() |> put_change(:slug, slug)
    #=> errors: []
    def force(slug), do: %Post{} |> change() |> force_change(:slug, slug)
    #=> errors: [Update]
    def update(title), do: %Post{} |> change(title: title) |> update_change(:title, &risk(Update, &1))
    #=> errors: [Equal]
    def compared(slug), do: %Post{} |> change() |> changed?(:slug, to: slug)
    #=> errors: []
    def merged(title), do: %Ecto.Changeset{} = merge(change(%Post{}), change(%Post{}, title: title))
    #=> errors: []
    def not_yet_prepared, do: %Post{} |> change() |> prepare_changes(&risk(Prepare, &1))
    #=> raises: [Prepare]
    def merged_hooks, do: %Post{} |> change() |> merge(not_yet_prepared()) |> Repo.insert()
    #=> errors: [], tags: []
    def lock(%Comment{} = comment), do: optimistic_lock(comment, :id)
    #=> errors: []
    def error(changeset), do: add_error(changeset, :title, "is taken")
  end

  defmodule App.Children do
    import Ecto.Changeset

    #=> errors: [Ecto.CastError, CommentChangeset]
    def new(params), do: %Post{} |> cast(params, []) |> cast_assoc(:comments)
    #=> errors: [Ecto.CastError, CommentChangeset, RuntimeError]
    def replaced(%Post{} = post, params), do: post |> cast(params, []) |> cast_assoc(:comments)
    #=> errors: [Ecto.CastError, CommentChangeset, Defaults]
    def replaceable(%Post{} = post, params), do: post |> cast(params, []) |> cast_assoc(:notes, required: true)
    #=> errors: [Ecto.CastError, With]
    def with_fun(params) do
      %Post{} |> cast(params, []) |> cast_assoc(:comments, with: fn child, _ -> risk(With, change(child)) end)
    end
    #=> errors: [Ecto.CastError, With]
    def with_position(params) do
      %Post{} |> cast(params, []) |> cast_assoc(:comments, with: fn child, _, _ -> risk(With, change(child)) end)
    end
    #=> errors: [Ecto.CastError, CoverChangeset]
    def embed(%Post{} = post, params), do: post |> cast(params, []) |> cast_embed(:cover)
    #=> errors: [Ecto.CastError, CommentChangeset]
    def embed_with(params), do: %Post{} |> cast(params, []) |> cast_embed(:cover, with: &Comment.changeset/2)
    #=> not_errors: [RuntimeError, CommentChangeset], tags: []
    def put_new(comments), do: %Post{} |> change() |> put_assoc(:comments, comments)
    #=> raises: [RuntimeError]
    def put_replaced(%Post{} = post, comments), do: post |> change() |> put_assoc(:comments, comments)
    #=> raises: [Defaults], not_errors: [RuntimeError]
    def put_defaults(%Post{} = post), do: post |> change() |> put_assoc(:notes, [%{body: "new"}])
    #=> not_errors: [RuntimeError, CoverChangeset]
    def put_cover(%Post{} = post, cover), do: post |> change() |> put_embed(:cover, cover)
    #=> raises: [Order]
    def reordered(comments), do: comments |> put_new() |> reorder_assoc(:comments, &risk(Order, &1 < &2))
  end

  defmodule App.Validating do
    import Ecto.Changeset

    #=> level: :pure, defects: [ArgumentError]
    def built_in(%Post{} = post) do
      %Ecto.Changeset{data: %Post{}} =
        post
        |> change()
        |> validate_required([:title])
        |> validate_length(:title, max: 9)
        |> validate_number(:id, greater_than: 0)
        |> validate_acceptance(:terms)
        |> validate_confirmation(:title)
        |> validate_inclusion(:title, ["a", "b"])
        |> unique_constraint(:title)
        |> check_constraint(:title, name: :short)
        |> foreign_key_constraint(:id)
        |> no_assoc_constraint(:comments)
    end
    #=> errors: [Valid, Invalid]
    def either(%Post{} = post) do
      if validate_required(change(post), [:title]).valid?, do: risk(Valid), else: risk(Invalid)
    end
    #=> errors: [Equal]
    def among(%Post{} = post), do: post |> change() |> validate_exclusion(:slug, ["new"])
    #=> errors: [Member]
    def lazy(%Post{} = post), do: post |> change() |> validate_inclusion(:title, Stream.map(["a"], &risk(Member, &1)))
    #=> errors: [Validator]
    def by_fun(title), do: %Post{} |> change(title: title) |> validate_change(:title, fn _, _ -> risk(Validator, []) end)
    #=> errors: [Validator]
    def described(changeset), do: validate_change(changeset, :title, :short, fn _, _ -> risk(Validator, []) end)
    #=> raises: [DBConnection.ConnectionError, Postgrex.Error, Dump], tags: [:database]
    def unique(slug), do: %Post{} |> change(slug: slug) |> unsafe_validate_unique(:slug, Repo)
    #=> raises: [Postgrex.Error], never: [Dump]
    def unique_title(title), do: %Post{} |> change(title: title) |> unsafe_validate_unique([:title], Repo, message: "no")
  end

  defmodule App.Inspecting do
    import Ecto.Changeset

    #=> errors: []
    def fields(changeset) do
      {get_field(changeset, :title), get_field(changeset, :title, ""), get_change(changeset, :title),
       get_assoc(changeset, :comments), field_missing?(changeset, :title), changed?(changeset, :title)}
    end
    #=> errors: []
    def covered(changeset), do: (case fetch_field(changeset, :title) do {:changes, _} -> 1; {:data, _} -> 2; :error -> 0 end)
    #=> errors: [CaseClauseError]
    def missed(changeset), do: (case fetch_field(changeset, :title) do {:changes, _} -> 1; :error -> 0 end)
    #=> errors: [KeyError]
    def field!(changeset), do: fetch_field!(changeset, :title)
    #=> errors: [KeyError]
    def change!(changeset), do: fetch_change!(changeset, :title)
    #=> errors: []
    def action(changeset), do: (case apply_action(changeset, :insert) do {:ok, _} -> 1; {:error, %Ecto.Changeset{}} -> 0 end)
    #=> errors: [MatchError]
    def action_missed(changeset), do: {:ok, _} = apply_action(changeset, :insert)
    #=> errors: [Ecto.InvalidChangesetError]
    def action!(changeset), do: apply_action!(changeset, :insert)
    #=> errors: [Message]
    def messages(changeset), do: traverse_errors(changeset, fn {text, _opts} -> risk(Message, text) end)
    #=> errors: [Message]
    def with_fields(changeset), do: traverse_errors(changeset, fn _changeset, _field, _error -> risk(Message) end)
    #=> errors: [Message]
    def validations(changeset), do: traverse_validations(changeset, &risk(Message, &1))
  end
  """)
end
