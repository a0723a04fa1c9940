defmodule Litmus.Models.GettextTest do
  use Litmus.Models.Case, models: [:gettext]

  program(~S"""
  defmodule Backend do
    use Gettext.Backend, otp_app: :app
  end

  defmodule Strict do
    use Gettext.Backend, otp_app: :app
    def handle_missing_bindings(_exception, text), do: risk(MissingBindings, text)
    def handle_missing_translation(_locale, _domain, _context, id, _bindings),
      do: risk(MissingTranslation, {:missing_bindings, id, [:name]})
  end

  defmodule Braces do
    def runtime_interpolate(text, _bindings), do: risk(Interpolate, {:ok, text})
  end

  defmodule Custom do
    use Gettext.Backend, otp_app: :app, interpolation: Braces
  end

  defmodule Name do
    defstruct [:text]
    defimpl String.Chars do
      def to_string(_name), do: risk(ToString, "name")
    end
  end

  defmodule App.Translating do
    #=> errors: [], performs: [:io, :state], exits: false
    def plain, do: "> " <> Gettext.gettext(Backend, "Hello")
    #=> errors: []
    def plural(count), do: "> " <> Gettext.ngettext(Backend, "one", "many", count)
    #=> errors: [ToString]
    def bound, do: Gettext.dgettext(Backend, "errors", "Hello %{name}", name: %Name{})
    #=> errors: [ToString]
    def bound_plural, do: Gettext.dngettext(Backend, "errors", "one", "many", 2, %{name: %Name{}})
    #=> errors: [ToString]
    def bound_in_context, do: Gettext.dpngettext(Backend, "errors", "menu", "one", "many", 2, name: %Name{})
    #=> errors: [MissingBindings, MissingTranslation]
    def handlers, do: Gettext.dpgettext(Strict, "errors", "menu", "Hello", %{})
    #=> errors: [Interpolate]
    def interpolation, do: Gettext.gettext(Custom, "Hello", %{})
    #=> errors: [], level: :dependent
    def locale, do: Gettext.get_locale() <> Gettext.get_locale(Backend)
    #=> errors: [], never: [ArgumentError], tags: [:state], level: :side_effects
    def german, do: {Gettext.put_locale("de"), Gettext.put_locale(Backend, "de")}
    #=> errors: [], defects: [ArgumentError]
    def any_locale(locale), do: Gettext.put_locale(locale)
    #=> errors: [], defects: [Gettext.Plural.UnknownLocaleError]
    def form(locale), do: Gettext.Plural.plural(locale, 2)
  end
  """)
end
