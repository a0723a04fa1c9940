defmodule Litmus.Analysis.LintsTest do
  use ExUnit.Case

  alias Litmus.Test.StandIn

  defp lints(body, others \\ "") do
    build = StandIn.new("defmodule Vendor do\nend", "defmodule App do\n#{body}end\n#{others}")

    module = StandIn.module(build, "App")

    {:ok, %{^module => {:ok, answer}}} =
      Litmus.Engine.lints([module], [contradictions: true] ++ StandIn.options(build))

    for function <- answer.functions, lint <- function.lints, do: {function.name, lint}
  end

  test "a missing variant is one that something produces, and that is named" do
    assert [
             {:pay,
              {:missing_variants, 4, :case, :inferred, [missing], {{_app, :charge, 1}, 4}, _maker}}
           ] =
             lints("""
             def charge(cents), do: if(cents > 100, do: {:confirm, cents}, else: :ok)
             def pay(cents) do
               case charge(cents), do: (:ok -> "paid")
             end
             """)

    assert Macro.to_string(missing) == "{:confirm, _}"
  end

  test "a call can only fail though its callee is long, if that fails at once" do
    rest = String.duplicate("Process.put(:hits, {hits, self()})\n", 400)

    assert [{:none, {:can_only_fail, 2, [%{effect: {:error, FunctionClauseError}}]}}] =
             lints("""
             def none, do: page(%{})
             def hits(%{"hits" => hits}), do: hits

             def page(response) do
               hits = hits(response)
               #{rest}
             end
             """)
  end

  test "clauses that leave out only what cannot come are not findings" do
    assert lints("""
           def name(atom) when is_atom(atom) and not is_nil(atom), do: Atom.to_string(atom)
           def name(text) when is_binary(text), do: text
           def same?(x, x), do: true
           def same?(_x, _y), do: false

           def host(box) do
             with {:ok, %URI{host: host}} <- open(box), do: host, else: (:empty -> nil)
           end

           defp open(box), do: if(box.full, do: {:ok, box.uri}, else: :empty)
           def queue, do: (case Process.info(self(), :heap_size), do: ({_item, words} -> words))
           def keys(map), do: (case map && Map.keys(map), do: (nil -> 0; [] -> 0; [_ | _] -> 1))
           def up, do: word(:up)
           def child(spec), do: (case Supervisor.start_child(:s, spec), do: ({:ok, _} -> 1; {:error, _} -> 2))
           def slow(fun), do: (case Task.yield(Task.async(fun), 5), do: ({:ok, _} -> 1; nil -> 2))
           defp word(way), do: (case way, do: (:up -> "+"))
           """) == []
  end

  test "a path that can only fail is a finding, unless it fails on purpose" do
    found =
      lints("""
      def lines(path), do: path |> File.read() |> String.split("\\n")
      def read(path), do: with({:error, reason} <- File.read(path), do: "failed: " <> reason)
      def refuse(why), do: raise(ArgumentError, why)
      def read!(path), do: with({:error, reason} <- File.read(path), do: refuse(inspect(reason)))
      """)

    assert [lines: {:can_only_fail, 2, _}, read: {:can_only_fail, 3, _}] = Enum.sort(found)
  end

  test "a call on a module is not at fault because its implementations only fail" do
    others = """
    defmodule App.Store do
      @callback stand_in_load(term) :: term
    end

    defmodule App.Empty do
      @behaviour App.Store
      def stand_in_load(id), do: Map.fetch!(%{}, id)
    end
    """

    assert lints("def load(id), do: Process.get(:store).stand_in_load(id)\n", others) == []
  end

  test "a spec is contradicted by a variant that it leaves out, or by never returning" do
    found =
      lints("""
      @spec find(map) :: {:ok, term}
      def find(map), do: Map.fetch(map, :id)
      @spec stop() :: :ok
      def stop, do: exit(:done)
      @spec halt() :: no_return
      def halt, do: exit(:done)
      """)

    assert [find: {:contradicted_spec, _, [:error]}, stop: {:contradicted_spec, _, []}] =
             Enum.sort(found)
  end

  test "a dead handler that is near a real reason suggests that" do
    assert [{:go, {:dead_handler, _line, :catch, [], {:throw, near}}}] =
             lints("""
             def go(x) do
               if x, do: throw({:notsup, x, 1})
             catch
               :notsup -> nil
             end
             """)

    assert Macro.to_string(near) =~ "{:notsup, _, "
  end

  test "a `with` of several steps names the one that gives the missing variant" do
    assert [{:go, {:missing_variants, _line, :with, _by, [:error], {callee, 4}, _maker}}] =
             lints("""
             def go(path, map) do
               with {:ok, text} <- File.read(path),
                    {:ok, value} <- Map.fetch(map, text) do
                 value
               else
                 {:error, _reason} -> nil
               end
             end
             """)

    # Before Elixir 1.20, the compiler inlines the call.
    assert callee in [{:maps, :find, 2}, {Map, :fetch, 2}]
  end

  test "a recursive callee's variant counts only if this call can give it" do
    assert [{:first, {:missing_variants, _line, :case, _by, [:error], _source, _maker}}] =
             lints("""
             def first(list), do: (case find(list), do: ({:ok, item} -> item))
             defp find([]), do: :error
             defp find([item | rest]), do: if(item, do: {:ok, item}, else: find(rest))

             def all(list) when is_list(list), do: (case take(list, 0, :infinity), do: ({:done, count} -> count))
             defp take([], count, _most), do: {:done, count}
             defp take([_ | rest], count, most) when count < most, do: take(rest, count + 1, most)
             defp take(rest, _count, _most), do: {:more, rest}
             """)
  end

  test "no finding rests on a variant that the callee's state or a private caller rules out" do
    assert [] ==
             lints("""
             def inflate(z, data) do
               case :zlib.safeInflate(z, data), do: ({:continue, out} -> out; {:finished, out} -> out)
             end

             def ending(text), do: (case Regex.run(~r/\\r\\n|\\n|$/, text), do: ([found] -> found))

             def stream(%{socket: socket}, {:tcp, socket, data}), do: {:ok, data}
             def stream(_conn, _message), do: :unknown

             def wait(%{socket: socket} = conn),
               do: (receive do: ({:tcp, ^socket, _data} = message -> handle(conn, message)))

             defp handle(conn, message), do: (case stream(conn, message), do: ({:ok, data} -> data))

             def ciphers(old?), do: if(old?, do: :lists.of_an_older_release(1), else: [])
             """)
  end
end
