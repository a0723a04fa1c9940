library(version: "3.14.2", needs: [:decimal, :jason])

# Types

defmodule Ecto.Type do
  callbacks("type/0 cast/1 load/1 dump/1 equal?/2 embed_as/1 autogenerate/0")

  stubs("""
  cast/2 cast!/2 dump/2,3 load/2,3 embedded_dump/3 embedded_load/3 embed_as/2 equal?/3 include?/3
  type/1 match?/2 format/1
  """)

  defmacro __using__(_opts) do
    quote do
      @behaviour Ecto.Type
      def equal?(left, right), do: left == right
      def embed_as(_format), do: :self
      defoverridable equal?: 2, embed_as: 1
    end
  end
end

defmodule Ecto.ParameterizedType do
  callbacks("init/1 type/1 cast/2 load/3 dump/3 equal?/3 embed_as/2 format/1 autogenerate/1")
  stubs("init/2")

  defmacro __using__(_opts) do
    quote do
      @behaviour Ecto.ParameterizedType
      def equal?(left, right, _params), do: left == right
      def embed_as(_format, _params), do: :self
      defoverridable equal?: 3, embed_as: 2
    end
  end
end

exception_module(Ecto.CastError, [:type, :value])

defmodule Ecto.UUID do
  use Ecto.Type
  stubs("generate/0,1 bingenerate/0 autogenerate/0")

  def type, do: :uuid
  def cast(value), do: if(is_binary(value), do: {:ok, value}, else: :error)
  def dump(value), do: cast(value)
  def load(<<_::128>> = raw), do: {:ok, raw}
  def load(_text), do: risk(ArgumentError, :error)
  def cast!(value), do: risk(Ecto.CastError, value)
  def dump!(value), do: risk(ArgumentError, value)
end

defmodule Ecto.Enum do
  use Ecto.ParameterizedType
  stubs("values/2 dump_values/2 mappings/2 cast_value/3")

  def init(opts), do: %{values: opts[:values] || raise(ArgumentError)}
  def type(_params), do: :string
  def cast(value, _params), do: if(is_atom(value), do: {:ok, value}, else: :error)
  def load(value, _loader, params), do: cast(value, params)
  def dump(value, _dumper, params), do: cast(value, params)
end

# Queries

structure(Ecto.Query.FromExpr, [:source, :as, :prefix, :file, :line, params: [], hints: []])
structure(Ecto.Query.QueryExpr, [:expr, :file, :line, params: []])
structure(Ecto.Query.LimitExpr, [:expr, :file, :line, :with_ties, params: []])
structure(Ecto.Query.ByExpr, [:expr, :file, :line, params: [], subqueries: []])
structure(Ecto.Query.BooleanExpr, [:op, :expr, :file, :line, params: [], subqueries: []])
structure(Ecto.Query.SelectExpr, [:expr, :fields, :file, :line, params: [], subqueries: []])
structure(Ecto.Query.JoinExpr, [:qual, :source, :on, :assoc, :as, :prefix, params: []])
structure(Ecto.Query.DynamicExpr, [:fun, :binding, :file, :line])
structure(Ecto.SubQuery, [:query, :params, :select, :cache])

