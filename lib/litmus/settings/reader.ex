defmodule Litmus.Settings.Reader do
  @moduledoc false
  # Reads `.litmus.exs`:
  #
  #     [
  #       assume: [{{Codec, :decode, 1}, raises: [ArgumentError], tags: [:nif]}],
  #       ignore: [{"LIT101", &Shop.total/1}, "LIT103"],
  #       unchecked: [DBConnection.ConnectionError, :exit],
  #       models: ["models/codec.json"],
  #       closed_world: false
  #     ]

  import Litmus.Settings.Syntax

  alias Litmus.Base.{Bound, Catalogue, Compiler}

  @typedoc """
  `subject` is the function or module as written, if the entry is about one. `value` is what
  `Litmus.Settings` holds.
  """
  @type entry :: %{
          key: :assume | :ignore | :unchecked | :models | :closed_world,
          subject: mfa | module | nil,
          value: term,
          file: Path.t(),
          line: pos_integer
        }

  @keys [:assume, :ignore, :unchecked, :models, :closed_world]

  @examples %{
    assume: "{&Codec.decode/1, raises: [ArgumentError]}",
    ignore: ~s({"LIT101", &Shop.total/1}),
    unchecked: "DBConnection.ConnectionError",
    models: ~s("models/codec.json")
  }

  @spec read([Path.t()]) :: {:ok, [entry]} | {:error, String.t()}
  def read(files) do
    entries = Enum.flat_map(files, &entries/1)
    assumed = Enum.filter(entries, &(&1.key == :assume))

    with [entry | _others] <- assumed -- Enum.uniq_by(assumed, &elem(&1.value, 0)),
         do: fail(entry, "#{inspect(entry.subject)} is assumed twice. Keep one entry")

    {:ok, entries}
  catch
    {:invalid, message} -> {:error, message}
  end

  defp entries(file) do
    place = %{file: file, line: 1}

    case parse(file) do
      {:__block__, _meta, []} ->
        []

      quoted ->
        for {key, value, place} <- pairs(quoted, @keys, place),
            item <- values(key, value, place) do
          place = at(item, place)
          {subject, value} = entry(key, item, place)
          Map.merge(place, %{key: key, subject: subject, value: value})
        end
    end
  end

  defp values(:closed_world, value, _place), do: [value]

  defp values(key, list, place),
    do: items(list, place, "#{key}: takes a list, such as [#{@examples[key]}]")

  defp entry(:assume, {:literal, _meta, [{subject, summary}]}, place) do
    subject = subject(subject, place)

    given =
      for {key, value, place} <- pairs(summary, [:raises, :tags], place),
          into: %{},
          do: {key, field(key, data(value, place), place)}

    unless Map.has_key?(given, :raises),
      do: fail(place, "an assumption needs raises:, which is [] for code that cannot fail")

    target = if is_atom(subject), do: subject, else: Compiler.compiled_call(subject)
    {subject, {target, Map.put_new(given, :tags, [])}}
  end

  defp entry(:ignore, item, place) do
    case data(item, place) do
      {code, _subject} when is_binary(code) or is_atom(code) ->
        subject = item |> pair() |> elem(1) |> subject(place)
        {subject, {code(code, place), subject}}

      code when is_binary(code) or is_atom(code) ->
        {nil, {code(code, place), nil}}

      _other ->
        malformed(:ignore, item, place)
    end
  end

  defp entry(:unchecked, item, place) do
    case Bound.read([data(item, place)], "unchecked:") do
      {:ok, [failure]} -> {nil, failure}
      {:error, message} -> fail(place, message)
    end
  end

  defp entry(:models, {:literal, _meta, [name]}, place) when is_binary(name) do
    path = Path.expand(name, Path.dirname(place.file))

    case File.stat(path) do
      {:ok, %{type: :regular}} ->
        {nil, path}

      {:ok, _folder} ->
        fail(place, "the model #{inspect(name)} is not a file. Name each file")

      {:error, reason} ->
        fail(place, "cannot read the model #{inspect(name)}: #{:file.format_error(reason)}")
    end
  end

  defp entry(:closed_world, {:literal, _meta, [value]}, _place) when is_boolean(value),
    do: {nil, value}

  defp entry(:closed_world, other, place),
    do: fail(place, "closed_world: is true or false, got: #{show(other)}")

  defp entry(key, other, place), do: malformed(key, other, place)

  @spec malformed(atom, Macro.t(), Litmus.Settings.Syntax.place()) :: no_return
  defp malformed(key, item, place),
    do: fail(place, "an entry of #{key}: looks like #{@examples[key]}, got: #{show(item)}")

  # `LIT101` with no colon is an alias.
  defp code(code, place) do
    case code |> to_string() |> String.replace_prefix("Elixir.", "") |> Catalogue.by_code() do
      {:ok, %{rule: :unused_setting, code: code}} ->
        fail(place, "#{code} cannot be ignored. Remove the entry")

      {:ok, entry} ->
        entry.code

      {:error, message} ->
        fail(place, message)
    end
  end

  defp field(:raises, value, place) do
    case Bound.read(value, "raises:") do
      {:ok, bound} -> bound
      {:error, message} -> fail(place, message)
    end
  end

  defp field(:tags, tags, place) do
    if is_list(tags) and Enum.all?(tags, &is_atom/1),
      do: tags,
      else: fail(place, "tags: takes a list of tags, such as [:io], got: #{inspect(tags)}")
  end

  defp subject(quoted, place) do
    case data(quoted, place) do
      {module, name, arity} = mfa when is_atom(module) and is_atom(name) and arity in 0..255 ->
        mfa

      module when is_atom(module) and module not in [nil, true, false] ->
        module

      other ->
        fail(
          place,
          "expected a module, &Shop.total/1 or {Shop, :total, 1}, got: #{inspect(other)}"
        )
    end
  end
end
