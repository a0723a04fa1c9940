defmodule Litmus.Models.EctoMultiTest do
  use Litmus.Models.Case,
    models: [:ecto],
    with: [:ecto_sql],
    sets: [database: [DBConnection.ConnectionError, Postgrex.Error]]

  program(~S"""
  defmodule Repo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
  end

  defmodule Iban do
    use Ecto.Type
    def type, do: :string
    def dump(value), do: risk(Dump, {:ok, value})
    def load(value), do: risk(Load, {:ok, value})
    def cast(value), do: {:ok, value}
  end

  defmodule Account do
    use Ecto.Schema
    schema "accounts" do
      field :iban, Iban
    end
  end

  defmodule App.Building do
    alias Ecto.Multi

    #=> level: :pure, defects: [RuntimeError], never: [Step, Dump]
    def steps do
      Multi.new()
      |> Multi.insert(:account, %Account{})
      |> Multi.run(:step, fn _repo, _changes -> risk(Step, {:ok, 1}) end)
    end
    #=> level: :pure
    def listed, do: for({name, _operation} <- Multi.to_list(steps()), do: name)
  end

  defmodule App.Results do
    alias Ecto.Multi

    defp run, do: Multi.new() |> Multi.put(:count, 1) |> Repo.transaction()

    #=> errors: database, tags: [:database], throws: false
    def covered, do: (case run() do {:ok, %{count: _}} -> 1; {:error, _step, _reason, _changes} -> 0 end)
    #=> errors: [database, CaseClauseError]
    def missed, do: (case run() do {:ok, _changes} -> 1; {:error, _reason} -> 0 end)
    #=> errors: [database, CaseClauseError]
    def no_such_step, do: (case run() do {:ok, %{other: _}} -> 1; {:error, _, _, _} -> 0 end)
    #=> errors: [database, Failed]
    def failed, do: with({:error, _, _, _} <- Repo.transact(Multi.error(Multi.new(), :no, :reason)), do: risk(Failed))
  end

  defmodule App.Steps do
    alias Ecto.{Changeset, Multi}

    def step(_repo, _changes, _extra), do: risk(Step, {:ok, 1})
    def more(_changes), do: risk(Merge, App.Building.steps())

    #=> raises: [Step, Dump, Ecto.ConstraintError]
    def built_elsewhere, do: Repo.transaction(App.Building.steps())
    #=> errors: [database, Step]
    def named, do: Multi.new() |> Multi.run(:step, __MODULE__, :step, [1]) |> Repo.transaction()
    #=> raises: [Load]
    def handed_the_repo, do: Multi.new() |> Multi.run(:all, fn repo, _ -> {:ok, repo.all(Account)} end) |> Repo.transact()
    #=> raises: [Merge, Step, Dump]
    def merged, do: Multi.new() |> Multi.merge(&more/1) |> Repo.transaction()
    #=> raises: [Merge, Step, Dump]
    def merged_by_name, do: Multi.new() |> Multi.merge(__MODULE__, :more, []) |> Repo.transaction()
    #=> raises: [Step]
    def appended, do: Multi.new() |> Multi.append(App.Building.steps()) |> Repo.transaction()
    #=> raises: [Step]
    def prepended, do: App.Building.steps() |> Multi.prepend(Multi.new()) |> Repo.transaction()
    #=> raises: [Subject, Dump]
    def insert, do: Multi.new() |> Multi.insert(:a, fn _ -> risk(Subject, %Account{}) end) |> Repo.transaction()
    #=> raises: [Ecto.StaleEntryError, Dump]
    def update(%Account{} = a), do: Multi.new() |> Multi.update(:a, Changeset.change(a, iban: "x")) |> Repo.transaction()
    #=> raises: [Ecto.StaleEntryError, Dump]
    def upsert(%Account{} = a), do: Multi.new() |> Multi.insert_or_update(:a, Changeset.change(a)) |> Repo.transaction()
    #=> raises: [Ecto.StaleEntryError]
    def delete(%Account{} = a), do: Multi.new() |> Multi.delete(:a, a) |> Repo.transaction()
    #=> errors: [database, Ecto.MultipleResultsError, Load]
    def one, do: Multi.new() |> Multi.one(:a, Account) |> Repo.transaction()
    #=> errors: [database, Subject, Load]
    def all, do: Multi.new() |> Multi.all(:a, fn _ -> risk(Subject, Account) end) |> Repo.transaction()
    #=> raises: [Subject, Dump]
    def insert_all, do: Multi.new() |> Multi.insert_all(:a, Account, fn _ -> risk(Subject, [%{iban: "x"}]) end) |> Repo.transaction()
    #=> raises: [Subject]
    def update_all, do: Multi.new() |> Multi.update_all(:a, fn _ -> risk(Subject, Account) end, []) |> Repo.transaction()
    #=> raises: [Subject]
    def delete_all, do: Multi.new() |> Multi.delete_all(:a, fn _ -> risk(Subject, Account) end) |> Repo.transaction()
    #=> tags: [:database, :io]
    def inspected, do: Multi.new() |> Multi.inspect() |> Repo.transaction()
  end

  defmodule App.Findings do
    alias Ecto.{Changeset, Multi}

    defp cast(params), do: Changeset.cast(%Account{}, params, [:iban])

    defp atomically(work, options \\ []) do
      if Process.get(:frozen), do: raise("frozen")
      Repo.transaction(work, options)
    end

    #=> findings: [:missing_variants]
    def validated(params), do: (case Repo.insert(cast(params)) do {:ok, _} -> 1 end)
    #=> findings: [], raises: [CaseClauseError]
    def unvalidated(row), do: (case Repo.update(Changeset.change(row, iban: "a")) do {:ok, _} -> 1 end)
    #=> findings: [], not_errors: [CaseClauseError]
    def wrapped(params), do: (case Multi.new() |> Multi.insert(:a, cast(params)) |> atomically() do {:ok, _} -> 1; {:error, _, _, _} -> 0 end)
    #=> findings: [:missing_variants]
    def as_for_a_fun(params), do: (case Multi.new() |> Multi.insert(:a, cast(params)) |> atomically() do {:ok, _} -> 1; {:error, _} -> 0 end)
    #=> findings: [:missing_variants]
    def failing_step(ok?), do: (case Multi.new() |> Multi.run(:a, fn _, _ -> if ok?, do: {:ok, 1}, else: {:error, 2} end) |> atomically() do {:ok, _} -> 1 end)
    #=> findings: []
    def sure_step, do: (case Multi.new() |> Multi.run(:a, fn _, _ -> {:ok, 1} end) |> atomically() do {:ok, _} -> 1 end)
    #=> findings: []
    def any_work(work), do: (case Repo.transaction(work) do {:ok, _} -> 1; {:error, _} -> 0 end)
    #=> findings: [:missing_variants]
    def rolled_back(ok?), do: (case atomically(fn -> ok? || Repo.rollback(:no) end) do {:ok, _} -> 1 end)
  end
  """)
end
