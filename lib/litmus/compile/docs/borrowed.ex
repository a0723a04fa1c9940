defmodule Litmus.Compile.Docs.Borrowed do
  @moduledoc false
  # Tools describe an undocumented delegate or callback by the docs of another function, and stop
  # once it has a section. This is the text that takes their place. It links to nothing hidden,
  # which ExDoc would warn of.

  @typedoc "The text for each callback, by name and arity."
  @type callbacks :: %{{atom, arity} => String.t()}

  @spec of_delegate(mfa) :: String.t()
  def of_delegate({module, name, arity}) do
    case List.keyfind(shown(module), {:function, name, arity}, 0) do
      nil -> ""
      _entry -> "See `#{Exception.format_mfa(module, name, arity)}`."
    end
  end

  @doc "Only a summary is taken, since `doctest` would run the examples as the user's own."
  @spec of_behaviour(module) :: callbacks
  def of_behaviour(behaviour) do
    for {{:callback, name, arity}, _anno, _signature, doc, _meta} <- shown(behaviour),
        into: %{} do
      link = "Callback implementation for `c:#{Exception.format_mfa(behaviour, name, arity)}`."
      {{name, arity}, summary(doc, behaviour) <> link}
    end
  end

  defp summary(%{"en" => text}, behaviour) when is_binary(text) do
    [first | _others] = String.split(text, "\n\n", parts: 2)

    # A link to a callback or a type is relative to the module that it was written in.
    linked =
      Regex.replace(~r/`([ct]):([a-z_][\w?!]*\/\d)/, first, "`\\1:#{inspect(behaviour)}.\\2")

    if first =~ "iex>", do: "", else: String.trim(linked) <> "\n\n"
  end

  defp summary(_none, _behaviour), do: ""

  defp shown(module) do
    case Code.fetch_docs(module) do
      {:docs_v1, _anno, _language, _format, doc, _meta, entries} when doc != :hidden ->
        Enum.reject(entries, &(elem(&1, 3) == :hidden))

      _hidden_or_none ->
        []
    end
  end
end
