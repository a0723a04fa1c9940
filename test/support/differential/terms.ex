defmodule Litmus.Differential.Terms do
  @moduledoc false
  # Random terms, drawn with the calling process's seed. Each is clean as a callback: its funs
  # never fail and its structs are valid, so any failure is the library's own.

  alias Litmus.Differential.Samples

  @atoms ~w(a b ok error nil true false undefined infinity all none first cont halt pop asc desc
            utf8 latin1 unicode second microsecond day default global trim binary 日本)a

  @integers [0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 7, 10, 12, 16, 31, 37, 60, 97, 255, 256, 2024] ++
              [-1, -1, -2, -3, -10, -400, 10_000, 0xD800]

  @floats [0.0, 1.0, -1.0, 0.5, -2.5, 3.14159, 1.0e-320, 1.0e20, 1.7e308, -1.7e308]

  @strings [
             "",
             "",
             "a",
             "b",
             "ab",
             "abc",
             "a b c",
             " a ",
             "a,b",
             "A\r\nb\n",
             "é",
             "e\u0301",
             "日本"
           ] ++
             ["👩‍👩‍👧", "ΑΣ", "0", "1", "-12", "ff", "1.5", "1.0e400", "1e3", "12px", "\0", "\\"] ++
             ["YQ==", "YQ", "61", "ME======", "C4======", "====", "%", "%zz", "%41", "%ff", "\\1"] ++
             [
               "a=1&b=2",
               "http://u:p@example.com:80/a/../b?q=1#f",
               "//h",
               "/a/b.c",
               "../x",
               "a:b:"
             ] ++
             ["http://[::1", "http://h:x", "(", "a*", "(?<n>a)|(b)", "^$", "i", "u", "\\g{9}"] ++
             ["1.2.3", "1.0.0-rc.1+b", "~> 1.2", ">= 1.0.0 and < 2.0.0", "--a", "-b", "--n=1"] ++
             ["2024-02-29", "2023-02-29", "-0001-01-01", "23:59:59.5", "24:00:00", "P1DT2H"] ++
             ["2024-02-29T23:59:59", "2024-02-29T23:59:59Z", "9999-12-31T23:59:59-01:00"] ++
             ["Etc/UTC", "Etc/UTC", "Europe/Paris", "%Y-%m-%d %H:%M %z %a %B", "~p ~s", "~d~n"] ++
             [~S({"a": [1, 2.0, null]}), ~S("\ud800"), String.duplicate("9", 400)]

  @raw [<<255>>, <<"a", 0xC3>>, <<0xED, 0xA0, 0x80>>, <<0, 1, 2, 3>>, <<131, 97, 1>>]

  @spec pick([value, ...]) :: value when value: term
  def pick(values), do: Enum.at(values, :rand.uniform(length(values)) - 1)

  @spec one_in?(pos_integer) :: boolean
  def one_in?(count), do: :rand.uniform(count) == 1

  @spec several(non_neg_integer, (() -> value)) :: [value] when value: term
  def several(least, draw), do: for(_ <- 1..(least + pick([0, 0, 1, 1, 2, 3]))//1, do: draw.())

  def atom, do: pick(@atoms)
  def float, do: pick(@floats)
  def string, do: pick(@strings)
  def binary, do: if(one_in?(6), do: pick(@raw), else: string())

  def integer do
    if one_in?(40), do: pick([1, -1]) * pick([2 ** 70, 10 ** 400]), else: pick(@integers)
  end

  @spec any(non_neg_integer) :: term
  def any(depth \\ 2)

  def any(0), do: pick([&atom/0, &atom/0, &integer/0, &integer/0, &binary/0, &float/0]).()

  def any(depth) do
    inner = fn -> any(depth - 1) end

    case :rand.uniform(22) do
      1 -> List.to_tuple(several(0, inner))
      2 -> {inner.(), inner.()}
      3 -> Map.new(several(0, fn -> {any(0), inner.()} end))
      4 -> several(1, fn -> {atom(), inner.()} end)
      5 -> several(1, fn -> pick([inner, fn -> {atom(), any(0)} end]).() end) ++ any(0)
      6 -> String.to_charlist(string())
      7 -> several(1, &integer/0)
      8 -> several(1, &binary/0)
      9 -> fun(pick([0, 1, 1, 2, 2, 3]), several(1, inner))
      10 -> pick([<<1::3>>, self(), make_ref(), [], %{}, {}])
      n when n in 11..12 -> Samples.any()
      n when n in 13..15 -> several(0, inner)
      _ -> any(0)
    end
  end

  @doc """
  A fun that returns one of the results, chosen by its arguments. Every fun of two arguments is
  an `Enumerable`, so when one is called as such it keeps to that protocol, and is empty.
  """
  @spec fun(arity, [term, ...]) :: fun
  def fun(arity, results) do
    answer = &Enum.at(results, :erlang.phash2(&1, length(results)))

    case arity do
      0 -> fn -> answer.([]) end
      1 -> answer
      2 -> &if(command?(&1), do: Enumerable.reduce([], &1, &2), else: answer.({&1, &2}))
      3 -> &answer.({&1, &2, &3})
      4 -> &answer.({&1, &2, &3, &4})
      _ -> &answer.({&1, &2, &3, &4, &5})
    end
  end

  defp command?(acc), do: match?({command, _} when command in [:cont, :halt, :suspend], acc)

  @doc "The value with one part of it replaced. A struct keeps its name, keys and calendar."
  @spec spoil(term) :: term
  def spoil(%_{} = struct) when map_size(struct) > 1 do
    key = pick(Map.keys(struct) -- [:__struct__, :calendar])
    Map.update!(struct, key, &spoil/1)
  end

  # The VM trusts the parts of a compiled pattern, and can crash on wrong ones.
  def spoil({:re_pattern, _, _, _, _}), do: any(1)

  def spoil(tuple) when tuple_size(tuple) > 0 do
    index = :rand.uniform(tuple_size(tuple)) - 1
    put_elem(tuple, index, spoil(elem(tuple, index)))
  end

  def spoil([head | tail]),
    do: if(one_in?(2), do: [spoil(head) | tail], else: [head | spoil(tail)])

  def spoil(_value), do: any(1)
end
