library(version: "2.23.1", needs: [:ecto_sql])

stub(Oban, """
start_link/1 config/0,1 insert/1,2,3,4,5 insert!/1,2,3 insert_all/1,2,3,4,5 update_job/2,3
all_jobs/1,2 cancel_job/1,2 retry_job/1,2 cancel_all_jobs/1,2 start_queue/1,2 pause_queue/1,2
check_queue/1,2 check_all_queues/0,1 drain_queue/1,2
""")

stub(Oban.Config, "new/1 validate/1", fields: [:name, :repo, :engine, :get_dynamic_repo])
stub(Oban.Telemetry, "attach_default_logger/0,1")
stub(Oban.Notifier, "listen/1,2 notify/2,3 status/0,1")
stub(Oban.Peer, "leader?/0,1,2 get_leader/0,1,2")
stub(Oban.Migration, "up/0,1 down/0,1 migrated_version/0,1")
stub(Oban.Testing, "all_enqueued/1 assert_enqueued/1 build_job/3 perform_job/2,3")
behaviour(Oban.Engine, "insert_job/3 insert_all_jobs/3")

stub(Oban.Repo, """
all/2 one/2 one!/2 get/3 get!/3 get_by/3 get_by!/3 exists?/2 aggregate/3 reload/2 reload!/2 preload/3
stream/2 insert/2 insert!/2 insert_or_update/2 insert_or_update!/2 update/2 update!/2 delete/2
delete!/2 insert_all/3 update_all/3 delete_all/2 checkout/2 transaction/2 rollback/2 query/2 query!/2
config/1 in_transaction?/1 with_dynamic_repo/2
""")

defmodule Oban.Job do
  use Ecto.Schema
  stubs("new/1,2 update/2 to_map/1")

  schema "oban_jobs" do
    field(:worker, :string)
    field(:args, :map)
    field(:meta, :map)
    field(:attempt, :integer)
  end
end

defmodule Oban.Worker do
  callbacks("new/2 perform/1 backoff/1 timeout/1")

  defmacro __using__(opts) do
    quote do
      @behaviour Oban.Worker
      unquote(generated("new/2"))

      def __opts__, do: unquote(opts)
      def new(args), do: new(args, [])
      def backoff(_job), do: 15
      def timeout(_job), do: :infinity
      defoverridable new: 2, backoff: 1, timeout: 1
    end
  end
end
