defmodule Litmus.Models.ObanTest do
  database = [DBConnection.ConnectionError, Postgrex.Error]

  use Litmus.Models.Case,
    models: [:oban],
    sets: [database: database, stored: [database, DBConnection.EncodeError]]

  program(~S"""
  defmodule Repo do
    use Ecto.Repo, otp_app: :app, adapter: Ecto.Adapters.Postgres
  end

  defmodule Recipient do
    defstruct [:name]
    defimpl Jason.Encoder do
      def encode(_recipient, _opts), do: risk(Encoder, "0")
    end
    defimpl String.Chars do
      def to_string(_recipient), do: risk(ToString, "recipient")
    end
  end

  defmodule Mail do
    use Oban.Worker, queue: :mail
    def perform(_job), do: risk(Perform, :ok)
    def backoff(_job), do: risk(Backoff, 1)
    def timeout(_job), do: risk(Timeout, 1)
  end

  defmodule Digest do
    use Oban.Worker
    def new(args, opts), do: risk(New, Oban.Job.new(args, opts))
    def perform(_job), do: {:cancel, :empty}
    def backoff(_job), do: 1
  end

  defmodule Plugin do
    def validate(_opts), do: risk(Validate, :ok)
  end

  defmodule App.Jobs do
    #=> errors: [], tags: []
    def new, do: %Ecto.Changeset{data: %Oban.Job{}} = Mail.new(%{id: 1}, priority: 1)
    #=> errors: [], level: :dependent
    def later, do: Mail.new(%{id: 1}, schedule_in: 60)
    #=> errors: [ToString]
    def tagged, do: Oban.Job.new(%{}, worker: Mail, tags: [%Recipient{}])
    #=> errors: [New]
    def overridden, do: Digest.new(%{})
    #=> errors: [Ecto.InvalidChangesetError]
    def as_map, do: Oban.Job.to_map(new())
    #=> errors: [Ecto.CastError]
    def changed(job), do: Oban.Job.update(job, %{priority: 1})
  end

  defmodule App.Inserting do
    alias Ecto.Multi

    defp job, do: Mail.new(%{id: 1})
    defp encoded, do: Mail.new(%{to: %Recipient{}})

    #=> raises: stored, never: [Perform], defects: [RuntimeError, Ecto.ConstraintError],
    #=> performs: [:database, :process], exits: true, throws: false
    def insert, do: Oban.insert(job())
    #=> raises: stored, not_errors: [CaseClauseError, Ecto.InvalidChangesetError]
    def covered, do: (case Oban.insert(Jobs, job()) do {:ok, %Oban.Job{}} -> 1; {:error, _} -> 0 end)
    #=> raises: [CaseClauseError]
    def missed, do: (case Oban.insert(job(), []) do {:ok, _} -> 1; {:error, %Ecto.Changeset{}} -> 0 end)
    #=> raises: [stored, Ecto.InvalidChangesetError], not_errors: [MatchError]
    def insert!, do: %Oban.Job{} = Oban.insert!(job())
    #=> raises: [Encoder]
    def args, do: Oban.insert(encoded())
    #=> raises: [Encoder]
    def meta, do: Oban.insert!(Jobs, Mail.new(%{}, meta: %{to: %Recipient{}}), [])
    #=> raises: [Prepare]
    def prepared, do: Oban.insert(Jobs, Ecto.Changeset.prepare_changes(job(), &risk(Prepare, &1)), [])
    #=> raises: [stored, Ecto.InvalidChangesetError, Encoder], not_errors: [FunctionClauseError]
    def many, do: Enum.map(Oban.insert_all([job(), encoded()]), fn %Oban.Job{} -> 1 end)
    #=> raises: [Encoder]
    def named, do: Oban.insert_all(Jobs, [encoded()])
    #=> raises: [Encoder]
    def wrapped, do: Oban.insert_all(Jobs, %{changesets: [encoded()]}, [])
    #=> errors: [], level: :dependent
    def step, do: %Multi{} = Oban.insert(Multi.new(), :job, fn _ -> risk(Step, job()) end)
    #=> raises: [database, Step]
    def step_run, do: Repo.transaction(step())
    #=> raises: [Step]
    def named_step, do: Jobs |> Oban.insert(Multi.new(), :job, fn _ -> risk(Step, job()) end, []) |> Repo.transaction()
    #=> raises: [Encoder]
    def encoded_step, do: Multi.new() |> Oban.insert(:job, encoded(), []) |> Repo.transaction()
    #=> raises: [Step]
    def named_steps, do: Jobs |> Oban.insert_all(Multi.new(), :jobs, fn _ -> risk(Step, [job()]) end) |> Repo.transaction()
    #=> raises: [Step]
    def steps, do: Multi.new() |> Oban.insert_all(:jobs, fn _ -> risk(Step, [job()]) end) |> Repo.transaction()
  end

  defmodule App.Managing do
    #=> raises: stored, not_errors: [MatchError, Ecto.Query.CastError]
    def cancel(id), do: :ok = Oban.cancel_job(id)
    #=> raises: [stored, Ecto.Query.CastError], not_errors: [MatchError]
    def cancel_all, do: {:ok, _count} = Oban.cancel_all_jobs(Oban.Job)
    #=> raises: [stored, Ecto.Query.CastError]
    def all, do: Oban.all_jobs(Oban.Job)
    #=> raises: [stored, Ecto.CastError, Update, Encoder]
    def update(id), do: Oban.update_job(id, fn %Oban.Job{} -> risk(Update, %{args: %{to: %Recipient{}}}) end)
    #=> errors: [database, MatchError]
    def start_queue, do: :ok = Oban.start_queue(queue: :mail, limit: 1)
    #=> errors: [database, ArgumentError]
    def pause, do: Oban.pause_queue(queue: :mail)
    #=> errors: [Stopped], exits: false
    def check, do: Oban.check_queue(queue: :mail) || risk(Stopped)
    #=> raises: [Oban.CrashError, Perform, Backoff], not_errors: [MatchError]
    def drain, do: %{success: _, failure: _} = Oban.drain_queue(queue: :mail)
    #=> errors: database, exits: true
    def start, do: Oban.start_link(repo: Repo)
    #=> errors: [], level: :dependent, defects: [RuntimeError]
    def config, do: %Oban.Config{} = Oban.config()
    #=> errors: [ArgumentError, Validate]
    def new_config, do: Oban.Config.new(repo: Repo, plugins: [{Plugin, []}])
    #=> errors: [MatchError, Validate]
    def valid_config, do: :ok = Oban.Config.validate(plugins: [Plugin])
    #=> raises: [stored, Encoder]
    def notify, do: Oban.Notifier.notify(:gossip, %{to: %Recipient{}})
    #=> errors: [], exits: true
    def ask, do: {Oban.Notifier.listen(:gossip), Oban.Peer.leader?(), Oban.Telemetry.attach_default_logger()}
    #=> errors: database, defects: [Ecto.MigrationError]
    def migrate, do: Oban.Migration.up()
  end

  defmodule App.Testing do
    alias Oban.Testing

    #=> errors: [ExUnit.AssertionError, Perform, Backoff, Timeout]
    def perform, do: :ok = Testing.perform_job(Mail, %{}, [])
    #=> errors: [ExUnit.AssertionError, New]
    def other_worker, do: {:cancel, :empty} = Testing.perform_job(Digest, %{}, [])
    #=> raises: [ExUnit.AssertionError, Perform]
    def any_worker(job), do: Testing.perform_job(job, [])
    #=> errors: [ExUnit.AssertionError, New]
    def build, do: %Oban.Job{} = Testing.build_job(Digest, %{}, [])
    #=> raises: [database, ExUnit.AssertionError]
    def enqueued, do: Testing.assert_enqueued(repo: Repo, worker: Mail)
  end

  defmodule App.ThroughTheRepo do
    defp conf, do: %Oban.Config{repo: Repo}

    #=> errors: database, tags: [:database]
    def all, do: Oban.Repo.all(conf(), Oban.Job)
    #=> errors: [database, Ecto.MultipleResultsError, CaseClauseError]
    def one, do: (case Oban.Repo.one(conf(), Oban.Job) do %Oban.Job{} -> 1 end)
    #=> raises: [Ecto.InvalidChangesetError, Ecto.ConstraintError]
    def insert!, do: Oban.Repo.insert!(conf(), Mail.new(%{}))
    #=> raises: [Ecto.StaleEntryError]
    def update(%Oban.Job{} = job), do: Oban.Repo.update(conf(), Ecto.Changeset.change(job))
    #=> errors: [database, Work], throws: false
    def transaction, do: Oban.Repo.transaction(conf(), fn -> risk(Work) || Oban.Repo.rollback(conf(), :no) end)
    #=> raises: database
    def streamed, do: conf() |> Oban.Repo.stream(Oban.Job) |> Enum.to_list()
    #=> raises: database
    def query!, do: Oban.Repo.query!(conf(), "select 1")
    #=> raises: database, not_errors: [Ecto.NoResultsError]
    def reads(%Oban.Job{} = job) do
      {Oban.Repo.get(conf(), Oban.Job, 1), Oban.Repo.get_by(conf(), Oban.Job, id: 1), Oban.Repo.exists?(conf(), Oban.Job),
       Oban.Repo.aggregate(conf(), Oban.Job, :count), Oban.Repo.reload(conf(), job), Oban.Repo.preload(conf(), job, [])}
    end
    #=> raises: [Ecto.NoResultsError]
    def one!, do: Oban.Repo.one!(conf(), Oban.Job)
    #=> raises: [Ecto.NoResultsError]
    def get!, do: Oban.Repo.get!(conf(), Oban.Job, 1)
    #=> raises: [Ecto.NoResultsError]
    def get_by!, do: Oban.Repo.get_by!(conf(), Oban.Job, id: 1)
    #=> raises: [Ecto.NoResultsError]
    def reload!(%Oban.Job{} = job), do: Oban.Repo.reload!(conf(), job)
    #=> raises: [Ecto.ConstraintError], not_errors: [Ecto.InvalidChangesetError]
    def writes(%Oban.Job{} = job) do
      {Oban.Repo.insert(conf(), job), Oban.Repo.insert_or_update(conf(), Mail.new(%{})), Oban.Repo.delete(conf(), job)}
    end
    #=> raises: [Ecto.InvalidChangesetError, Ecto.StaleEntryError]
    def delete!(%Oban.Job{} = job), do: Oban.Repo.delete!(conf(), job)
    #=> raises: [Ecto.InvalidChangesetError, Ecto.StaleEntryError]
    def update!(%Oban.Job{} = job), do: Oban.Repo.update!(conf(), Ecto.Changeset.change(job))
    #=> raises: database, not_errors: [MatchError]
    def bulk do
      {_, _} = Oban.Repo.insert_all(conf(), Oban.Job, [])
      {_, _} = Oban.Repo.update_all(conf(), Oban.Job, [])
      {_, _} = Oban.Repo.delete_all(conf(), Oban.Job)
    end
    #=> errors: [DBConnection.ConnectionError, Work]
    def checkout, do: Oban.Repo.checkout(conf(), fn -> risk(Work) end)
    #=> errors: [Ecto.InvalidURLError], level: :dependent
    def settings, do: {Oban.Repo.config(conf()), Oban.Repo.in_transaction?(conf())}
    #=> errors: [database, Dynamic]
    def dynamic, do: Oban.Repo.all(%{conf() | get_dynamic_repo: fn -> risk(Dynamic) end}, Oban.Job)
  end
  """)
end
