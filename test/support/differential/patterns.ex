defmodule Litmus.Differential.Patterns do
  @moduledoc false
  # Random patterns and guards as source text. They draw on few values, so that they often match.

  import Litmus.Differential.Terms, only: [pick: 1, one_in?: 1]

  @literals ~w(:a :ok :error nil true false 0 1 2 -1 1.0 "" "s" "12" [] %{})

  @nested [
            ~S({_, _}),
            ~S({:ok, _}),
            ~S({:error, _}),
            ~S({:a, _}),
            ~S([_ | _]),
            ~S([_]),
            ~S([_, _])
          ] ++
            [~S(%{a: _}), ~S(%URI{host: _}), ~S(%KeyError{key: _}), ~S(_ = _)]

  @tests ~S"""
         is_atom(_); is_integer(_); is_list(_); is_map(_); is_tuple(_); is_binary(_); is_number(_)
         is_function(_, 1); is_nil(_); is_struct(_); is_exception(_); is_map_key(_, :a); _; _ > 0
         _ <= 1; _ == 1; _ === 1; _ != 0; _ !== :a; _ == _; _ in [:a, :ok]; _ in 0..1; _.a == 1
         length(_) > 1; tuple_size(_) == 2; map_size(_) == 0; hd(_) == 1; elem(_, 0) == :ok
         byte_size(_) > 0; div(1, _) == 1; _ + 1 > 1; _ != []
         """
         |> String.split([";", "\n"], trim: true)

  @spec literal() :: String.t()
  def literal, do: pick(@literals)

  @doc "A name that is not yet in use in this process."
  @spec variable() :: String.t()
  def variable do
    count = Process.get(__MODULE__, 0)
    Process.put(__MODULE__, count + 1)
    "v#{count}"
  end

  @doc "A pattern that may pin one of these variables, and those that it binds."
  @spec pattern([String.t()], integer) :: {String.t(), [String.t()]}
  def pattern(known, depth \\ 2) do
    case :rand.uniform(if depth > 0, do: 14, else: 7) do
      n when n <= 2 -> {literal(), []}
      3 when known != [] -> {pick(["^#{pick(known)}", "_"]), []}
      n when n <= 7 -> binding_in("_")
      8 -> binding_in(pick([~S("s" <> _), ~S(<<_>>), ~S(%_{})]))
      _ -> nested(pick(@nested), known, depth - 1)
    end
  end

  @spec guard([String.t(), ...]) :: String.t()
  def guard(known) do
    test = fn -> "(#{Regex.replace(~r/\b_\b/, pick(@tests), fn _ -> pick(known) end)})" end

    cond do
      one_in?(5) -> "not #{test.()}"
      one_in?(3) -> "#{test.()} #{pick(~w(and or when))} #{test.()}"
      true -> test.()
    end
  end

  defp binding_in(template) do
    name = variable()
    {String.replace(template, "_", name), [name]}
  end

  defp nested(template, known, depth) do
    [first | rest] = String.split(template, "_")

    {text, bound} =
      Enum.reduce(rest, {first, []}, fn piece, {text, bound} ->
        {inner, more} = pattern(known, depth)
        {text <> inner <> piece, bound ++ more}
      end)

    {"(#{text})", bound}
  end
end