# The macros expand as Ecto's do: to a literal for a query on a schema that is written in place,
# and otherwise to calls of the builders.
defmodule Ecto.Query do
  alias Ecto.Query.Builder

  defstruct [:from, :select, :limit, :offset, :distinct, :lock, :prefix, :sources, :with_ctes] ++
              [wheres: [], havings: [], joins: [], order_bys: [], group_bys: [], windows: []] ++
              [updates: [], combinations: [], preloads: [], assocs: [], aliases: %{}]

  def subquery(query), do: %Ecto.SubQuery{query: Ecto.Queryable.to_query(query)}

  def exclude(%__MODULE__{} = query, :order_by), do: %{query | order_bys: []}
  def exclude(_query, _part), do: raise(ArgumentError, IO.inspect("no such part"))

  defmacro from({:in, _, [variable, source]}, clauses \\ []) do
    variables = [variable | for({:join, {:in, _, [joined, _]}} <- clauses, do: joined)]

    Enum.reduce(clauses, source(source), fn
      {:join, joined}, query -> add_join(query, variables, joined, clauses[:on] || true)
      {:on, _condition}, query -> query
      {kind, expr}, query -> add(kind, query, variables, expr)
    end)
  end

  defmacro join(query, _qualifier, variables, {:in, _, [variable, _]} = joined, opts \\ []),
    do: add_join(query, variables ++ [variable], joined, opts[:on] || true)

  for kind <- ~w(where having select order_by group_by distinct limit offset update preload)a do
    defmacro unquote(kind)(query, variables \\ [], expr),
      do: add(unquote(kind), query, variables, expr)
  end

  defmacro dynamic(variables, expr) do
    {expr, params} = escape(expr, variables, [])

    quote do
      %Ecto.Query.DynamicExpr{fun: fn _query -> {unquote(expr), unquote(params), [], %{}} end}
    end
  end

  defp source({:__aliases__, _, _} = schema) do
    source = quote(do: {unquote(schema).__schema__(:source), unquote(schema)})
    literal(Ecto.Query, from: literal(Ecto.Query.FromExpr, source: source))
  end

  defp source(query), do: call(Ecto.Queryable, :to_query, [query])

  defp add(kind, query, _variables, {:^, _, [value]}) when kind not in [:limit, :offset] do
    case kind do
      :select -> call(Builder.Select, :select!, [:select, query, value, "", 0])
      :order_by -> call(Builder.OrderBy, :order_by!, [query, value, :append, "", 0])
      :group_by -> call(Builder.GroupBy, :group_by!, [query, value, "", 0])
      :distinct -> call(Builder.Distinct, :distinct!, [query, value, "", 0])
      :update -> call(Builder.Update, :update!, [query, value, "", 0])
      :preload -> call(Builder.Preload, :preload!, [query, value])
      _filter -> call(Builder.Filter, :filter!, [kind, :and, query, value, 0, "", 0])
    end
  end

  defp add(:preload, query, _variables, names) do
    names = List.wrap(names)
    put(query, :preloads, names) || call(Builder.Preload, :apply, [query, names, []])
  end

  defp add(kind, query, variables, expr) when kind in [:where, :having] do
    clause = clause(Ecto.Query.BooleanExpr, expr, variables)
    put(query, :"#{kind}s", [clause]) || call(Builder.Filter, :apply, [query, kind, clause])
  end

  defp add(kind, query, variables, expr) when kind in [:limit, :offset] do
    clause = clause(Ecto.Query.LimitExpr, {:integer, expr}, variables)
    put(query, kind, clause) || call(Builder.LimitOffset, :apply, [query, kind, clause])
  end

  defp add(:select, query, variables, expr) do
    clause = clause(Ecto.Query.SelectExpr, expr, variables)
    put(query, :select, clause) || call(Builder.Select, :apply, [query, clause])
  end

  defp add(:order_by, query, variables, expr) do
    clause = clause(Ecto.Query.ByExpr, expr, variables)
    put(query, :order_bys, [clause]) || call(Builder.OrderBy, :apply, [query, clause, :append])
  end

  defp add(:group_by, query, variables, expr) do
    clause = clause(Ecto.Query.ByExpr, expr, variables)
    put(query, :group_bys, [clause]) || call(Builder.GroupBy, :apply, [query, clause])
  end

  defp add_join(query, variables, {:in, _, [_variable, source]}, condition) do
    target =
      case source do
        {:assoc, _, [owner, name]} -> [assoc: {position(owner, variables), name}]
        schema -> [source: {nil, schema}]
      end

    on = clause(Ecto.Query.QueryExpr, condition, variables)
    join = literal(Ecto.Query.JoinExpr, [qual: :inner, on: on] ++ target)
    put(query, :joins, [join]) || call(Builder.Join, :apply, [query, join, nil, 1])
  end

  defp put({:%, _, [Ecto.Query, {:%{}, _, fields}]}, key, value) do
    value = if is_list(value), do: Keyword.get(fields, key, []) ++ value, else: value
    literal(Ecto.Query, Keyword.put(fields, key, value))
  end

  defp put(_computed, _key, _value), do: nil

  defp clause(struct, expr, variables) do
    {expr, params} = escape(expr, variables, [])
    literal(struct, expr: expr, params: params)
  end

  # Gives the expression as data, and each interpolated value with the type that casts it.
  defp escape({:integer, {:^, _, [value]}}, _variables, params), do: pin(value, :integer, params)
  defp escape({:integer, number}, _variables, params), do: {number, params}
  defp escape({:^, _, [value]}, _variables, params), do: pin(value, :any, params)

  defp escape({:type, _, [{:^, _, [value]}, type]}, _variables, params) do
    {pinned, params} = pin(value, type, params)
    {form(:type, [pinned, type]), params}
  end

  defp escape({operator, _, [{{:., _, [owner, name]}, _, []} = field, {:^, _, [value]}]}, vs, ps) do
    type = {position(owner, vs), name}

    {pinned, params} =
      if operator == :in,
        do: pin(value, {:in, type}, ps),
        else: pin(call(Builder, :not_nil!, [value, "#{name}"]), type, ps)

    {form(operator, [elem(escape(field, vs, []), 0), pinned]), params}
  end

  defp escape({{:., _, [owner, name]}, _, []}, variables, params),
    do: {form(form(:., [form(:&, [position(owner, variables)]), name]), []), params}

  defp escape({_name, _, context} = variable, variables, params) when is_atom(context),
    do: {form(:&, [position(variable, variables)]), params}

  defp escape({left, right}, variables, params),
    do: escape({:{}, [], [left, right]}, variables, params)

  defp escape({name, _, arguments}, variables, params) do
    {arguments, params} = escape(arguments, variables, params)
    {form(name, arguments), params}
  end

  defp escape(list, variables, params) when is_list(list),
    do: Enum.map_reduce(list, params, &escape(&1, variables, &2))

  defp escape(constant, _variables, params), do: {constant, params}

  defp pin(value, type, params), do: {form(:^, [length(params)]), params ++ [{value, type}]}
  defp position({name, _, _}, variables), do: Enum.find_index(variables, &(elem(&1, 0) == name))
  defp form(name, arguments), do: {:{}, [], [name, [], arguments]}
  defp literal(struct, fields), do: {:%, [], [struct, {:%{}, [], fields}]}
  defp call(module, name, arguments), do: {{:., [], [module, name]}, [], arguments}
