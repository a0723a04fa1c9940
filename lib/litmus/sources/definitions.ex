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

  @doc "The functions that have a node with the given `:litmus` mark."
  @spec marked(Litmus.Engine.source(), term) :: [{atom, arity}]
  def marked(source, mark),
    do:
      for(
        {function, _kind, _meta, clauses} <- read(source),
        holds?(clauses, {:litmus, mark}),
        do: function
      )

  defp read({:definitions, binary}), do: :erlang.binary_to_term(binary).definitions
  defp read({:file, path}), do: read({:beam, File.read!(path)})

  defp read({:beam, beam}) do
    {:ok, {module, [debug_info: {:debug_info_v1, backend, data}]}} =
      :beam_lib.chunks(beam, [:debug_info])

    {:ok, %{definitions: definitions}} = backend.debug_info(:elixir_v1, module, data, [])
    definitions
  end

  defp holds?(part, part), do: true
  defp holds?([head | tail], part), do: holds?(head, part) or holds?(tail, part)
  defp holds?(tuple, part) when is_tuple(tuple), do: holds?(Tuple.to_list(tuple), part)
  defp holds?(_leaf, _part), do: false
end
