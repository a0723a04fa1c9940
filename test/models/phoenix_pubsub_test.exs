defmodule Litmus.Models.PhoenixPubSubTest do
  use Litmus.Models.Case,
    models: [:phoenix_pubsub],
    sets: [refused: [Phoenix.PubSub.BroadcastError]]

  program(~S"""
  defmodule Dispatcher do
    def dispatch(_subscribers, _sender, _message), do: IO.puts(risk(Dispatch, "sent"))
  end

  defmodule App.Topics do
    import Phoenix.PubSub

    #=> errors: [], defects: [ArgumentError], tags: [:process, :state]
    def join, do: :ok = subscribe(Bus, "news")
    #=> errors: [], exits: false
    def covered, do: (case broadcast(Bus, "news", :hello) do :ok -> 1; {:error, _} -> 0 end)
    #=> errors: [MatchError]
    def missed, do: :ok = broadcast_from(Bus, self(), "news", :hello)
    #=> errors: refused
    def insisted, do: :ok = broadcast!(Bus, "news", :hello)
    #=> errors: refused
    def direct(node), do: :ok = direct_broadcast!(node, Bus, "news", :hello)
    #=> errors: []
    def local, do: :ok = local_broadcast(Bus, "news", :hello)
    #=> errors: []
    def fun_as_message, do: broadcast(Bus, "news", fn -> risk(Message) end)
    #=> errors: [], exits: true
    def present(tracker), do: Phoenix.Tracker.list(tracker, "news")
  end

  defmodule App.Dispatchers do
    import Phoenix.PubSub

    #=> errors: [Dispatch]
    def everywhere, do: broadcast(Bus, "news", :hello, Dispatcher)
    #=> errors: [refused, Dispatch]
    def from(pid), do: broadcast_from!(Bus, pid, "news", :hello, Dispatcher)
    #=> errors: [Dispatch]
    def local(pid), do: local_broadcast_from(Bus, pid, "news", :hello, Dispatcher)
    #=> errors: [refused, Dispatch]
    def insisted, do: broadcast!(Bus, "news", :hello, Dispatcher)
    #=> errors: [Dispatch]
    def here, do: local_broadcast(Bus, "news", :hello, Dispatcher)
    #=> errors: [], performs: [:io]
    def on_another_node(node), do: direct_broadcast(node, Bus, "news", :hello, Dispatcher)
  end
  """)
end