end

stub(Ecto.Query.Builder, "not_nil!/2 error!/1 count_binds/1")
stub(Ecto.Query.Builder.Filter, "apply/3 filter!/7")
stub(Ecto.Query.Builder.Join, "apply/4")
stub(Ecto.Query.Builder.Select, "apply/2 select!/5")
stub(Ecto.Query.Builder.OrderBy, "apply/3 order_by!/5")
stub(Ecto.Query.Builder.GroupBy, "apply/2 group_by!/4")
stub(Ecto.Query.Builder.Distinct, "distinct!/4")
stub(Ecto.Query.Builder.Update, "update!/4")
stub(Ecto.Query.Builder.LimitOffset, "apply/3")

defmodule Ecto.Query.Builder.Preload do
  stubs("preload!/2")

  def apply(query, names, _assocs) do
    query = Ecto.Queryable.to_query(query)
    %{query | preloads: query.preloads ++ names}
  end
end

defprotocol Ecto.Queryable do
  def to_query(queryable)
end

defimpl(Ecto.Queryable, for: Atom, do: stubs("to_query/1"))
defimpl(Ecto.Queryable, for: Ecto.Query, do: def(to_query(query), do: query))

defimpl Ecto.Queryable, for: BitString do
  def to_query(table), do: %Ecto.Query{from: %Ecto.Query.FromExpr{source: {table, nil}}}
end

defimpl Ecto.Queryable, for: Ecto.SubQuery do
  def to_query(inner), do: %Ecto.Query{from: %Ecto.Query.FromExpr{source: inner}}
end

