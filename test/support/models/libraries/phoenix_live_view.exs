library(version: "1.2.10", needs: [:phoenix])

structure(Phoenix.LiveView.Rendered, [:static, :dynamic])
structure(Phoenix.LiveView.Comprehension, [:static, :entries, :stream])
structure(Phoenix.LiveView.Socket, [:endpoint, :redirected, assigns: %{}, private: %{}])

defimpl Phoenix.HTML.Safe, for: [Phoenix.LiveView.Rendered, Phoenix.LiveView.Comprehension] do
  stubs("to_iodata/1")
end

stub(Phoenix.LiveView.Engine, "changed_assign?/2 live_to_iodata/1")
stub(Phoenix.LiveView.HTMLEngine, "attributes_escape/1 class_attribute_encode/1")
stub(Phoenix.LiveView.LiveStream, "mark_consumable/1 annotate_comprehension/2")
stub(Phoenix.LiveView.Async, "start_async/4 assign_async/4 stream_async/4")
stub(Phoenix.LiveView.Static, "render/3 nested_render/3")

defmodule Phoenix.LiveView.TagEngine do
  stubs("__assigns__/3")

  def component(fun, assigns, _caller) do
    case fun.(assigns) do
      %Phoenix.LiveView.Rendered{} = rendered -> rendered
      _other -> raise "expected a template"
    end
  end
end

# Compiles a small part of HEEx to the calls and structs that LiveView writes: `{expression}`,
# `name={expression}`, `{attributes}`, `:for`, and local components with `:let` and an inner block.
# An expression holds no closing brace of its own, but may hold one level of maps and tuples.
# Only the stand-in has this module.
defmodule Phoenix.LiveView.Template do
  alias Phoenix.LiveView.{Engine, HTMLEngine, LiveStream, TagEngine}

  @expression ~S"\{((?:[^{}]|\{[^{}]*\})*)\}"

  def compile(text) do
    tokens = Regex.scan(~r/<\/[^>]*>|<([.\w]+)((?:#{@expression}|[^>{])*)>|#{@expression}/, text)
    {parts, []} = parts(tokens)
    rendered(parts)
  end

  defp rendered(parts) do
    quote do
      %Phoenix.LiveView.Rendered{static: [], dynamic: fn _track? -> unquote(dynamic(parts)) end}
    end
  end

  defp dynamic(parts) do
    for part <- parts do
      quote do
        if Engine.changed_assign?(nil, :key), do: Engine.live_to_iodata(unquote(part))
      end
    end
  end

  # Reads up to the tag that closes the enclosing one.
  defp parts([]), do: {[], []}
  defp parts([["</" <> _] | rest]), do: {[], rest}
  defp parts([[_whole, "", "", "", code] | rest]), do: prepend([expression(code)], parts(rest))

  defp parts([[whole, name, attributes | _] | rest]) do
    {inner, rest} = if String.ends_with?(whole, "/>"), do: {[], rest}, else: parts(rest)
    prepend(tag(name, attributes(attributes), inner), parts(rest))
  end

  defp prepend(first, {parts, rest}), do: {first ++ parts, rest}

  defp attributes(text) do
    for [_whole, name | value] <-
          Regex.scan(~r/(?:([:\w-]+)=)?(?:#{@expression}|"([^"]*)")/, text) do
      case value do
        [code] -> {String.to_atom(name), expression(code)}
        ["", literal] -> {String.to_atom(name), literal}
      end
    end
  end

  defp tag(name, [{:":for", {:<-, _, [pattern, list]}} | attributes], inner) do
    entry = quote(do: fn _changed, _track? -> unquote(dynamic(tag(name, attributes, inner))) end)

    [
      quote do
        list = LiveStream.mark_consumable(unquote(list))
        entries = for unquote(pattern) <- list, do: {nil, %{}, unquote(entry)}
        LiveStream.annotate_comprehension(%Phoenix.LiveView.Comprehension{entries: entries}, list)
      end
    ]
  end

  defp tag("." <> name, attributes, inner) do
    {pattern, attributes} = Keyword.pop(attributes, :":let", Macro.var(:_, nil))
    block = quote(do: fn _changed, unquote(pattern) -> unquote(rendered(inner)) end)

    slots =
      if inner == [],
        do: [],
        else: [quote(do: %{__slot__: :inner_block, inner_block: unquote(block)})]

    assigns = {:%{}, [], [__changed__: nil, inner_block: slots] ++ attributes}
    fun = quote(do: &(unquote(Macro.var(String.to_atom(name), nil)) / 1))
    [quote(do: TagEngine.component(unquote(fun), unquote(assigns), nil))]
  end

  defp tag(_name, attributes, inner), do: Enum.map(attributes, &attribute/1) ++ inner

  defp attribute({:class, value}),
    do: quote(do: {:safe, HTMLEngine.class_attribute_encode(unquote(value))})

  defp attribute({:"", all}), do: quote(do: HTMLEngine.attributes_escape(unquote(all)))
  defp attribute(pair), do: attribute({:"", [pair]})

  defp expression(code) do
    Macro.prewalk(Code.string_to_quoted!(code), fn
      {:@, _, [{name, _, nil}]} ->
        {{:., [], [Macro.var(:assigns, nil), name]}, [no_parens: true], []}

      other ->
        other
    end)
  end
end

defmodule Phoenix.Component do
  stubs("assign/2,3 update/3 __render_slot__/3 link/1 form/1")

  defmacro __using__(_opts), do: quote(do: import(Phoenix.Component))
  defmacro sigil_H({:<<>>, _, [text]}, []), do: Phoenix.LiveView.Template.compile(text)

  defmacro render_slot(slot, argument \\ nil),
    do: quote(do: Phoenix.Component.__render_slot__(nil, unquote(slot), unquote(argument)))

  def live_component(assigns),
    do:
      risk(ArgumentError, %Phoenix.LiveView.Rendered{
        static: [assigns.id],
        dynamic: fn _track? -> [] end
      })

  def assign_new(socket, key, fun), do: risk(ArgumentError, assign(socket, key, fun.()))

  def to_form(data, opts \\ []) do
    if opts[:errors] == :old, do: IO.puts("this option is deprecated")
    Phoenix.HTML.FormData.to_form(data, opts)
  end
end

defmodule Phoenix.LiveComponent do
  @callback render(map) :: term
end

defmodule Phoenix.LiveView do
  stubs("""
  put_flash/3 clear_flash/2 push_event/3,4 redirect/1,2 push_patch/2 push_navigate/2 stream/3,4
  stream_insert/3,4 stream_delete/3 stream_delete_by_dom_id/3 stream_configure/3 static_changed?/1
  """)

  for name <- [:start_async, :assign_async, :stream_async] do
    defmacro unquote(name)(socket, key, fun, opts \\ []),
      do: {{:., [], [Phoenix.LiveView.Async, unquote(name)]}, [], [socket, key, fun, opts]}
  end

  def attach_hook(socket, _name, _stage, _fun), do: risk(ArgumentError, risk(KeyError, socket))
  def detach_hook(socket, _name, _stage), do: risk(ArgumentError, socket)

  def consume_uploaded_entries(_socket, _name, fun),
    do: risk(ArgumentError, [fun.(%{path: "path"}, %{})])
end

defmodule Phoenix.LiveView.JS do
  defstruct ops: []

  def push(event, opts), do: risk(ArgumentError, %__MODULE__{ops: [["push", event, opts]]})
  def navigate(to), do: risk(ArgumentError, %__MODULE__{ops: [["navigate", to]]})

  defimpl(Phoenix.HTML.Safe, do: stubs("to_iodata/1"))
end
