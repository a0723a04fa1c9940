defmodule Litmus.Models.PhoenixViewTest do
  use Litmus.Models.Case, models: [:phoenix_view, :phoenix_template], with: [:jason]

  program(~S"""
  defmodule Avatar do
    defstruct [:url]
    defimpl Jason.Encoder do
      def encode(_avatar, _opts), do: risk(Encoder, "0")
    end
  end

  defmodule UserView do
    def __resource__, do: :user
    def render("user.json", _assigns), do: risk(Show, %{avatar: %Avatar{}})
    def render("name.html", _assigns), do: risk(Name, {:safe, "name"})
    def render(other, assigns), do: Phoenix.View.__not_found__!(__MODULE__, other, assigns)
  end

  defmodule LayoutView do
    def render(_template, _assigns), do: risk(Layout, {:safe, ""})
  end

  defmodule App.Views do
    import Phoenix.View

    #=> raises: [Show], never: [Encoder, Layout], tags: []
    def one_template(user), do: render(UserView, "user.json", user: user)
    #=> raises: [Show, Name, Phoenix.Template.UndefinedError]
    def any_template(name), do: render(UserView, name, %{})
    #=> raises: [Name, Layout]
    def in_a_layout, do: render(UserView, "name.html", layout: {LayoutView, "app.html"})
    #=> errors: [Layout]
    def layout, do: render_layout(LayoutView, "app.html", [], do: "text")
    #=> errors: [Layout, Absent]
    def existing, do: render_existing(LayoutView, "extra.html") || risk(Absent)
    #=> errors: []
    def nothing, do: nil = render_one(nil, UserView, "user.json")
    #=> raises: [Show]
    def one(user), do: render_one(user, UserView, "user.json", as: :user)
    #=> raises: [Show, Lazy]
    def many, do: render_many(Stream.map([1], &risk(Lazy, &1)), UserView, "user.json")
    #=> raises: [Show, Encoder], defects: [Jason.EncodeError]
    def text, do: "" <> render_to_string(UserView, "user.json", [])
    #=> raises: [Name], not_errors: [Protocol.UndefinedError]
    def iodata, do: render_to_iodata(UserView, "name.html", [])
  end

  defmodule App.Templates do
    alias Phoenix.Template

    #=> raises: [Show, Encoder], defects: [Jason.EncodeError]
    def encoded, do: Template.render_to_iodata(UserView, "user", "json", [])
    #=> errors: [], level: :dependent
    def settings, do: {Template.format_encoder("html"), Template.engines()}
    #=> errors: []
    def files(root), do: Template.find_all(root)
  end
  """)
end
