library(version: "2.2.0")

behaviour(Phoenix.PubSub.Adapter, "broadcast/4 direct_broadcast/5 node_name/1")

stub(Phoenix.PubSub, """
subscribe/2,3 unsubscribe/2 broadcast/3,4 broadcast!/3,4 broadcast_from/4,5 broadcast_from!/4,5
direct_broadcast/4,5 direct_broadcast!/4,5 local_broadcast/3,4 local_broadcast_from/4,5
""")

defmodule Phoenix.Tracker do
  def list(tracker, topic), do: risk(ArgumentError, GenServer.call(tracker, {:list, topic}))
end
