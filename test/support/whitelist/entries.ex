defmodule Litmus.Whitelist.Entries do
  @moduledoc false
  # The whitelist as written, read without the engine, so that each claim can be held to the VM.

  alias Litmus.Test.JSON
  alias Litmus.Whitelist.Shape

  @typedoc "An entry's fields with their shapes parsed, and the `:file` that it stands in."
  @type entry :: %{optional(atom) => term}

  @doc "Every entry for a named function, once for each time that it is written."
  @spec all() :: [{mfa, entry}]
  def all do
    # Parsing every shape takes a while, and the files do not change under a test run.
    with nil <- :persistent_term.get(__MODULE__, nil),
         do: tap(parse(), &:persistent_term.put(__MODULE__, &1))
  end

  @doc ~S(Each `"*"` entry as it is written, with its module.)
  @spec wildcards() :: [{module, map}]
  def wildcards,
    do:
      for(
        path <- paths(),
        {name, %{"*" => fields}} <- functions(read(path)),
        do: {module(name), fields}
      )

  @doc "The entry as it applies to a call with these arguments."
  @spec for_call(entry, [term]) :: entry
  def for_call(entry, args) do
    chosen = Enum.find(Map.get(entry, :cases, []), %{}, &Shape.all_fit?(args, &1.when))
    Map.merge(entry, chosen)
  end

  defp paths, do: Path.wildcard(Path.expand("../../../priv/stdlib/*.json", __DIR__))

  defp parse do
    for path <- paths(),
        {module, entries} <- functions(read(path)),
        {names, fields} <- entries,
        entry = Map.put(entry(fields), :file, Path.basename(path, ".json")),
        name <- String.split(names) -- ["*"] do
      [_, function, arity] = Regex.run(~r{^(.+)/(\d+)$}, name)
      {{module(module), String.to_atom(function), String.to_integer(arity)}, entry}
    end
  end

  defp read(path),
    do: JSON.decode!(Regex.replace(~r/("[^"]*")|\s+/, File.read!(path), "\\1") <> "\n")

  defp module(":" <> name), do: String.to_atom(name)
  defp module(name), do: Module.concat([name])

  defp entry(fields),
    do: Map.new(fields, fn {name, value} -> {String.to_atom(name), field(name, value)} end)

  defp field(name, text) when name in ~w(takes when), do: Shape.parse_all(text)
  defp field("returns", text), do: Shape.parse(text)
  defp field("lazy", fields), do: entry(fields)
  defp field("cases", cases), do: Enum.map(cases, &entry/1)

  defp field(name, texts) when name in ~w(errors defects throws exits calls),
    do: Enum.map(texts, &Shape.parse/1)

  defp field(_name, value), do: value

  defp functions(%{"format" => _} = file), do: Map.get(file, "functions", %{})
  defp functions(section), do: section
end
