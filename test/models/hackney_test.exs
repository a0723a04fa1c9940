defmodule Litmus.Models.HackneyTest do
  use Litmus.Models.Case, models: [:hackney, :httpoison]

  program(~S"""
  defmodule App.Requests do
    #=> errors: [ArgumentError], defects: [MatchError], exits: true, performs: [:network]
    def request(url), do: :hackney.request(:get, url, [], "", [])
    #=> errors: [ArgumentError, CaseClauseError]
    def missed(url), do: (case request(url) do {:ok, _, _, _} -> 1; {:error, _} -> 0 end)
    #=> errors: [ArgumentError, Body]
    def produced(url), do: :hackney.request(:post, url, [], {fn state -> risk(Body, {:ok, "", state}) end, 0}, [])
    #=> errors: [Body]
    def more(ref), do: :hackney.send_body(ref, fn -> risk(Body, :eof) end)
    #=> errors: [ArgumentError]
    def body(ref), do: (case :hackney.body(ref) do {:ok, text} when is_binary(text) -> 1; {:error, _} -> 0 end)
    #=> errors: [ArgumentError, Done]
    def part(ref), do: with(:done <- :hackney.stream_body(ref), do: risk(Done))
    #=> errors: [], performs: [:network]
    def close(ref), do: :hackney.close(ref)
    #=> errors: [ArgumentError], defects: [Regex.CompileError], performs: [:network]
    def httpoison(url), do: HTTPoison.get(url)
  end
  """)
end
