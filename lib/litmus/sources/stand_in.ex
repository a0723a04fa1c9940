defmodule Litmus.Sources.StandIn do
  @moduledoc false
  # Compiles one definition from a source file under another name, with debug info. The loaded
  # module is never touched, and the stand-in's `@after_compile` hooks do not run: they would
  # register it, as ExUnit does with a case.

  alias Litmus.Base.Compiler
  alias Litmus.Sources.Search

  @doc "The debug info of what the site defines, as if it had been compiled as `module`."
  @spec debug_info(Search.site(), module, Path.t()) :: term
  def debug_info(site, module, file) do
    # The engine runs one question at a time, so the names are free.
    stand_in = Module.concat(__MODULE__, Copy)

    # Line numbers are part of the MD5, and code that macros write takes the line of their call.
    line = elem(site.form, 1)[:line]

    around =
      quote line: line do
        require unquote(__MODULE__)
        unquote_splicing(site.scope)

        throw(
          {:defined,
           unquote(__MODULE__).define(unquote(site.form), unquote(module), unquote(stand_in))}
        )
      end

    try do
      Compiler.quietly(fn ->
        Module.create(Module.concat(__MODULE__, Scope), around, file: file, line: line)
      end)
    catch
      {:defined, {:module, ^stand_in, beam, _result}} ->
        {:ok, {^stand_in, [debug_info: info]}} = :beam_lib.chunks(beam, [:debug_info])
        rename(info, Atom.to_string(stand_in), Atom.to_string(module))
    after
      :code.purge(stand_in)
      :code.delete(stand_in)
    end
  end

  defmacro define({:defmodule, meta, [name, [do: body]]}, module, stand_in) do
    body =
      quote do
        unquote(Search.without_nested(body, module))
        Module.put_attribute(__MODULE__, :before_compile, unquote(__MODULE__))
      end

    # The module takes its line from its name.
    name_meta =
      with {_form, name_meta, _args} <- name,
           do: Keyword.take(name_meta, [:line]),
           else: (_atom -> [])

    parts = [Elixir | Enum.map(Module.split(stand_in), &String.to_atom/1)]
    {{:., meta, [Kernel, :defmodule]}, meta, [{:__aliases__, name_meta, parts}, [do: body]]}
  end

  defmacro define({:defprotocol, _meta, _args} = form, module, stand_in) do
    quote do:
            unquote(__MODULE__).define(
              unquote(Macro.expand_once(form, __CALLER__)),
              unquote(module),
              unquote(stand_in)
            )
  end

  # Of the statements around an implementation's `defmodule`, the bindings matter. The others
  # are checks that would repeat their warnings.
  defmacro define({:defimpl, meta, [_protocol | opts]}, module, stand_in) do
    impl = module.module_info(:attributes)[:__impl__]
    form = {:defimpl, meta, [impl[:protocol], [for: impl[:for]], [do: Enum.concat(opts)[:do]]]}
    {:__block__, _, statements} = Macro.expand_once(form, __CALLER__)

    quote do
      unquote_splicing(for {:=, _, _} = binding <- statements, do: binding)

      unquote(__MODULE__).define(
        unquote(List.keyfind(statements, :defmodule, 0)),
        unquote(module),
        unquote(stand_in)
      )
    end
  end

  @spec __before_compile__(Macro.Env.t()) :: :ok
  def __before_compile__(%{module: module}) do
    Enum.each([:after_compile, :after_verify, :on_load], &Module.delete_attribute(module, &1))
    Module.put_attribute(module, :compile, :debug_info)
  end

  defp rename(atom, from, to) when is_atom(atom) do
    text = Atom.to_string(atom)
    if String.contains?(text, from), do: String.to_atom(rename(text, from, to)), else: atom
  end

  defp rename(text, "Elixir." <> short = from, to) when is_binary(text),
    do:
      text
      |> String.replace(from, to)
      |> String.replace(short, String.replace_prefix(to, "Elixir.", ""))

  defp rename([head | tail], from, to), do: [rename(head, from, to) | rename(tail, from, to)]

  defp rename(tuple, from, to) when is_tuple(tuple),
    do: tuple |> Tuple.to_list() |> rename(from, to) |> List.to_tuple()

  defp rename(map, from, to) when is_map(map),
    do: map |> Map.to_list() |> rename(from, to) |> Map.new()

  defp rename(other, _from, _to), do: other
end
