defmodule Litmus.Sources.Definitions do
  @moduledoc false
  # Expanded definitions, packed for the engine.

  @type definition :: {{atom, arity}, kind :: atom, meta :: keyword, clauses :: list}

  @attributes [:litmus_contracts, :behaviour, :nifs, :on_load]

  @spec source(String.t(), [definition], keyword) :: {:definitions, binary}
  def source(file, definitions, attributes) do
    module = %{
      file: file,
      definitions: definitions,
      attributes: Keyword.take(attributes, @attributes)
    }

    {:definitions, :erlang.term_to_binary(module)}
  end

  @doc "Reads the compiler's tables, which have the code even when the module gets no debug info."
  @spec of_open_module(Macro.Env.t()) :: {:definitions, binary}
  def of_open_module(%{module: module, file: file}) do
    definitions =
      for function <- Enum.sort(Module.definitions_in(module)),
          {:v1, kind, meta, [_ | _] = clauses} <- [Module.get_definition(module, function)],
          do: {function, kind, meta, clauses}

    attributes =
      for name <- @attributes,
          value <- module |> Module.get_attribute(name) |> List.wrap() |> Enum.reverse(),
          do: {name, value}

    source(file, definitions, attributes)
  end
end
