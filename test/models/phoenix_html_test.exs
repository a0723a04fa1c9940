defmodule Litmus.Models.PhoenixHTMLTest do
  use Litmus.Models.Case, models: [:phoenix_html, :phoenix_html_helpers, :phoenix_ecto]

  program(~S"""
  defmodule Icon do
    defstruct [:name]
    defimpl Phoenix.HTML.Safe do
      def to_iodata(_icon), do: risk(Safe, "icon")
    end
    defimpl String.Chars do
      def to_string(_icon), do: risk(ToString, "icon")
    end
  end

  defmodule Line do
    use Ecto.Schema
    embedded_schema do: field(:text, :string)
    def changeset(line, _params), do: risk(LineChangeset, Ecto.Changeset.change(line))
  end

  defmodule Invoice do
    use Ecto.Schema
    schema "invoices", do: embeds_many(:lines, Line)
  end

  defmodule OwnSandbox do
    def allow(_repo, _owner, _pid), do: risk(Allow, :ok)
  end

  defmodule App.Escaping do
    import Phoenix.HTML

    #=> level: :pure
    def text(text) when is_binary(text), do: {:safe, _} = html_escape(text)
    #=> errors: [], defects: [ArgumentError]
    def list(items) when is_list(items), do: Phoenix.HTML.Safe.to_iodata(items)
    #=> errors: [], defects: [Protocol.UndefinedError]
    def tuple(pair) when is_tuple(pair), do: Phoenix.HTML.Safe.to_iodata(pair)
    #=> level: :pure
    def values(%Date{} = date, %Decimal{} = price), do: {html_escape(date), html_escape(price)}
    #=> level: :pure
    def attributes, do: {:safe, _} = attributes_escape(id: "a", hidden: true)
    #=> errors: [Safe]
    def attribute, do: attributes_escape(title: %Icon{})
    #=> raises: [ToString]
    def classes, do: attributes_escape(class: ["a", %Icon{}])
    #=> errors: []
    def css(text), do: css_escape(text)
    #=> errors: [], defects: [ArgumentError]
    def assign(assigns), do: Phoenix.HTML.Engine.fetch_assign!(assigns, :title)
  end

  defmodule App.Forms do
    alias Phoenix.HTML.{Form, FormData}

    defp changeset, do: Ecto.Changeset.cast(%Invoice{}, %{"lines" => []}, [])

    #=> level: :pure
    def params(params) when is_map_key(params, "name"), do: FormData.Map.to_form(params, [])
    #=> errors: []
    def name(form), do: Form.input_name(form, :name)
    #=> errors: [ArgumentError]
    def options, do: Form.options_for_select([{"a", 1}], 1)
    #=> level: :pure
    def ecto, do: %Form{source: %Ecto.Changeset{}, data: %Invoice{}} = FormData.to_form(changeset(), [])
    #=> errors: [ArgumentError, LineChangeset]
    def nested, do: FormData.to_form(changeset(), ecto(), :lines, [])
    #=> errors: [RuntimeError], performs: [:state]
    def token(url), do: "" <> PhoenixHTMLHelpers.Tag.csrf_token_value(url)
  end

  defmodule App.EctoPlugs do
    alias Phoenix.Ecto.{CheckRepoStatus, SQL.Sandbox}

    #=> errors: [Plug.Conn.WrapperError, Paths], performs: [:database, :file], exits: true
    def status(conn), do: CheckRepoStatus.call(conn, otp_app: :app, migration_paths: fn _repo -> risk(Paths, []) end)
    #=> errors: [MatchError]
    def start, do: {:ok, _owner, _metadata} = Sandbox.start_child(Repo)
    #=> errors: [ArgumentError, Allow]
    def allow(header), do: Sandbox.allow(header, OwnSandbox)
  end
  """)
end
