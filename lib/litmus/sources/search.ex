defmodule Litmus.Sources.Search do
  @moduledoc false
  # Finds the places in a source file that define modules, however deep in tests or functions,
  # without expanding anything. So a name is a guess, and `nil` where it is computed.

  @typedoc """
  `scope` holds what comes before the definition and can be evaluated without the code around
  it: `alias`, `import`, `require`, `use`, and variables bound to literals.
  """
  @type site :: %{name: module | nil, form: Macro.t(), scope: [Macro.t()]}

  @definers [:defmodule, :defprotocol, :defimpl]

  @spec sites(Path.t()) :: {:ok, [site]} | :error
  def sites(file) do
    with {:ok, text} <- File.read(file),
         true <- String.valid?(text),
         {:ok, quoted} <- parse(text, file) do
      {:ok, walk(quoted, Elixir, [])}
    else
      _unreadable -> :error
    end
  end

  @doc """
  Puts the alias that each nested definition makes in its place. Those modules exist already,
  and must not be defined again.
  """
  @spec without_nested(Macro.t(), module) :: Macro.t()
  def without_nested({definer, _meta, [_name, _ | _]} = form, parent) when definer in @definers,
    do: {:__block__, [], [nil | scope(form, parent)]}

  def without_nested({:@, _meta, [{:derive, _, [_protocols]}]}, _parent), do: nil

  def without_nested({kind, meta, args}, parent)
      when kind in [:__block__, :if, :unless, :for, :case, :cond, :->] and is_list(args),
      do: {kind, meta, without_nested(args, parent)}

  def without_nested({key, form}, parent), do: {key, without_nested(form, parent)}

  def without_nested(forms, parent) when is_list(forms),
    do: Enum.map(forms, &without_nested(&1, parent))

  def without_nested(form, _parent), do: form

  defp parse(text, file) do
    Litmus.Base.Compiler.quietly(fn ->
      Code.string_to_quoted(
        text,
        [file: file, warnings: false] ++ Code.get_compiler_option(:parser_options)
      )
    end)
  end

  defp walk({:__block__, _meta, forms}, parent, scope) when is_list(forms) do
    forms
    |> Enum.flat_map_reduce(scope, &{walk(&1, parent, &2), &2 ++ scope(&1, parent)})
    |> elem(0)
  end

  defp walk({definer, _meta, [name, _ | _] = args} = form, parent, scope)
       when definer in @definers do
    name = if definer != :defimpl, do: name(name, parent)
    scope = scope ++ scope(form, parent)
    [%{name: name, form: form, scope: scope} | walk(List.last(args), name, scope)]
  end

  defp walk({:quote, _meta, _args}, _parent, _scope), do: []
  defp walk({call, _meta, args}, parent, scope), do: walk([call, args], parent, scope)
  defp walk({left, right}, parent, scope), do: walk([left, right], parent, scope)

  defp walk(forms, parent, scope) when is_list(forms),
    do: Enum.flat_map(forms, &walk(&1, parent, scope))

  defp walk(_leaf, _parent, _scope), do: []

  defp name(atom, _parent) when is_atom(atom), do: atom
  defp name({:__aliases__, _, [Elixir | parts]}, _parent), do: Module.concat(parts)
  defp name(_form, nil), do: nil

  defp name({:__aliases__, _, [{:__MODULE__, _, _} | parts]}, parent),
    do: Module.concat([parent | parts])

  defp name({:__aliases__, _, [first | _] = parts}, parent) when is_atom(first),
    do: Module.concat([parent | parts])

  defp name(_computed, _parent), do: nil

  defp scope({definer, _meta, [{:__aliases__, _, [first | _]}, _body]}, parent)
       when definer in [:defmodule, :defprotocol] and is_atom(first) and first != Elixir and
              parent not in [nil, Elixir] do
    [{:alias, [], [Module.concat(parent, first), [warn: false]]}]
  end

  defp scope({directive, meta, [target | opts]}, parent)
       when directive in [:alias, :import, :require] do
    case opts do
      [] ->
        [{directive, meta, [in_module(target, parent), [warn: false]]}]

      [opts] when is_list(opts) ->
        [
          {directive, meta,
           [in_module(target, parent), [warn: false] ++ Keyword.delete(opts, :warn)]}
        ]

      _computed ->
        []
    end
  end

  defp scope({:use, _meta, [_ | _]} = form, _parent), do: [form]

  defp scope({:=, meta, [{name, var_meta, nil}, value]}, _parent) do
    if Macro.quoted_literal?(value) or match?({:quote, _, _}, value),
      do: [{:=, meta, [{name, [generated: true] ++ var_meta, nil}, value]}],
      else: []
  end

  defp scope(_form, _parent), do: []

  defp in_module(form, parent) do
    Macro.prewalk(form, fn
      {:__MODULE__, _meta, context} when is_atom(context) -> parent
      other -> other
    end)
  end
end
