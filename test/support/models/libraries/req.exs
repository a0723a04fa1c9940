library(version: "0.7.3", needs: [:jason, :plug])

stub(Req, """
new/0,1,2 merge/2 request/1,2 get/1,2 head/1,2 post/1,2 put/1,2 patch/1,2 delete/1,2 request!/1,2
get!/1,2 head!/1,2 post!/1,2 put!/1,2 patch!/1,2 delete!/1,2 run/1,2 run!/1,2 parse_message/2
cancel_async_response/1
""")

exception_module(Req.TransportError, [:reason])
exception_module(Req.ChecksumMismatchError)

stub(Req.Test, "stub/2 expect/2,3")
stub(Req.Finch, "run/1")

defmodule Req.Request do
  defstruct [:method, :url, :headers, :body, :adapter, :into, :registered_options, halted: false] ++
              [options: %{}, private: %{}, request_steps: [], response_steps: [], error_steps: []]

  stubs("run/1 run!/1 run_request/1 validate_options/2")

  def append_request_steps(request, steps),
    do: %{request | request_steps: request.request_steps ++ steps}

  def append_response_steps(request, steps),
    do: %{request | response_steps: request.response_steps ++ steps}

  def append_error_steps(request, steps),
    do: %{request | error_steps: request.error_steps ++ steps}

  def fetch_option!(request, key), do: risk(KeyError, request.options[key])
end

defmodule Req.Response do
  defstruct [:status, :headers, :body, :trailers, private: %{}]

  def json(body), do: risk(ArgumentError, %__MODULE__{body: Jason.encode!(body)})
  def get_retry_after(_response), do: risk(RuntimeError, 1)
end

defmodule Req.Response.Async do
  defstruct [:pid, :ref, :stream_fun, :cancel_fun]
  defimpl(Enumerable, do: stubs("reduce/3 count/1 member?/2 slice/1"))
end
