library(version: "2.8.0", needs: [:scrivener, :ecto])

defimpl(Scrivener.Paginater, for: Ecto.Query, do: stubs("paginate/2"))
