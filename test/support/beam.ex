defmodule Litmus.Test.Beam do
  @moduledoc "Makes `.beam` files whose debug info is whatever a test needs, without compiling it."

  @doc "The same module, with the Erlang that it compiles to as its debug info."
  @spec as_erlang(binary) :: binary
  def as_erlang(beam) do
    {:ok, {_module, [abstract_code: {:raw_abstract_v1, forms}]}} =
      :beam_lib.chunks(beam, [:abstract_code])

    with_chunk(beam, erlang_chunk(forms))
  end

  @doc "A module that exports `go/1`, and has this debug chunk."
  @spec new(module, binary) :: binary
  def new(module, chunk) do
    go = {:function, 1, :go, 1, [{:clause, 1, [{:var, 1, :_}], [], [{:atom, 1, :ok}]}]}
    forms = [{:attribute, 1, :module, module}, {:attribute, 1, :export, [go: 1]}, go]
    {:ok, ^module, beam} = :compile.forms(forms, [])
    with_chunk(beam, chunk)
  end

  @spec erlang_chunk([tuple]) :: binary
  def erlang_chunk(forms),
    do: :erlang.term_to_binary({:debug_info_v1, :erl_abstract_code, {forms, []}})

  @doc "`definitions` are `{name, clauses}`, each clause `{parameters, body}`, already expanded."
  @spec elixir_chunk([{atom, [{[Macro.t()], Macro.t()}, ...]}]) :: binary
  def elixir_chunk(definitions) do
    definitions =
      for {name, [{first, _body} | _] = clauses} <- definitions do
        {{name, length(first)}, :def, [line: 1],
         for({parameters, body} <- clauses, do: {[line: 1], parameters, [], body})}
      end

    map = %{definitions: definitions, file: "generated.ex", attributes: []}
    :erlang.term_to_binary({:debug_info_v1, :elixir_erl, {:elixir_v1, map, []}})
  end

  defp with_chunk(beam, chunk) do
    {:ok, _module, chunks} = :beam_lib.all_chunks(beam)
    {:ok, beam} = :beam_lib.build_module(List.keystore(chunks, ~c"Dbgi", 0, {~c"Dbgi", chunk}))
    beam
  end
end
