library(version: "2.7.2")

structure(Scrivener.Page, [:entries, :page_number, :page_size, :total_entries, :total_pages])

defprotocol Scrivener.Paginater do
  def paginate(pageable, config)
end

defmodule Scrivener do
  defmacro __using__(_opts), do: generated("paginate/1,2")
end
