library(version: "2.2.3", needs: [:hackney])

defmodule HTTPoison.Base do
  def request(_module, request, _status, _headers, process_body, _response) do
    risk(Regex.CompileError)

    case :hackney.request(request.method, request.url, [], "", []) do
      {:ok, _status, _headers, body} -> {:ok, process_body.(body)}
      other -> {:error, other}
    end
  end
end

defmodule HTTPoison do
  def get(url),
    do: HTTPoison.Base.request(__MODULE__, %{method: :get, url: url}, & &1, & &1, & &1, & &1)
end
