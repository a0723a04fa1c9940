library(version: "1.3.0", needs: [:cloak, :ecto])

defmodule Cloak.Ecto.Type do
  defmacro __using__(_opts), do: generated("cast/1 equal?/2")
end

for type <- [Cloak.Ecto.Binary, Cloak.Ecto.Integer, Cloak.Ecto.StringList] do
  defmodule type do
    defmacro __using__(_opts), do: generated("cast/1")
  end
end
