defmodule Litmus.Coverage.Origin do
  @moduledoc false
  # Says whose code a failure came from: the function's own, or code that an argument supplied.
  #
  # `Shop.each(items, fn _ -> raise "no" end)` fails, and that says nothing of `Shop.each/2`. But
  # a fun among the arguments excuses nothing by being there. The failure must have passed through
  # it on its way out, as the probe's marks or the stack trace show.
  #
  # One case stays open. If code that is not traced, such as `Enum.map/2`, runs a fun that is not
  # traced either and that ends in a call, nothing is left of the fun. That is a `maybe`.

  alias Litmus.Coverage.Trace

  @typedoc "A fun by its module and name, or a module that was called as a value."
  @type code :: {:fun, {module, atom}} | {:module, module}

  @typedoc "A failure on its way out, with the code and the frames that it has passed so far."
  @type failure :: %{
          class: :error | :throw | :exit,
          reason: term,
          name: atom,
          passed: [code],
          stack: Exception.stacktrace()
        }

  @typedoc """
  `through` and `maybe` are positions of arguments. `outside` is a module that was called as a
  value and has no `.beam` file, such as one that a test file defines.
  """
  @type t :: %{through: [pos_integer], maybe: [pos_integer], outside: module | nil}

  # An argument is searched only this far, so that a failure costs little.
  @max_terms 20_000

  @spec code(function | mfa) :: code
  def code({module, name, _arity}), do: {:fun, {module, name}}

  def code(fun) do
    {:module, module} = :erlang.fun_info(fun, :module)
    {:name, name} = :erlang.fun_info(fun, :name)
    {:fun, {module, name}}
  end

  @doc "A failure that has reached a frame. `inner` is the last one to have left a deeper frame."
  @spec failure(:error | :throw | :exit, term, Exception.stacktrace(), failure | nil) :: failure
  def failure(class, reason, stack, inner) do
    name = if class == :error, do: Exception.normalize(:error, reason).__struct__, else: class

    # `reraise` may turn a raw reason into a struct, and keeps the stack trace.
    same? = inner != nil and inner.name == name and List.starts_with?(stack, inner.stack)
    passed = if same? and (inner.stack != [] or inner.reason === reason), do: inner.passed

    %{class: class, reason: reason, name: name, passed: passed || [], stack: stack}
  end

  @spec passed(failure, code) :: failure
  def passed(failure, code), do: %{failure | passed: [code | List.delete(failure.passed, code)]}

  @doc "The origin of a failure that is leaving a call with these arguments."
  @spec of(failure, mfa, [term]) :: t
  def of(failure, {module, _name, _arity} = mfa, args) do
    frames = for {module, name, _arity, _place} <- failure.stack, do: {:fun, {module, name}}
    ran = Enum.uniq(failure.passed ++ frames) -- [code(mfa)]
    foreign = Enum.reject(ran, &(home(&1) == module))
    signs = Map.new(ran ++ Enum.flat_map(foreign, &(structs(&1) ++ makers(&1))), &{&1, true})

    # The top frame is where it failed. Any other may have been running a fun.
    hidden? = frames |> Enum.drop(1) |> Enum.any?(&untraced?/1)
    carried = if ran == [], do: [], else: Enum.with_index(args, &{&2 + 1, carried(&1)})
    through = for {at, codes} <- carried, Enum.any?(codes, &is_map_key(signs, &1)), do: at
    maybe = for {at, codes} <- carried, hidden?, Enum.any?(codes, &untraced?/1), do: at
    outside = for {:module, module} <- failure.passed, in_memory?(module), do: module

    %{through: through, maybe: maybe -- through, outside: List.first(outside)}
  end

  defp home({:fun, {module, _name}}), do: module
  defp home({:module, module}), do: module

  defp untraced?({:fun, {module, _name}}), do: not Trace.traced?(module)
  defp untraced?(_module_or_struct), do: false

  defp in_memory?(module),
    do: :erlang.module_loaded(module) and :code.is_loaded(module) == {:file, []}

  # A module supplies the closures that it makes.
  defp makers({:fun, {module, name}}),
    do: if(Atom.to_string(name) =~ "-fun-", do: [{:module, module}], else: [])

  defp makers({:module, _module}), do: []

  # A struct supplies its implementations of protocols and of `Access`.
  defp structs({:fun, {module, name}}) when name in [:fetch, :get_and_update, :pop],
    do: [{:struct, module} | structs({:module, module})]

  defp structs(code) do
    module = home(code)

    for true <- [function_exported?(module, :__impl__, 1)],
        do: {:struct, module.__impl__(:for)}
  end

  defp carried(term), do: [term] |> search(%{}, @max_terms) |> Map.keys()

  defp search([], found, _left), do: found
  defp search(_terms, found, 0), do: found

  defp search([term | rest], found, left) do
    case term do
      [head | tail] ->
        search([head, tail | rest], found, left - 1)

      _ when is_tuple(term) ->
        search([Tuple.to_list(term) | rest], found, left - 1)

      %{} ->
        found = Map.put(found, {:struct, Map.get(term, :__struct__)}, true)
        search([Map.values(term), Map.keys(term) | rest], found, left - 1)

      _ when is_function(term) ->
        {:env, captured} = :erlang.fun_info(term, :env)
        search([captured | rest], Map.put(found, code(term), true), left - 1)

      _ when is_atom(term) ->
        search(rest, Map.put(found, {:module, term}, true), left - 1)

      _plain ->
        search(rest, found, left - 1)
    end
  end
end
