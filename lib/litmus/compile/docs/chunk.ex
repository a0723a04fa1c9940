defmodule Litmus.Compile.Docs.Chunk do
  @moduledoc false
  # Changes the Docs chunk of a `.beam` file, and no other.
  #
  # The chunk that the compiler wrote is kept in one of Litmus's own, and every change starts from
  # it. So nothing is added twice, and the author's text never has to be told from Litmus's.

  alias Litmus.Base.BuildFile

  @docs ~c"Docs"
  @original ~c"LtDo"

  @typedoc "As `Code.fetch_docs/1` gives them."
  @type docs :: tuple

  @doc "The docs as the compiler wrote them."
  @spec original(Path.t()) :: docs | nil
  def original(beam) do
    chunks = read(beam)

    with bytes when bytes != nil <- get(chunks, @original) || get(chunks, @docs),
         do: :erlang.binary_to_term(bytes)
  end

  @doc "Gives the file the docs that `change` makes of the original ones."
  @spec change(Path.t(), (docs -> docs)) :: :ok
  def change(beam, change) do
    chunks = read(beam)

    if bytes = get(chunks, @original) || get(chunks, @docs) do
      original = :erlang.binary_to_term(bytes)
      docs = change.(original)
      others = List.keydelete(chunks, @original, 0)

      cond do
        docs == :erlang.binary_to_term(get(chunks, @docs)) ->
          :ok

        docs == original ->
          write(beam, others, bytes)

        true ->
          write(beam, others ++ [{@original, bytes}], :erlang.term_to_binary(docs, [:compressed]))
      end
    end

    :ok
  end

  @doc "Gives the second file the docs of the first."
  @spec copy(Path.t(), Path.t()) :: :ok
  def copy(from, to) do
    {docs, chunks} = {get(read(from), @docs), read(to)}

    if docs != nil and get(chunks, @docs) not in [nil, docs],
      do: write(to, chunks, docs),
      else: :ok
  end

  defp write(beam, chunks, docs) do
    {:ok, bytes} = :beam_lib.build_module(List.keyreplace(chunks, @docs, 0, {@docs, docs}))
    BuildFile.replace!(beam, bytes)
  end

  defp read(beam) do
    with {:ok, bytes} <- File.read(beam), {:ok, _module, chunks} <- :beam_lib.all_chunks(bytes) do
      chunks
    else
      _unreadable -> []
    end
  end

  defp get(chunks, name), do: with({^name, bytes} <- List.keyfind(chunks, name, 0), do: bytes)
end
