defmodule Litmus.Models.ScrivenerTest do
  use Litmus.Models.Case, models: [:scrivener, :scrivener_ecto], with: [:ecto_sql]

  program(~S"""
  defmodule Repo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
    use Scrivener, page_size: 10
    def prepare_query(_operation, query, opts), do: risk(PrepareQuery, {query, opts})
  end

  defmodule Book do
    use Ecto.Schema
    schema "books", do: field(:title, :string)
  end

  defmodule Shelf do
    defstruct [:books]
    defimpl Scrivener.Paginater do
      def paginate(_shelf, _config), do: risk(Paginate, %Scrivener.Page{})
    end
  end

  defmodule App.Pages do
    import Ecto.Query

    #=> raises: [DBConnection.ConnectionError, Postgrex.Error, PrepareQuery], not_errors: [MatchError],
    #=> never: [Paginate], performs: [:database]
    def query, do: %Scrivener.Page{} = Repo.paginate(from(b in Book, order_by: b.title))
    #=> raises: [Empty, Entry], not_errors: [CaseClauseError]
    def entries, do: (case query().entries do [] -> risk(Empty); [%Book{} | _] -> risk(Entry) end)
    #=> errors: [Paginate], level: :dependent
    def custom, do: Repo.paginate(%Shelf{}, page: 2)
  end
  """)
end
