defmodule Litmus.Whitelist.Claims do
  @moduledoc false
  # Holds one entry to one call. Callers rest on more than the names of its exceptions: a handler
  # on the raw reason, a `case` on `returns`, and a strict block on `takes`.

  alias Litmus.Differential.Sandbox
  alias Litmus.Whitelist.{Entries, Shape}

  # What the format says that each form adds to the entry's own defects.
  @bad_fun "{:badfun, _} | {:badarity, _}"
  @no_implementation "%Protocol.UndefinedError{} | :function_clause"
  @bad_text "%ArgumentError{} | %UnicodeConversionError{}"
  @implied Map.new(
             [
               call: @bad_fun,
               escape: @bad_fun,
               each: @no_implementation,
               some: @no_implementation,
               pass: @no_implementation,
               count: @no_implementation,
               member: @no_implementation,
               slice: @no_implementation,
               into: "#{@no_implementation} | %ArgumentError{}",
               string: "#{@no_implementation} | #{@bad_text}",
               charlist: "#{@no_implementation} | #{@bad_text}"
             ],
             fn {form, text} -> {form, Shape.parse(text)} end
           )

  @doc "The claim of the entry that this outcome breaks, if any."
  @spec broken(Entries.entry(), [term], Sandbox.outcome()) :: String.t() | nil
  def broken(entry, args, outcome) do
    entry = Entries.for_call(entry, args)
    # What another function fails with is that function's claim.
    unless delegates?(entry) and match?({:failed, _, _, _}, outcome),
      do: check(entry, args, outcome)
  end

  @doc "Whether a full entry leaves this reason out of the errors of this call."
  @spec defect_only?(Entries.entry(), [term], term) :: boolean
  def defect_only?(entry, args, reason) do
    entry = Entries.for_call(entry, args)

    not (entry[:infer] == true or delegates?(entry) or
           listed?(reason, Map.get(entry, :errors, []), args))
  end

  defp check(entry, args, {:returned, value}) do
    cond do
      Shape.fits?(value, Map.get(entry, :returns, {:any, [], nil}), args) ->
        check_stream(entry, args, value)

      enumerates_improper_list?(entry, args) ->
        nil

      true ->
        "returns"
    end
  end

  defp check(%{infer: true} = entry, args, {:failed, :error, reason, _name}) do
    if takes?(entry, args) and is_map_key(entry, :errors) and
         not listed?(reason, entry.errors, args),
       do: "takes"
  end

  defp check(%{infer: true}, _args, _outcome), do: nil

  defp check(entry, args, {:failed, :error, reason, _name}) do
    cond do
      listed?(reason, Map.get(entry, :errors, []) ++ implied(entry), args) -> nil
      reason == :undef and calls_module?(entry) -> nil
      not listed?(reason, Map.get(entry, :defects, []), args) -> "errors and defects"
      takes?(entry, args) -> "takes"
      true -> nil
    end
  end

  defp check(entry, args, {:failed, class, value, _name}) do
    field = if class == :throw, do: :throws, else: :exits
    unless listed?(value, Map.get(entry, field, []), args), do: Atom.to_string(field)
  end

  defp check(_entry, _args, cut_short) when cut_short in [:stopped, :timeout], do: nil

  defp check_stream(%{returns: {:stream, _, nil}, lazy: lazy}, args, stream) do
    elements = Map.update(lazy, :returns, [{:any, [], nil}], &[&1])

    if claim = check(elements, args, Sandbox.run(Enum, :take, [stream, 5])),
      do: "lazy " <> claim
  end

  defp check_stream(_entry, _args, _value), do: nil

  # The format assumes that an enumerable list is proper where its tail is handed back unread.
  defp enumerates_improper_list?(entry, args) do
    Enum.any?(Shape.forms(code(entry)), &(&1 in [:each, :slice])) and
      Enum.any?(args, &(is_list(&1) and List.improper?(&1)))
  end

  defp takes?(entry, args), do: is_map_key(entry, :takes) and Shape.all_fit?(args, entry.takes)

  defp listed?(reason, shapes, args), do: Enum.any?(shapes, &Shape.fits?(reason, &1, args))

  defp implied(entry), do: @implied |> Map.take(Shape.forms(code(entry))) |> Map.values()

  # An argument may name a module, such as a sorter, that does not exist.
  defp calls_module?(entry), do: :apply in Shape.forms(code(entry))

  defp delegates?(entry),
    do: Enum.any?(Map.get(entry, :calls, []), &match?({:call, _, [{:&, _, _} | _]}, &1))

  defp code(entry), do: [Map.get(entry, :returns) | Map.get(entry, :calls, [])]
end