defimpl(Inspect, for: [Ecto.Query, Ecto.Query.DynamicExpr], do: stubs("inspect/2"))

# Schemas

structure(Ecto.Schema.Metadata, [:state, :source, :context, :schema, :prefix])
structure(Ecto.Association.NotLoaded, [:__field__, :__owner__, :__cardinality__])
defimpl(Jason.Encoder, for: Ecto.Association.NotLoaded, do: stubs("encode/2"))

stub(Ecto.Embedded, "load/3 dump/3",
  fields: [:cardinality, :field, :owner, :related, :on_cast, :on_replace]
)

defmodule Ecto.Schema do
  stubs("__timestamps__/1")

  defmacro __using__(_opts) do
    quote do
      import Ecto.Schema
      @primary_key nil
      Module.register_attribute(__MODULE__, :declared, accumulate: true)
    end
  end

  defmacro schema(source, do: block), do: define(source, :id, block)
  defmacro embedded_schema(do: block), do: define(nil, :binary_id, block)

  for kind <- ~w(field belongs_to has_one has_many many_to_many embeds_one embeds_many)a do
    defmacro unquote(kind)(name, type \\ :string, opts \\ []) do
      declaration = {:{}, [], [unquote(kind), name, type, opts]}
      quote do: @declared(unquote(declaration))
    end
  end

  defmacro timestamps(opts \\ []) do
    quote do
      clock = unquote(opts)[:autogenerate] || {Ecto.Schema, :__timestamps__, [:naive_datetime]}
      field(:inserted_at, :naive_datetime, autogenerate: clock)
      field(:updated_at, :naive_datetime, autogenerate: clock, autoupdate: clock)
    end
  end

  defp define(source, key_type, block) do
    functions =
      quote unquote: false do
        defstruct reflection.struct
        def __changeset__, do: unquote(Macro.escape(reflection.changeset))

        for {arguments, value} <- reflection.clauses do
          def __schema__(unquote_splicing(arguments)), do: unquote(Macro.escape(value))
        end
      end

    quote do
      {key, type, opts} = with nil <- @primary_key, do: {:id, unquote(key_type), []}
      field(key, type, [primary_key: true] ++ opts)
      unquote(block)
      reflection = Ecto.Schema.Reflection.of(__MODULE__, unquote(source), Enum.reverse(@declared))
      unquote(functions)
    end
  end
end

