defmodule Litmus.Differential.Subjects do
  @moduledoc false
  # The functions that are safe to call with any arguments. The list does not come from Litmus's
  # own levels, since one wrong level would then run a side effect with random arguments.

  alias Litmus.Whitelist.Entries

  @core [Access, Atom, Base, Bitwise, Enum, Float, Integer, Keyword, List, Map, MapSet, Range] ++
          [Regex, String, Tuple, URI, Version, Date, Time, NaiveDateTime, DateTime]

  @elixir [Calendar, Calendar.ISO, Duration, Function, Inspect.Algebra, JSON, Kernel] ++
            [
              OptionParser,
              Path,
              Stream,
              Collectable,
              Enumerable,
              Inspect,
              List.Chars,
              String.Chars
            ]

  @erlang ~w(array base64 binary calendar dict erlang filename gb_sets gb_trees io_lib json lists
             maps math orddict ordsets proplists queue re sets string unicode uri_string)a

  # All but `apply` of those in `:erlang` crash some version of the VM on some arguments.
  @unsafe %{
    :erlang => ~w(apply decode_packet fun_info_mfa port_to_list term_to_binary term_to_iovec)a,
    Kernel => ~w(apply send spawn spawn_link spawn_monitor)a,
    Path => ~w(wildcard safe_relative safe_relative_to)a,
    Stream => ~w(interval timer)a,
    :filename => ~w(basedir find_src)a
  }

  @doc "The modules whose answers the accuracy targets are about."
  @spec core() :: [module]
  def core, do: @core

  @doc "Those of the tested modules that this toolchain has."
  @spec modules() :: [module]
  def modules, do: Enum.filter(@core ++ @elixir ++ @erlang, &Code.ensure_loaded?/1)

  @spec functions(module) :: [mfa]
  def functions(module),
    do: Enum.reject(candidates(module), &(elem(&1, 1) in Map.get(@unsafe, module, [])))

  @doc "A module's exported functions, without macros and those that the compiler adds."
  @spec public(module) :: [mfa]
  def public(module) do
    for {name, arity} <- Enum.sort(module.module_info(:exports)),
        public_name?(name),
        do: {module, name, arity}
  end

  @spec public_name?(atom) :: boolean
  def public_name?(name) do
    name not in [:module_info, :behaviour_info, :impl_for, :impl_for!] and
      not String.starts_with?(Atom.to_string(name), ["MACRO-", "__"])
  end

  defp candidates(:erlang) do
    for {{:erlang, name, arity} = mfa, %{file: "erlang_terms"}} <- Entries.all(),
        function_exported?(:erlang, name, arity),
        do: mfa
  end

  defp candidates(module), do: public(module)
end
