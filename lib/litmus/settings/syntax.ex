defmodule Litmus.Settings.Syntax do
  @moduledoc false
  # Reads Elixir source as data. A fault is thrown as `{:invalid, message}`, with its line.
  #
  # The file is parsed and never run. It is read in the middle of compiles, it must mean the same
  # in every environment, and the syntax tree gives each complaint a line.

  alias Litmus.Base.{Compiler, Options, TextFile}
  alias Litmus.Wording.Source

  @type place :: %{:file => Path.t(), :line => pos_integer, optional(atom) => term}

  @spec parse(Path.t()) :: Macro.t()
  def parse(file) do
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

  @doc "The items of a keyword list that may have each of the keys once."
  @spec pairs(Macro.t(), [atom, ...], place) :: [{atom, Macro.t(), place}]
  def pairs(quoted, keys, place) do
    names = Enum.map(keys, &"#{&1}:")
    expected = "expected a keyword list with #{listed(names, "or")}"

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
            "unknown key #{inspect(key)}.#{hint} The keys are #{listed(names, "and")}"
          )
      end
    end)
  end

  @spec pair(Macro.t()) :: {Macro.t(), Macro.t()} | nil
  def pair({:literal, _meta, [{key, value}]}), do: {key, value}
  def pair({key, value}), do: {key, value}
  def pair(_other), do: nil

  @doc "The items of a list. `expected` is the complaint about anything else."
  @spec items(Macro.t(), place, String.t()) :: [Macro.t()]
  def items({:literal, _meta, [items]}, _place, _expected) when is_list(items), do: items
  def items(items, _place, _expected) when is_list(items), do: items

  def items(other, place, expected),
    do: fail(at(other, place), "#{expected}, got: #{show(other)}")

  @doc "The value of a literal. A capture such as `&Shop.total/1` is `{Shop, :total, 1}`."
  @spec data(Macro.t(), place) :: term
  def data({:literal, _meta, [value]}, place), do: data(value, place)
  def data({:{}, _meta, items}, place), do: items |> data(place) |> List.to_tuple()
  def data({left, right}, place), do: {data(left, place), data(right, place)}
  def data(items, place) when is_list(items), do: Enum.map(items, &data(&1, place))

  def data({:__aliases__, _meta, [first | _] = parts}, _place) when is_atom(first),
    do: Module.concat(parts)

  def data({:&, _, [{:/, _, [{{:., _, [module, name]}, _, []}, arity]}]}, place),
    do: {data(module, place), name, data(arity, place)}

  def data({_form, _meta, _args} = code, place) do
    fail(
      at(code, place),
      "this file holds data and is not run, got: #{show(code)}. Write a function as &Shop.total/1"
    )
  end

  def data(scalar, _place), do: scalar

  @spec at(Macro.t(), place) :: place
  def at({_form, meta, _args}, place), do: %{place | line: meta[:line] || place.line}
  def at({key, _value}, place), do: at(key, place)
  def at(_other, place), do: place

  @spec show(Macro.t()) :: String.t()
  def show(quoted) do
    quoted
    |> Macro.postwalk(&with({:literal, _meta, [value]} <- &1, do: value))
    |> Macro.to_string()
  end

  @spec fail(place, String.t()) :: no_return
  def fail(place, message),
    do: throw({:invalid, "#{Source.location(place.file, place.line)}: #{message}"})

  defp listed(names, word) do
    {others, [last]} = Enum.split(names, -1)
    "#{Enum.join(others, ", ")} #{word} #{last}"
  end
end
