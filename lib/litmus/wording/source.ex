defmodule Litmus.Wording.Source do
  @moduledoc false
  # Reads source files for messages. Code compiled from a string has none, so all of it is optional.

  alias Litmus.Base.Memo
  alias Litmus.Wording.Place

  @doc "The file as a message names it. `module` is one that has code from it."
  @spec path(String.t(), module | nil) :: String.t()
  def path(file, module \\ nil), do: file |> Place.of(module) |> Place.name()

  @spec location(String.t(), non_neg_integer, module | nil) :: String.t()
  def location(file, line, module \\ nil)
  def location(file, 0, module), do: path(file, module)
  def location(file, line, module), do: "#{path(file, module)}:#{line}"

  @spec line(String.t(), non_neg_integer) :: String.t() | nil
  def line(_file, 0), do: nil

  def line(file, number) do
    lines = Memo.fetch({__MODULE__, :indexed, file}, fn -> List.to_tuple(lines(file)) end)
    if number <= tuple_size(lines), do: elem(lines, number - 1)
  end

  @doc "The nearest line that starts with `text`, going up (-1) or down (1) from `start`; or `start`."
  @spec find_line(String.t(), non_neg_integer, -1 | 1, String.t()) :: non_neg_integer
  def find_line(file, start, direction, text) do
    found =
      for {line, number} <- Enum.with_index(lines(file), 1),
          (number - start) * direction >= 0 and
            String.starts_with?(String.trim_leading(line), text),
          do: number

    Enum.min_by(found, &abs(&1 - start), fn -> start end)
  end

  @spec lines(String.t()) :: [String.t()]
  def lines(file), do: Memo.fetch({__MODULE__, file}, fn -> read(file) end)

  defp read(file) do
    with {:ok, text} <- File.read(file), true <- is_binary(:unicode.characters_to_binary(text)) do
      String.split(text, ["\r\n", "\n"])
    else
      _unreadable -> []
    end
  end
end
