library(version: "1.26.3", needs: [:jason])

structure(Swoosh.Email, [:from, attachments: [], private: %{}, provider_options: %{}])
structure(Swoosh.Attachment, [:filename, :path, :data])
behaviour(Swoosh.Adapter, "deliver/2 deliver_many/2 validate_config/1 validate_dependency/0")
stub(Swoosh.Mailer, "deliver/2 deliver_many/2 parse_config/4")

defmodule Swoosh.ApiClient do
  callbacks("post/4")

  def post(url, headers, body, email),
    do: Application.fetch_env!(:swoosh, :api_client).post(url, headers, body, email)
end

for adapter <- [Swoosh.Adapters.Postmark, Swoosh.Adapters.SMTP] do
  defmodule adapter do
    @behaviour Swoosh.Adapter
    stubs("deliver/2 deliver_many/2")
    def validate_config(_config), do: risk(ArgumentError, :ok)
  end
end