# What a schema's functions return. Only the stand-in has this module.
defmodule Ecto.Schema.Reflection do
  @associations %{
    belongs_to: {Ecto.Association.BelongsTo, :one},
    has_one: {Ecto.Association.Has, :one},
    has_many: {Ecto.Association.Has, :many},
    many_to_many: {Ecto.Association.ManyToMany, :many}
  }

  def of(owner, source, declared) do
    members = Enum.flat_map(declared, &members(owner, &1))
    meta = %Ecto.Schema.Metadata{state: :built, source: source, schema: owner}
    defaults = for {name, _type, opts} <- members, do: {name, opts[:default]}

    %{
      struct: if(source, do: [__meta__: meta], else: []) ++ defaults,
      changeset: Map.new(members, fn {name, type, _opts} -> {name, type} end),
      clauses: query(owner, source) ++ lists(source, members) ++ lookups(members)
    }
  end

  defp members(_owner, {:field, name, type, opts}) do
    parameterized? = is_atom(type) and Code.ensure_loaded?(type) and exports?(type, :init)
    [{name, if(parameterized?, do: {:parameterized, {type, type.init(opts)}}, else: type), opts}]
  end

  defp members(owner, {kind, name, related, opts}) when kind in [:embeds_one, :embeds_many] do
    {cardinality, default} = if kind == :embeds_one, do: {:one, nil}, else: {:many, []}
    embed = struct(Ecto.Embedded, relation(owner, name, related, cardinality, opts))
    [{name, {:embed, embed}, default: default}]
  end

  defp members(owner, {kind, name, related, opts}) do
    {struct, cardinality} = Map.fetch!(@associations, kind)
    parent? = kind == :belongs_to
    key = if parent?, do: :"#{name}_id", else: :id
    foreign = :"#{owner |> Module.split() |> List.last() |> Macro.underscore()}_id"

    association =
      %{__struct__: struct, owner_key: key, related_key: if(parent?, do: :id, else: foreign)}
      |> Map.merge(%{queryable: related, where: [], defaults: [], preload_order: []})
      |> Map.merge(relation(owner, name, related, cardinality, opts))

    absent = %Ecto.Association.NotLoaded{__field__: name, __cardinality__: cardinality}
    keys = if parent?, do: [{key, opts[:type] || :id, []}], else: []
    keys ++ [{name, {:assoc, association}, default: %{absent | __owner__: owner}}]
  end

  defp relation(owner, name, related, cardinality, opts) do
    fields = %{owner: owner, field: name, related: related, cardinality: cardinality}
    Map.merge(fields, Map.new([on_cast: nil, on_replace: :raise] ++ opts))
  end

  defp query(_owner, nil), do: []

  defp query(owner, source),
    do: [{[:query], %Ecto.Query{from: %Ecto.Query.FromExpr{source: {source, owner}}}}]

  defp lists(source, members) do
    [
      {[:source], source},
      {[:prefix], nil},
      {[:primary_key], for({name, _type, opts} <- members, opts[:primary_key], do: name)},
      {[:fields], Keyword.keys(stored(members))},
      {[:associations], for({name, {:assoc, _}, _opts} <- members, do: name)},
      {[:embeds], for({name, {:embed, _}, _opts} <- members, do: name)},
      {[:autogenerate], generators(members, :autogenerate)},
      {[:autoupdate], generators(members, :autoupdate)}
    ]
  end

  defp lookups(members) do
    Enum.concat([
      for({name, type} <- stored(members), do: {[:type, name], type}),
      for({name, {:assoc, found}, _opts} <- members, do: {[:association, name], found}),
      for({name, {:embed, found}, _opts} <- members, do: {[:embed, name], found}),
      for(key <- [:type, :association, :embed], do: {[key, Macro.var(:_, nil)], nil})
    ])
  end

  defp stored(members) do
    Enum.flat_map(members, fn
      {_name, {:assoc, _association}, _opts} -> []
      {name, {:embed, embed}, _opts} -> [{name, {:parameterized, {Ecto.Embedded, embed}}}]
      {name, type, opts} -> if opts[:virtual], do: [], else: [{name, type}]
    end)
  end

  defp generators(members, key) do
    for {name, type, opts} <- members, opts[key], type not in [:id, :binary_id] do
      {[name], with(true <- opts[key], do: {type, :autogenerate, []})}
    end
  end

  defp exports?(module, name), do: function_exported?(module, name, 1)
end

defmodule Ecto do
  stubs("""
  primary_key/1 primary_key!/1 build_assoc/2,3 assoc/2,3 reset_fields/2 embedded_load/3
  embedded_dump/2
  """)

  def put_meta(struct, _opts), do: risk(ArgumentError, struct)
end

# Changesets

defmodule Ecto.Changeset do
  defstruct [:data, :params, :action, :repo, valid?: false, changes: %{}, types: %{}] ++
              [errors: [], validations: [], required: [], prepare: [], constraints: []] ++
              [filters: %{}, empty_values: [], repo_opts: []]

  stubs("""
  change/1,2 cast/3,4 cast_assoc/2,3 cast_embed/2,3 put_assoc/3,4 put_embed/3,4 reorder_assoc/2,3
  put_change/3 force_change/3 update_change/3 merge/2 prepare_changes/2 changed?/2,3 get_field/2,3
  fetch_field/2 fetch_field!/2 get_assoc/2,3 get_embed/2,3 field_missing?/2 apply_changes/1
  apply_action/2 apply_action!/2 traverse_errors/2 traverse_validations/2 validate_required/2,3
  validate_length/3 validate_number/3 validate_format/3,4 validate_acceptance/2,3
  validate_confirmation/2,3 validate_inclusion/3,4 validate_exclusion/3,4 validate_subset/3,4
  validate_change/3,4 unsafe_validate_unique/3,4 unique_constraint/2,3 check_constraint/2,3
  exclusion_constraint/2,3 foreign_key_constraint/2,3 assoc_constraint/2,3 no_assoc_constraint/2,3
  """)

  def get_change(%__MODULE__{changes: changes}, key, default \\ nil),
    do: Map.get(changes, key, default)

  def fetch_change!(%__MODULE__{changes: changes}, key),
    do: risk(ArgumentError, risk(KeyError, changes[key]))

  def add_error(%__MODULE__{} = changeset, key, message, keys \\ []) do
    risk(ArgumentError)
    %{changeset | valid?: false, errors: [{key, {message, keys}} | changeset.errors]}
  end

  def optimistic_lock(data, field, increment \\ &(&1 + 1)) do
    changeset = change(data)
    version = get_field(changeset, field)
    if version == nil, do: IO.puts("the lock has no version")
    prepare_changes(changeset, &force_change(&1, field, increment.(version)))
  end
