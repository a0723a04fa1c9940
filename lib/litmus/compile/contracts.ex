defmodule Litmus.Compile.Contracts do
  @moduledoc false
  # Turns the attributes of `use Litmus` into records. A faulty attribute becomes a record too,
  # so that it is reported with the rest of the build's findings.

  alias Litmus.Base.Options
  alias Litmus.Compile.{Attribute, Records}
  alias Litmus.Wording.Source

  @of_functions [:raises, :param_raises, :effects, :forbids, :performs]

  @spec install(Macro.Env.t(), Macro.t()) :: :ok
  def install(%{module: module} = env, opts) do
    unless Records.open?(env) and env.function == nil do
      raise ArgumentError, "`use Litmus` belongs in the body of a module"
    end

    opts = Options.expand!(opts, env, "`use Litmus`")

    %{require_raises: required?} =
      Options.validate!(opts, [require_raises: false], "`use Litmus`")

    Records.attach(env)
    if required?, do: Module.put_attribute(module, :litmus_require_raises, true)

    unless Module.has_attribute?(module, :litmus_declared) do
      Enum.each(
        [:litmus_declared, :callback_raises | @of_functions],
        &Module.register_attribute(module, &1, accumulate: true)
      )

      Module.put_attribute(module, :on_definition, __MODULE__)
      Module.put_attribute(module, :before_compile, __MODULE__)
    end

    :ok
  end

  @spec __on_definition__(Macro.Env.t(), atom, atom, [Macro.t()], term, term) :: :ok
  def __on_definition__(%{module: module} = env, _kind, name, params, _guards, _body) do
    function = {name, length(params)}
    Module.put_attribute(module, :litmus_last_line, env.line)

    for attribute <- @of_functions, [_ | _] = values <- [take(module, attribute)] do
      records =
        case Attribute.of_function(attribute, values, name, params) do
          {:ok, records} -> unless_repeated(records, attribute, function, env)
          {:error, message} -> [{:invalid, line_above(env, attribute), function, message}]
        end

      Module.put_attribute(module, :litmus_declared, {attribute, function, records})
    end

    :ok
  end

  @spec __before_compile__(Macro.Env.t()) :: :ok
  def __before_compile__(%{module: module} = env) do
    declared = module |> take(:litmus_declared) |> Enum.reverse() |> Enum.uniq_by(&current/1)
    records = Enum.flat_map(declared, &elem(&1, 2))

    Enum.each(
      records ++ dangling(env) ++ of_callbacks(env) ++ required(env),
      &Records.record(env, &1)
    )
  end

  # A function that overrides another brings its own contract. Faults are all kept.
  defp current({_attribute, _function, [{:invalid, _, _, _}]} = fault), do: fault
  defp current({attribute, function, _records}), do: {attribute, function}

  defp unless_repeated(records, attribute, {name, arity} = function, %{module: module} = env) do
    earlier? =
      Enum.any?(
        Module.get_attribute(module, :litmus_declared),
        &match?({^attribute, ^function, _}, &1)
      )

    if earlier? and not Module.overridable?(module, function) do
      message =
        "#{name}/#{arity} has @#{attribute} twice. One covers every clause, so join them above the first"

      [{:invalid, line_above(env, attribute), function, message}]
    else
      records
    end
  end

  defp dangling(%{module: module} = env) do
    for attribute <- @of_functions, take(module, attribute) != [] do
      after_last = Module.get_attribute(module, :litmus_last_line) || env.line
      line = Source.find_line(env.file, after_last, 1, "@#{attribute}")

      {:invalid, line, nil,
       "@#{attribute} has no function after it. Move it above a `def`, or remove it"}
    end
  end

  defp of_callbacks(%{module: module} = env) do
    with [_ | _] = values <- take(module, :callback_raises) do
      callbacks =
        for {_kind, spec, _position} <- Module.get_attribute(module, :callback),
            do: callback(spec)

      case Attribute.of_callbacks(values, callbacks) do
        {:ok, records} ->
          records

        {:error, message} ->
          [{:invalid, Source.find_line(env.file, env.line, 1, "@callback_raises"), nil, message}]
      end
    end
  end

  defp callback({:when, _meta, [spec, _variables]}), do: callback(spec)
  defp callback({:"::", _meta, [{name, _, args}, _result]}), do: {name, length(List.wrap(args))}
  defp callback(_malformed), do: {nil, 0}

  # There is nowhere to write `@raises` for a function that `use` or `defstruct` put there.
  defp required(%{module: module}) do
    if Module.get_attribute(module, :litmus_require_raises) do
      written =
        for function <- Module.definitions_in(module, :def),
            {:v1, :def, meta, _clauses} <- [Module.get_definition(module, function)],
            meta[:context] in [nil, :elixir_def],
            do: function

      [{:require_raises, Enum.sort(written)}]
    else
      []
    end
  end

  defp line_above(env, attribute), do: Source.find_line(env.file, env.line, -1, "@#{attribute}")

  defp take(module, attribute),
    do: module |> Module.delete_attribute(attribute) |> List.wrap() |> Enum.reverse()
end
