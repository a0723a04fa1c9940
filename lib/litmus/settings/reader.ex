defmodule Litmus.Settings.Reader do
  @moduledoc false
  # Reads `.litmus.exs`:
  #
  #     [
  #       assume: [{{Codec, :decode, 1}, raises: [ArgumentError], tags: [:nif]}],
  #       ignore: [{"LIT101", {Shop, :total, 1}}]
  #     ]
  #
  # The file is parsed and never run. It is read in the middle of compiles, it must mean the same
  # in every environment, and the syntax tree gives each complaint a line.

  alias Litmus.Base.{Bound, Catalogue, Compiler, Options, TextFile}
  alias Litmus.Wording.Source

  @typedoc "`subject` is the function or module as written, and `value` what `Litmus.Settings` holds."
  @type entry :: %{
          key: :assume | :ignore,
          subject: mfa | module,
          value: term,
          file: Path.t(),
          line: pos_integer
        }

  @examples %{
    assume: "{{Codec, :decode, 1}, raises: [ArgumentError]}",
    ignore: ~s({"LIT101", {Shop, :total, 1}})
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
        for {key, value, place} <- pairs(quoted, [:assume, :ignore], place),
            item <- items(value, place, "#{key}: takes a list, such as [#{@examples[key]}]") do
          place = at(item, place)
          {subject, value} = entry(key, item, place)
          Map.merge(place, %{key: key, subject: subject, value: value})
        end
    end
  end

  defp parse(file) do
    # Wrapping each literal gives it a line.
    opts = [file: file, warnings: false, literal_encoder: &{:ok, {:literal, &2, [&1]}}]
    text = with {:error, message} <- TextFile.read(file), do: throw({:invalid, message})

    case Compiler.quietly(fn -> Code.string_to_quoted(elem(text, 1), opts) end) do
      {:ok, quoted} ->
        quoted

      {:error, {meta, {before, later}, token}} ->
        fail(%{file: file, line: meta[:line]}, "#{before}#{token}#{later}")

      {:error, {meta, message, token}} ->
        fail(%{file: file, line: meta[:line]}, "#{message}#{token}")
    end
  end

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

  defp entry(:ignore, {:literal, _meta, [{{:literal, _, [code]}, subject}]}, place)
       when is_binary(code) do
    subject = subject(subject, place)

    case Catalogue.by_code(code) do
      {:ok, %{rule: :unused_setting}} ->
        fail(place, "#{code} cannot be ignored. Remove the entry")

      {:ok, entry} ->
        {subject, {entry.code, subject}}

      {:error, message} ->
        fail(place, message)
    end
  end

  defp entry(key, other, place),
    do: fail(place, "an entry of #{key}: looks like #{@examples[key]}, got: #{show(other)}")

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
        fail(place, "expected a module or {module, function, arity}, got: #{inspect(other)}")
    end
  end

  defp pairs(quoted, keys, place) do
    names = Enum.map(keys, &"#{&1}:")
    expected = "expected a keyword list with #{Enum.join(names, " or ")}"

    Enum.reduce(items(quoted, place, expected), [], fn item, pairs ->
      {key, value} = pair(item) || fail(at(item, place), "#{expected}, got: #{show(item)}")
      place = at(key, place)
      key = data(key, place)

      cond do
        List.keymember?(pairs, key, 0) ->
          fail(place, "the key #{inspect(key)} is given twice. Join the two")

        key in keys ->
          pairs ++ [{key, value, place}]

        true ->
          hint = Options.did_you_mean(inspect(key), Enum.map(keys, &inspect/1))

          fail(
            place,
            "unknown key #{inspect(key)}.#{hint} The keys are #{Enum.join(names, " and ")}"
          )
      end
    end)
  end

  defp pair({:literal, _meta, [{key, value}]}), do: {key, value}
  defp pair({key, value}), do: {key, value}
  defp pair(_other), do: nil

  defp items({:literal, _meta, [items]}, _place, _expected) when is_list(items), do: items
  defp items(items, _place, _expected) when is_list(items), do: items

  defp items(other, place, expected),
    do: fail(at(other, place), "#{expected}, got: #{show(other)}")

  defp data({:literal, _meta, [value]}, place), do: data(value, place)
  defp data({:{}, _meta, items}, place), do: items |> data(place) |> List.to_tuple()
  defp data({left, right}, place), do: {data(left, place), data(right, place)}
  defp data(items, place) when is_list(items), do: Enum.map(items, &data(&1, place))

  defp data({:__aliases__, _meta, [first | _] = parts}, _place) when is_atom(first),
    do: Module.concat(parts)

  defp data({_form, _meta, _args} = code, place) do
    fail(
      at(code, place),
      "this file holds data and is not run, got: #{show(code)}. Write a function as {Shop, :total, 1}"
    )
  end

  defp data(scalar, _place), do: scalar

  defp at({_form, meta, _args}, place), do: %{place | line: meta[:line] || place.line}
  defp at({key, _value}, place), do: at(key, place)
  defp at(_other, place), do: place

  defp show(quoted) do
    quoted
    |> Macro.postwalk(&with({:literal, _meta, [value]} <- &1, do: value))
    |> Macro.to_string()
  end

  @spec fail(map, String.t()) :: no_return
  defp fail(place, message),
    do: throw({:invalid, "#{Source.location(place.file, place.line)}: #{message}"})
end