end

# Repos

defmodule Ecto.Multi do
  defstruct operations: [], names: MapSet.new()

  stubs("""
  new/0 run/3,5 merge/4 insert/3,4 update/3,4 insert_or_update/3,4 delete/3,4 one/3,4 all/3,4
  exists?/3,4 update_all/4,5 delete_all/3,4 insert_all/4,5 put/3 error/3 append/2 prepend/2 to_list/1
  """)

  def merge(multi, fun) when is_function(fun, 1), do: push(multi, :merge, fun)
  def inspect(multi, opts \\ []), do: push(multi, :inspect, opts)

  defp push(%__MODULE__{operations: earlier} = multi, kind, subject),
    do: %{multi | operations: [{kind, {kind, subject}} | earlier]}
end

behaviour(Ecto.Adapter, "checkout/3")
behaviour(Ecto.Adapter.Schema, "insert/6 update/6 delete/5")
behaviour(Ecto.Adapter.Transaction, "transaction/3")

defmodule Ecto.Adapter.Queryable do
  callbacks("execute/5")
  stubs("plan_query/3 prepare_query/3")
end

defmodule Ecto.Repo do
  callbacks("""
  __adapter__/0 config/0 start_link/1 checkout/2 load/2 get_dynamic_repo/0 put_dynamic_repo/1 get/3
  get!/3 get_by/3 get_by!/3 reload/2 reload!/2 aggregate/3,4 exists?/2 one/2 one!/2 preload/3 all/2
  all_by/3 stream/2 update_all/3 delete_all/2 insert_all/3 insert/2 update/2 insert_or_update/2
  delete/2 insert!/2 update!/2 insert_or_update!/2 delete!/2 transaction/2 transact/2 rollback/1
  in_transaction?/0 prepare_query/3 prepare_transaction/2 default_options/1 init/2
  """)

  defmacro __using__(opts) do
    functions =
      generated("""
      config/0 start_link/0,1 get_dynamic_repo/0 put_dynamic_repo/1 checked_out?/0 in_transaction?/0
      load/2 checkout/1,2 transaction/1,2 transact/1,2 rollback/1 all/1,2 all_by/2,3 one/1,2 one!/1,2
      get/2,3 get!/2,3 get_by/2,3 get_by!/2,3 exists?/1,2 aggregate/2,3,4 stream/1,2 reload/1,2
      reload!/1,2 preload/2,3 insert/1,2 insert!/1,2 update/1,2 update!/1,2 insert_or_update/1,2
      insert_or_update!/1,2 delete/1,2 delete!/1,2 insert_all/2,3 update_all/2,3 delete_all/1,2
      """)

    quote do
      @behaviour Ecto.Repo
      @before_compile unquote(opts[:adapter])
      unquote(functions)

      def __adapter__, do: unquote(opts[:adapter])
      def default_options(_operation), do: []
      def prepare_query(_operation, query, opts), do: {query, opts}
      def prepare_transaction(work, opts), do: {work, opts}
      defoverridable default_options: 1, prepare_query: 3, prepare_transaction: 2
    end
  end
end
