defmodule Litmus.Wording.Steps do
  @moduledoc false
  # Words the steps of a path.

  alias Litmus.Engine.Answer
  alias Litmus.Wording.{AnalysisError, Calls, Source}

  @patterns_shown 4

  @doc "A line such as `lib/a.ex:3: A.load/1 calls Map.fetch!/2`."
  @spec format(Answer.step(), [{module, atom}]) :: String.t()
  def format(step, erlang_calls \\ []) do
    location = Source.location(step.file, step.line, elem(step.in, 0))
    "#{location}: #{actor(step.in)} #{action(step, erlang_calls)}"
  end

  @doc "What happens in the step, such as `calls Map.fetch!/2`."
  @spec action(Answer.step(), [{module, atom}]) :: String.t()
  def action(step, erlang_calls \\ []),
    do: action(step, erlang_calls, Source.line(step.file, step.line))

  @doc "The same, for a caller that has the step's line of source."
  @spec action(Answer.step(), [{module, atom}], String.t() | nil) :: String.t()
  def action(%{action: {:call, callee}} = step, erlang_calls, text) do
    verb = if Calls.unwritten?(callee, step, text), do: "reaches", else: "calls"
    "#{verb} #{callee |> Calls.as_written(step, erlang_calls) |> Calls.format()}"
  end

  def action(%{action: {:cycle, functions}} = step, _erlang_calls, _text) do
    {later, first} = Enum.split_while(functions, &(&1 != step.in))
    describe({:cycle, first ++ later})
  end

  # The engine has one action for a contract and for an entry that corrects a function. In the
  # project, such a function is one that a library's `use` wrote.
  def action(%{action: :declared} = step, _erlang_calls, text) do
    case {step[:owner], (text || "") =~ ~r/^\s*use\b/} do
      {:project, false} -> "declares it"
      {:toolchain, _use?} -> "does so, according to Litmus's whitelist"
      _other -> "does so, according to a model, a contract or an assumption"
    end
  end

  def action(%{action: action}, _erlang_calls, _text), do: describe(action)

  defp actor({Litmus.Query.Snippet, _name, _arity}), do: "the block"
  defp actor({module, name, arity}), do: Exception.format_mfa(module, name, arity)

  defp describe({:call_module, nil, _arity}), do: "calls a function that it is given by name"
  defp describe({:call_module, name, nil}), do: "calls #{name} on a module that is a value"

  defp describe({:call_module, name, arity}),
    do: "calls #{name}/#{arity} on a module that is a value"

  defp describe(:call_fun), do: "calls a fun"
  defp describe({:dispatch, protocol}), do: "uses #{inspect(protocol)}"
  defp describe(:raise), do: "raises"
  defp describe(:throw), do: "throws"
  defp describe(:exit), do: "exits"
  defp describe(:receive), do: "waits for a message"
  defp describe({:no_match, construct, missing}), do: no_match(construct) <> patterns(missing)
  defp describe({:field, name}), do: "reads the field #{inspect(name)}"
  defp describe(:map_update), do: "updates a map"
  defp describe(:build_binary), do: "builds a binary"
  defp describe(:boolean), do: "needs a boolean"
  defp describe(:comprehension), do: "runs a comprehension"
  defp describe({:undefined, callee}), do: "calls #{Calls.format(callee)}, which does not exist"

  defp describe({:cycle, functions}),
    do: "recurses with no argument known to shrink: " <> cycle(functions)

  defp describe({:unknown, reason}), do: unknown(reason)

  defp no_match(:match), do: "has a match that can fail"
  defp no_match(:function), do: "has clauses that may not match"
  defp no_match(:cond), do: "has a `cond` with no condition certain to hold"
  defp no_match(:if), do: "has an `if` with no guard certain to hold"
  defp no_match(:case), do: "has a `case` that may not match"
  defp no_match(construct), do: "has a `#{construct}` whose clauses may not match"

  defp patterns([]), do: ""

  defp patterns(missing) do
    {shown, others} = Enum.split(missing, @patterns_shown)

    ", missing " <>
      Enum.map_join(shown, ", ", &"`#{Macro.to_string(&1)}`") <>
      if(others == [], do: "", else: " and more")
  end

  defp cycle(functions),
    do: Enum.map_join(functions ++ Enum.take(functions, 1), " -> ", &Calls.format/1)

  defp unknown({:module, {module, _name, _arity} = callee, reason}),
    do:
      "calls #{Calls.format(callee)}, and #{inspect(module)} cannot be read: #{AnalysisError.cause(reason)}"

  defp unknown({:dynamic_call, nil, _arity}), do: "calls a function that is chosen at run time"

  defp unknown({:dynamic_call, name, nil}),
    do: "calls #{name} on a module that is chosen at run time"

  defp unknown({:dynamic_call, name, arity}),
    do: "calls #{name}/#{arity} on a module that is chosen at run time"

  defp unknown(:lost_fun), do: "calls a fun whose origin is not known"

  defp unknown({:lost_value, protocol}),
    do: "uses #{inspect(protocol)} on a value whose origin is not known"

  defp unknown(:nif), do: "is a NIF with no @raises"
  defp unknown({:form, form}), do: "has code that Litmus does not understand (#{form})"
  defp unknown({:limit, limit}), do: "is past a limit of the analysis (#{limit})"
end
