defmodule Litmus.Models.ExAwsTest do
  use Litmus.Models.Case, models: [:ex_aws, :ex_aws_s3]

  program(~S"""
  defmodule Client do
    def request(_method, _url, _body, _headers, _opts), do: risk(Request, {:ok, %{status_code: 200}})
  end

  defmodule Record do
    defstruct [:id]
    defimpl Jason.Encoder do
      def encode(_record, _opts), do: risk(Encoder, "0")
    end
  end

  defmodule App.Requests do
    defp request(body, config), do: ExAws.Request.request(:post, "/", body, [], config, :sqs)

    #=> errors: [], defects: [RuntimeError], exits: true, performs: [:network]
    def config, do: ExAws.Config.new(:s3, region: "here")
    #=> errors: [], performs: [:network, :random]
    def covered, do: (case request("", %{}) do {:ok, %{status_code: _}} -> 1; {:error, _} -> 0 end)
    #=> errors: [MatchError]
    def missed, do: {:ok, _} = request("", %{})
    #=> raises: [Request]
    def client, do: request("", %{http_client: Client, http_opts: []})
    #=> raises: [Encoder]
    def json, do: request(%{record: %Record{}}, %{})
  end

  defmodule App.S3 do
    #=> level: :pure
    def objects, do: ExAws.S3.Lazy.stream_objects!("bucket", [], [])
    #=> raises: [ExAws.Error], exits: true, performs: [:network]
    def listed, do: Enum.to_list(objects())
    #=> raises: [ExAws.Error, Lazy], performs: [:network]
    def upload, do: ExAws.Operation.perform(%ExAws.S3.Upload{src: Stream.map(["a"], &risk(Lazy, &1))}, %{})
    #=> errors: [], exits: true
    def parsed(response), do: ExAws.S3.Parsers.parse_list_objects(response)
  end
  """)
end
