defmodule Litmus.Engine.RawReasons do
  @moduledoc false
  # The few raw reasons that differ between Elixir's versions, found by asking this one.

  @type t :: %{with_tag: atom, checks_struct_update: boolean, field_badmap: boolean}

  with_tag =
    case Exception.normalize(:error, {:with_clause, nil}, []) do
      %WithClauseError{} -> :with_clause
      _other -> :else_clause
    end

  field_reason =
    try do
      Enum.random([1]).field
    catch
      :error, reason -> reason
    end

  @reasons %{
    with_tag: with_tag,
    checks_struct_update:
      Exception.normalize(:error, {:badstruct, URI, nil}, []).__struct__ != ErlangError,
    field_badmap: match?({:badmap, _}, field_reason)
  }

  @spec current() :: t
  def current, do: @reasons
end
