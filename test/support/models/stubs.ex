defmodule Litmus.Models.Stubs do
  @moduledoc """
  What the stand-ins in `test/support/models/libraries` are written with. Each has it imported.

  Functions are listed in a text such as `"get/2,3 all/1"`. A stub's body is unknown to the
  engine, so a case that calls one fails unless a model describes it.
  """

  @doc "Defines stubs in this module."
  defmacro stubs(functions), do: definitions(functions, [])

  @doc "Defines a module that has only stubs. Takes `behaviours:` and `fields:`, for a struct."
  defmacro stub(module, functions, opts \\ []) do
    quote do
      defmodule unquote(module) do
        unquote(for name <- opts[:behaviours] || [], do: quote(do: @behaviour(unquote(name))))
        unquote(if opts[:fields], do: quote(do: defstruct(unquote(opts[:fields]))))
        unquote(definitions(functions, []))
      end
    end
  end

  @doc "Quoted stubs, for a macro of this module to define in the user's."
  defmacro generated(functions),
    do: Macro.escape(definitions(functions, context: __CALLER__.module))

  @doc "Declares callbacks of this module."
  defmacro callbacks(functions) do
    for {name, arity} <- signatures(functions) do
      arguments = List.duplicate(quote(do: term), arity)
      quote do: @callback(unquote(name)(unquote_splicing(arguments)) :: term)
    end
  end

  @doc "Defines a module that has only callbacks."
  defmacro behaviour(module, functions),
    do: quote(do: defmodule(unquote(module), do: callbacks(unquote(functions))))

  @doc "Defines a module that has only a struct."
  defmacro structure(module, fields),
    do: quote(do: defmodule(unquote(module), do: defstruct(unquote(fields))))

  @doc "Defines an exception, which has these fields and a message."
  defmacro exception_module(module, fields \\ []),
    do: quote(do: defmodule(unquote(module), do: defexception([:message | unquote(fields)])))

  @doc """
  May raise the exception, whose module need not exist, and otherwise gives the value.

  The programs of the cases have this one too. It marks a piece of code with a name of its own,
  has no side effect, and leaves the code after it live.
  """
  defmacro risk(exception, value \\ nil) do
    quote do
      case :erlang.phash2(:risk) do
        0 -> :erlang.error(%{__struct__: unquote(exception), __exception__: true})
        _other -> unquote(value)
      end
    end
  end

  defp definitions(functions, meta) do
    for {name, arity} <- signatures(functions) do
      head = {name, meta, List.duplicate(Macro.var(:_, nil), arity)}
      {:def, [], [head, [do: quote(do: :erlang.get(:stub).())]]}
    end
  end

  defp signatures(functions) do
    for function <- String.split(functions),
        [name, arities] = String.split(function, "/"),
        arity <- String.split(arities, ","),
        do: {String.to_atom(name), String.to_integer(arity)}
  end
end
