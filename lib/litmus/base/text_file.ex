defmodule Litmus.Base.TextFile do
  @moduledoc false
  # Reads and writes the files that users keep: whatever an editor or a shell saved, and never half
  # written.

  @doc "The text as UTF-8 with LF line ends. A byte-order mark says how it was encoded."
  @spec read(Path.t()) :: {:ok, String.t()} | {:error, String.t()}
  def read(path) do
    name = Path.relative_to_cwd(path)

    case File.read(path) do
      {:ok, bytes} -> decode(bytes, name)
      {:error, reason} -> {:error, "cannot read #{name}: #{:file.format_error(reason)}"}
    end
  end

  @doc "Replaces the file in one step, so that a failure leaves the old one whole."
  @spec write(Path.t(), iodata) :: :ok | {:error, String.t()}
  def write(path, content) do
    with {:error, reason} <- put(path, content, File.stat(path)),
         do: {:error, "cannot write #{Path.relative_to_cwd(path)}: #{:file.format_error(reason)}"}
  end

  defp decode(bytes, name) do
    {encoding, size} = :unicode.bom_to_encoding(bytes)
    encoding = if size == 0, do: :utf8, else: encoding
    body = binary_part(bytes, size, byte_size(bytes) - size)

    case :unicode.characters_to_binary(body, encoding) do
      text when is_binary(text) ->
        if String.contains?(text, <<0>>),
          do: {:error, "#{name} is not UTF-8 text. Save it as UTF-8"},
          else: {:ok, String.replace(text, ["\r\n", "\r"], "\n")}

      {_error, good, _rest} ->
        line = good |> String.split("\n") |> length()
        {:error, "#{name}:#{line}: this line is not UTF-8. Save the file as UTF-8"}
    end
  end

  defp put(path, content, {:ok, %{type: :regular, mode: mode}}),
    do: replace(behind_links(path), content, mode)

  # A device or a pipe must stay what it is, and a folder gives the right error.
  defp put(path, content, {:ok, _other}), do: File.write(path, content)

  defp put(path, content, {:error, :enoent}) do
    with :ok <- File.mkdir_p(Path.dirname(path)), do: replace(behind_links(path), content, nil)
  end

  defp put(_path, _content, {:error, reason}), do: {:error, reason}

  defp replace(path, content, mode) do
    partial = "#{path}.#{System.pid()}.partial"

    with :ok <- File.write(partial, content, [:sync]),
         :ok <- if(mode, do: File.chmod(partial, mode), else: :ok),
         :ok <- File.rename(partial, path) do
      :ok
    else
      failure ->
        File.rm(partial)
        failure
    end
  end

  defp behind_links(path) do
    case File.read_link(path) do
      {:ok, target} -> target |> Path.absname(Path.dirname(Path.absname(path))) |> behind_links()
      {:error, _not_a_link} -> path
    end
  end
end
