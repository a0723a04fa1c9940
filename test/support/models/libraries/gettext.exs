library(version: "1.0.2")

stub(Gettext, """
gettext/2,3 dgettext/3,4 pgettext/3,4 dpgettext/4,5 ngettext/4,5 dngettext/5,6 dpngettext/6,7
get_locale/0,1 put_locale/1,2
""")

stub(Gettext.Interpolation.Default, "runtime_interpolate/2")

defmodule Gettext.Plural do
  def plural(_locale, count), do: risk(Gettext.Plural.UnknownLocaleError, min(count, 1))
end

defmodule Gettext.Backend do
  callbacks("lgettext/5 lngettext/7 handle_missing_bindings/2")

  defmacro __using__(opts) do
    quote do
      @behaviour Gettext.Backend
      @before_compile Gettext.Compiler
      @interpolation unquote(opts[:interpolation] || Gettext.Interpolation.Default)
      unquote(generated("handle_missing_bindings/2"))

      def handle_missing_translation(_locale, _domain, _context, id, bindings),
        do: @interpolation.runtime_interpolate(id, bindings)

      defoverridable handle_missing_bindings: 2, handle_missing_translation: 5
    end
  end
end

defmodule Gettext.Compiler do
  defmacro __before_compile__(_env) do
    quote do
      def __gettext__(:default_locale), do: Application.fetch_env!(:gettext, :default_locale)

      def lgettext(locale, domain, context, id, bindings),
        do: handle_missing_translation(locale, domain, context, id, bindings)

      def lngettext(_locale, _domain, _context, id, _plural, _count, bindings),
        do: @interpolation.runtime_interpolate(id, bindings)
    end
  end
end
