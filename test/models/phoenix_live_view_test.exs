defmodule Litmus.Models.PhoenixLiveViewTest do
  use Litmus.Models.Case, models: [:phoenix_live_view]

  program(~S"""
  defmodule Badge do
    defstruct [:id]
    defimpl Phoenix.HTML.Safe do
      def to_iodata(_badge), do: risk(Safe, "badge")
    end
    defimpl Jason.Encoder do
      def encode(_badge, _opts), do: risk(Encoder, "0")
    end
    defimpl String.Chars do
      def to_string(_badge), do: risk(ToString, "badge")
    end
  end

  defmodule Survey do
    defstruct [:answers]
    defimpl Phoenix.HTML.FormData do
      def to_form(_survey, _opts), do: risk(ToForm, %Phoenix.HTML.Form{})
      def to_form(_survey, form, _field, _opts), do: [form]
    end
  end

  defmodule Basket do
    @behaviour Phoenix.LiveComponent
    use Phoenix.Component
    def mount(socket), do: risk(Mount, {:ok, socket})
    def update(assigns, socket), do: {:ok, assign(socket, price: assigns.price, rows: File.read("rows"))}
    def render(assigns), do: ~H"{risk(Render, to_string(assigns.price))}"
  end

  defmodule Batch do
    @behaviour Phoenix.LiveComponent
    use Phoenix.Component
    def update_many(pairs), do: risk(UpdateMany, Enum.map(pairs, &elem(&1, 1)))
    def render(_assigns), do: ~H""
  end

  defmodule App.LiveComponents do
    use Phoenix.Component

    #=> raises: [Mount, Render, ToString], never: [UpdateMany], performs: [:file]
    def named(_assigns), do: ~H"<.live_component module={Basket} id={1} price={%Badge{}} />"
    #=> errors: [UpdateMany], tags: []
    def batched(_assigns), do: ~H"<.live_component module={Batch} id={1} />"
    #=> raises: [Mount, UpdateMany], performs: [:file]
    def any(assigns), do: ~H"<.live_component module={assigns.module} id={1} />"
  end

  defmodule App.Assigns do
    import Phoenix.Component
    alias Phoenix.LiveView.Socket

    #=> level: :pure, defects: [ArgumentError]
    def one(%Socket{} = socket), do: %Socket{assigns: %{count: 1}} = assign(socket, :count, 1)
    #=> level: :pure
    def several(%Socket{} = socket), do: %Socket{} = assign(socket, count: 1, name: "a")
    #=> level: :pure
    def in_a_component(%{__changed__: _} = assigns), do: assign(assigns, %{count: 1})
    #=> errors: []
    def stored(%Socket{} = socket), do: assign(socket, :load, fn -> risk(Stored) end)
    #=> errors: [Stored]
    def run_later(%Socket{} = socket), do: stored(socket).assigns.load.()
    #=> errors: [KeyError, Update]
    def updated(%Socket{} = socket), do: update(socket, :count, &risk(Update, &1))
    #=> errors: [KeyError, Update]
    def updated_with_assigns(%Socket{} = socket), do: update(socket, :count, fn n, _assigns -> risk(Update, n) end)
    #=> errors: [Default]
    def default(%Socket{} = socket), do: assign_new(socket, :count, fn -> risk(Default, 0) end)
    #=> tags: []
    def from_params(opts), do: to_form(%{"name" => ""}, opts)
    #=> raises: [ToForm]
    def from_own_data, do: to_form(%Survey{})
  end

  defmodule App.Sockets do
    import Phoenix.LiveView
    alias Phoenix.LiveView.Socket

    #=> level: :pure
    def noted(socket), do: %Socket{} = socket |> put_flash(:info, "Saved") |> clear_flash(:error) |> push_event("saved", %{})
    #=> errors: [ArgumentError], tags: []
    def away(socket, path), do: %Socket{redirected: {:redirect, _}} = redirect(socket, to: path)
    #=> errors: [ArgumentError], defects: [KeyError]
    def navigate(socket, path), do: %Socket{redirected: {:live, _, _}} = push_navigate(socket, to: path)
    #=> errors: [ArgumentError]
    def patch(socket, path), do: push_patch(socket, to: path)
    #=> errors: [RuntimeError], level: :dependent
    def stale?(socket), do: static_changed?(socket)
    #=> raises: [ArgumentError], not_errors: [KeyError, Hook]
    def attached(socket), do: attach_hook(socket, :log, :handle_info, fn _, socket -> risk(Hook, {:cont, socket}) end)
    #=> errors: []
    def detached(socket), do: detach_hook(socket, :log, :handle_info)
    #=> raises: [ArgumentError, Consume]
    def uploads(socket), do: consume_uploaded_entries(socket, :files, fn _meta, _entry -> risk(Consume, {:ok, 1}) end)
  end

  defmodule App.Streams do
    import Phoenix.LiveView
    alias Phoenix.LiveView.Socket

    #=> errors: [], tags: []
    def plain(socket), do: %Socket{} = socket |> stream(:rows, [%{id: 1}]) |> stream_delete_by_dom_id(:rows, "rows-1")
    #=> errors: [Lazy]
    def lazy(socket), do: stream(socket, :rows, Stream.map([1], &risk(Lazy, %{id: &1})), reset: true)
    #=> errors: [ToString]
    def id(socket), do: stream_insert(socket, :rows, %{id: %Badge{}})
    #=> errors: [ArgumentError]
    def configured(socket), do: stream_configure(socket, :rows, dom_id: &risk(DomId, &1.name))
    #=> errors: [ArgumentError, DomId]
    def dom_id(socket), do: socket |> configured() |> stream(:rows, [%{name: "a"}])
    #=> errors: [ArgumentError, DomId]
    def deleted(socket), do: socket |> configured() |> stream_delete(:rows, %{name: "a"})
  end

  defmodule App.Async do
    import Phoenix.LiveView
    alias Phoenix.LiveView.Socket

    #=> errors: [], tags: [:io, :process], exits: false
    def started(%Socket{} = socket), do: %Socket{} = start_async(socket, :load, fn -> IO.puts(risk(Work, "")) end)
    #=> errors: [], tags: [:io, :process], exits: false
    def assigned(socket), do: assign_async(socket, :rows, fn -> {IO.puts(risk(Work, "")), %{rows: []}} end, reset: true)
    #=> errors: [], tags: [:io, :process]
    def streamed(socket), do: stream_async(socket, :rows, fn -> {IO.puts(risk(Work, "")), []} end)
    #=> exits: true
    def supervised(socket), do: start_async(socket, :load, fn -> 1 end, supervisor: Tasks)
  end

  defmodule App.Templates do
    use Phoenix.Component
    alias Phoenix.LiveView.JS

    defp badge, do: %Badge{}

    #=> level: :pure
    def static(assigns), do: ~H"<p>{1}</p>"
    #=> errors: [Expression], tags: [:io]
    def expression(assigns), do: ~H"<p>{IO.inspect(risk(Expression, 1))}</p>"
    #=> defects: [KeyError]
    def missing_assign(assigns), do: ~H"<p>{@count + 1}</p>"
    #=> errors: [Safe]
    def struct(assigns), do: ~H"<p>{badge()}</p>"
    #=> raises: [Safe]
    def attribute(assigns), do: ~H"<p title={badge()}></p>"
    #=> raises: [Safe]
    def attributes(assigns), do: ~H"<p {[title: badge()]}></p>"
    #=> raises: [ToString]
    def classes(assigns), do: ~H"<p class={[badge()]}></p>"
    #=> errors: [Row]
    def rows(assigns), do: ~H"<p :for={row <- [1, 2]}>{risk(Row, row)}</p>"
    #=> errors: [Expression], defects: [RuntimeError]
    def component(assigns), do: ~H"<.expression /><.loose empty={@empty} />"
    def loose(assigns), do: if(assigns[:empty], do: "", else: static(assigns))
    #=> never: [Slot]
    def card(assigns), do: ~H"<p>{render_slot(@inner_block, 1)}</p>"
    #=> raises: [Slot]
    def slot(assigns), do: ~H"<.card :let={number}>{risk(Slot, 1)}</.card>"
    #=> errors: [Expression]
    def to_text(assigns), do: Phoenix.HTML.Safe.to_iodata(expression(assigns))
    #=> raises: [ArgumentError, Slot]
    def linked(assigns), do: ~H"<.link href={@url}>{risk(Slot, 1)}</.link>"
    #=> raises: [ToForm, Slot]
    def with_form(assigns), do: ~H"<.form for={%Survey{}}>{risk(Slot, 1)}</.form>"
    #=> errors: [], defects: [ArgumentError]
    def command(opts), do: JS.push("save", opts)
    #=> errors: [ArgumentError]
    def go(url), do: JS.navigate(url)
    #=> raises: [Encoder], defects: [Jason.EncodeError]
    def command_value, do: Phoenix.HTML.Safe.to_iodata(JS.push("save", value: %{badge: badge()}))
  end

  defmodule Page do
    def mount(_params, _session, socket), do: risk(Mount, {:ok, socket})
    def handle_params(_params, _url, socket), do: risk(Params, {:noreply, socket})
    def render(assigns), do: App.Templates.rows(assigns)
  end

  defmodule App.Mounting do
    #=> unknown: true, raises: [Mount, Params, Row]
    def page(conn), do: Phoenix.LiveView.Static.render(conn, Page, [])
  end
  """)
end
