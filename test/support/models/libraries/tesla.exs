library(version: "1.21.2", needs: [:jason])

structure(Tesla.Env, [:method, :url, :body, :status, query: [], headers: [], opts: []])
structure(Tesla.Client, [:adapter, pre: [], post: []])
behaviour(Tesla.Adapter, "call/2")
behaviour(Tesla.Middleware, "call/3")

stub(Tesla.Adapter.Httpc, "call/2", behaviours: [Tesla.Adapter])
stub(Tesla.Middleware.Logger, "call/3", behaviours: [Tesla.Middleware])
stub(Tesla.Middleware.Retry, "call/3", behaviours: [Tesla.Middleware])
stub(Tesla.Middleware.JSON, "encode/2 decode/2")

defmodule Tesla do
  stubs("execute/3 execute!/3 run/2")

  def __middleware__, do: []
  def __adapter__, do: nil

  def client(middleware, adapter),
    do: %Tesla.Client{pre: Enum.map(middleware, &step/1), adapter: step(adapter)}

  def get(client, url, opts \\ []), do: execute(Tesla, client, [method: :get, url: url] ++ opts)
  def get!(client, url), do: execute!(Tesla, client, method: :get, url: url)
  def post(client, url, body), do: execute(Tesla, client, method: :post, url: url, body: body)

  defp step(fun) when is_function(fun), do: {:fn, fun}
  defp step(module) when is_atom(module), do: step({module, []})
  defp step({module, opts}), do: {module, :call, [opts]}
end
