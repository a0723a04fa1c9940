defmodule Litmus.Models.EctoTypesTest do
  use Litmus.Models.Case, models: [:ecto]

  program(~S"""
  defmodule Colour do
    use Ecto.Type
    def type, do: risk(Stored, :string)
    def embed_as(_format), do: risk(EmbedAs, :dump)
    def equal?(left, right), do: risk(Equal, left == right)
    def cast(value), do: risk(Cast, if(value, do: {:ok, value}, else: {:error, message: "no"}))
    def dump(value), do: risk(Dump, {:ok, value})
    def load(value), do: risk(Load, {:ok, value})
  end

  defmodule Scale do
    use Ecto.ParameterizedType
    def init(_opts), do: risk(Init, %{})
    def type(_params), do: :integer
    def format(_params), do: risk(Format, "scale")
    def cast(value, _params), do: risk(ScaleCast, {:ok, value})
    def load(value, _loader, _params), do: risk(ScaleLoad, {:ok, value})
    def dump(value, _dumper, _params), do: risk(ScaleDump, {:ok, value})
  end

  defmodule Theme do
    use Ecto.Schema
    embedded_schema do
      field :colour, Colour
    end
  end

  defmodule Page do
    use Ecto.Schema
    schema "pages" do
      field :state, Ecto.Enum, values: [:draft, :live]
      has_many :children, Page, defaults: {Page, :inherit, []}
      belongs_to :page, Page
    end
    def inherit(child, _parent), do: risk(Defaults, child)
  end

  defmodule App.Types do
    alias Ecto.Type

    defp scale, do: {:parameterized, {Scale, %{}}}

    #=> level: :pure
    def built_in(value), do: (case Type.cast(:integer, value) do {:ok, _} -> 1; :error -> 0 end)
    #=> errors: [Cast]
    def covered(value), do: (case Type.cast(Colour, value) do {:ok, _} -> 1; :error -> 0; {:error, _} -> 0 end)
    #=> errors: [Cast, CaseClauseError]
    def missed(value), do: (case Type.cast(Colour, value) do {:ok, _} -> 1; :error -> 0 end)
    #=> errors: [Ecto.CastError, Cast]
    def cast!(values), do: Type.cast!({:array, Colour}, values)
    #=> raises: [Cast]
    def any_type(type, value), do: Type.cast(type, value)
    #=> errors: [Dump]
    def dump(value), do: (case Type.dump(Colour, value) do {:ok, _} -> 1; :error -> 0 end)
    #=> errors: [Load, MatchError]
    def load(value), do: {:ok, _} = Type.load({:map, Colour}, value)
    #=> errors: [Dumper]
    def dumper(values), do: Type.dump({:array, :string}, values, fn _type, value -> risk(Dumper, {:ok, value}) end)
    #=> errors: [Loader]
    def loader(values), do: Type.load({:array, :string}, values, fn _type, value -> risk(Loader, {:ok, value}) end)
    #=> errors: [Dump, EmbedAs]
    def embedded_dump(value), do: Type.embedded_dump(Colour, value, :json)
    #=> errors: [Cast, EmbedAs, Load]
    def embedded_load(value), do: Type.embedded_load(Colour, value, :json)
    #=> errors: [EmbedAs]
    def embed_as, do: Type.embed_as(Colour, :json)
    #=> errors: [Equal]
    def equal?(left, right), do: Type.equal?(Colour, left, right)
    #=> errors: [Equal]
    def include?(value), do: Type.include?(Colour, value, ["red"])
    #=> errors: [Stored]
    def type, do: Type.type(Colour)
    #=> errors: [Stored]
    def fits?, do: Type.match?(Colour, :string)
    #=> errors: [Init]
    def init, do: {:parameterized, {Scale, _}} = Ecto.ParameterizedType.init(Scale, [])
    #=> errors: [ScaleCast, ScaleDump, ScaleLoad]
    def parameterized(value), do: {Type.cast(scale(), value), Type.dump(scale(), value), Type.load(scale(), value)}
    #=> errors: [Format]
    def format, do: Type.format(scale())
  end

  defmodule App.BuiltInTypes do
    #=> errors: [], tags: [:random]
    def uuid, do: "id-" <> Ecto.UUID.generate()
    #=> errors: [], defects: [ArgumentError]
    def load(value), do: Ecto.UUID.load(value)
    #=> errors: [Ecto.CastError]
    def cast!(value), do: Ecto.UUID.cast!(value)
    #=> errors: [ArgumentError]
    def dump!(value), do: Ecto.UUID.dump!(value)
    #=> level: :pure
    def names, do: Enum.map(Ecto.Enum.values(Page, :state), &Atom.to_string/1)
    #=> level: :pure
    def stored, do: {Ecto.Enum.dump_values(Page, :state), Map.new(Ecto.Enum.mappings(Page, :state))}
    #=> errors: [MatchError]
    def state(text), do: {:ok, _} = Ecto.Enum.cast_value(Page, :state, text)
  end

  defmodule App.Structs do
    #=> level: :pure
    def key(page), do: Ecto.primary_key(page)
    #=> errors: [Ecto.NoPrimaryKeyFieldError]
    def key!(page), do: [_ | _] = Ecto.primary_key!(page)
    #=> errors: [Defaults]
    def child(%Page{} = page), do: %Page{} = Ecto.build_assoc(page, :children)
    #=> level: :pure
    def parent(%Page{} = page), do: %Page{} = Ecto.build_assoc(page, :page, %{})
    #=> level: :pure
    def query(%Page{} = page), do: %Ecto.Query{} = Ecto.assoc(page, :children)
    #=> level: :pure
    def reset(%Page{} = page), do: %Page{} = Ecto.reset_fields(page, [:children])
    #=> errors: [], defects: [ArgumentError]
    def meta(%Page{} = page, opts), do: Ecto.put_meta(page, opts)
    #=> raises: [ArgumentError, Cast, Load], not_errors: [MatchError]
    def load(data), do: %Theme{} = Ecto.embedded_load(Theme, data, :json)
    #=> raises: [ArgumentError, Dump, EmbedAs]
    def dump(%Theme{} = theme), do: Ecto.embedded_dump(theme, :json)
    #=> errors: [Jason.EncodeError], defects: [RuntimeError]
    def not_loaded, do: Jason.encode!(%Page{}.children)
  end
  """)
end
