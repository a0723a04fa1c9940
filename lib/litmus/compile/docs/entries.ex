defmodule Litmus.Compile.Docs.Entries do
  @moduledoc false
  # Adds the "Raises" section to the entries of a module's docs.

  alias Litmus.Compile.Docs.{Borrowed, Chunk}
  alias Litmus.Engine.Answer

  @doc "Whether these are the docs of an Elixir module that is not hidden."
  @spec shown?(Chunk.docs() | nil) :: boolean
  def shown?({:docs_v1, _anno, :elixir, "text/markdown", doc, _meta, _entries}),
    do: doc != :hidden

  def shown?(_other), do: false

  @doc "The exceptions that a section must not link to, since ExDoc warns of a link to a hidden one."
  @spec hidden_exceptions([[Answer.summary()]]) :: [module]
  def hidden_exceptions(modules) do
    raised =
      for summaries <- modules,
          {_, _, _, %{errors: errors}} <- summaries,
          error <- errors,
          uniq: true,
          do: error

    Enum.filter(raised, &match?({:docs_v1, _, _, _, :hidden, _, _}, Code.fetch_docs(&1)))
  end

  @spec add_sections(Chunk.docs(), [Answer.summary()], [module], Borrowed.callbacks()) ::
          Chunk.docs()
  def add_sections(
        {:docs_v1, anno, language, format, doc, meta, entries},
        summaries,
        hidden,
        callbacks
      ) do
    infos = Map.new(summaries, fn {name, arity, _level, info} -> {{name, arity}, info} end)

    {:docs_v1, anno, language, format, doc, meta,
     Enum.map(entries, &entry(&1, infos, hidden, callbacks))}
  end

  defp entry(
         {{:function, name, arity} = key, anno, signature, doc, meta} = entry,
         infos,
         hidden,
         callbacks
       ) do
    # One entry stands for all the arities that default arguments make.
    arities = for given <- (arity - Map.get(meta, :defaults, 0))..arity, do: infos[{name, given}]

    if public?(name, doc) and nil not in arities do
      texts = if is_map(doc), do: doc, else: %{}
      text = Map.get_lazy(texts, "en", fn -> borrowed({name, arity}, meta, callbacks) end)
      text = with_section(text, body(arities, List.last(signature), hidden))
      {key, anno, signature, Map.put(texts, "en", text), meta}
    else
      entry
    end
  end

  defp entry(type_callback_or_macro, _infos, _hidden, _callbacks), do: type_callback_or_macro

  # Tools hide a name with a leading underscore for as long as it has no docs.
  defp public?(_name, :hidden), do: false
  defp public?(:__struct__, _doc), do: false

  defp public?(name, doc),
    do: (is_map(doc) and doc != %{}) or not String.starts_with?("#{name}", "_")

  defp borrowed(_function, %{delegate_to: target}, _callbacks), do: Borrowed.of_delegate(target)
  defp borrowed(function, _meta, callbacks), do: Map.get(callbacks, function, "")

  # Completion and ExDoc's summary show a first paragraph, where a heading would be out of place.
  defp with_section("", body), do: "**Raises:** #{body}\n"
  defp with_section(text, body), do: "#{text}#{gap(text)}#{heading(text)}\n\n#{body}\n"

  defp gap(text), do: if(String.ends_with?(text, "\n"), do: "\n", else: "\n\n")

  defp heading(text),
    do: if(text =~ ~r/^#+ +Raises\b/m, do: "## Inferred failures", else: "## Raises")

  defp body(arities, signature, hidden) do
    known = Enum.reject(arities, &(&1 == :unknown))
    errors = known |> Enum.flat_map(& &1.errors) |> Enum.uniq()
    names = for error <- Enum.sort(errors -- [:dynamic]), do: name(error, hidden)

    classes =
      for {key, verb} <- [throws: "throw", exits: "exit"],
          Enum.any?(known, &(&1[key] != :none)),
          do: verb

    unknown? = known != arities or :dynamic in errors

    can =
      cond do
        unknown? ->
          "Unknown: Litmus cannot name all that it can raise." <>
            if(names == [], do: "", else: " It can raise #{listed(names)}.")

        names != [] and classes != [] ->
          "#{listed(names)}. It can also #{listed(classes)}."

        names != [] ->
          "#{listed(names)}."

        classes != [] ->
          "No exception, but it can #{listed(classes)}."

        List.last(known).callbacks != [] ->
          "Nothing of its own."

        true ->
          "Nothing, given arguments of the right types."
      end

    if unknown?, do: can, else: can <> callbacks(List.last(arities), signature)
  end

  defp callbacks(%{callbacks: [_ | _] = positions}, signature) do
    params = parameters(signature)
    names = for position <- positions, do: Enum.at(params, position - 1) || "argument #{position}"
    " It passes on a failure of code that it is given in #{listed(names)}."
  end

  defp callbacks(_info, _signature), do: ""

  defp parameters(signature) do
    case Code.string_to_quoted(signature || "", warnings: false) do
      {:ok, {_name, _meta, params}} when is_list(params) -> Enum.map(params, &parameter/1)
      _other -> []
    end
  end

  defp parameter({:\\, _meta, [param, _default]}), do: parameter(param)
  defp parameter({name, _meta, nil}) when name != :_, do: "`#{name}`"
  defp parameter(_pattern), do: nil

  defp name(exception, hidden),
    do: if(exception in hidden, do: inspect(exception), else: "`#{inspect(exception)}`")

  defp listed([one]), do: one
  defp listed(items), do: "#{items |> Enum.drop(-1) |> Enum.join(", ")} or #{List.last(items)}"
end
