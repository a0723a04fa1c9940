defmodule Litmus.Models.SwooshTest do
  use Litmus.Models.Case, models: [:swoosh]

  program(~S"""
  defmodule Outbox do
    def validate_config(_config), do: risk(Validate, :ok)
    def deliver(_email, _config), do: risk(Deliver, {:ok, 1})
    def deliver_many(_emails, _config), do: risk(DeliverMany, {:ok, []})
    def token, do: risk(Computed, "token")
  end

  defmodule Template do
    defstruct [:id]
    defimpl Jason.Encoder do
      def encode(_template, _opts), do: risk(Encoder, "0")
    end
  end

  defmodule App.Delivering do
    alias Swoosh.{Attachment, Email, Mailer}
    alias Swoosh.Adapters.{Postmark, SMTP}

    #=> errors: [ArgumentError], defects: [File.Error, Jason.EncodeError], exits: true, performs: [:network]
    def covered, do: (case Mailer.deliver(%Email{}, adapter: Postmark) do {:ok, _} -> 1; {:error, _} -> 0 end)
    #=> errors: [Validate, Deliver, MatchError], tags: []
    def own_adapter(email), do: {:ok, _} = Mailer.deliver(email, adapter: Outbox)
    #=> errors: [Validate, DeliverMany]
    def many(emails), do: {:ok, []} = Mailer.deliver_many(emails, adapter: Outbox)
    #=> errors: [File.Error], performs: [:file]
    def attached, do: SMTP.deliver(%Email{attachments: [%Attachment{path: "a"}]}, [])
    #=> errors: []
    def in_memory, do: SMTP.deliver(%Email{attachments: [%Attachment{data: "a"}]}, [])
    #=> raises: [Encoder]
    def options, do: Postmark.deliver_many([%Email{provider_options: %{model: %Template{}}}], [])
    #=> errors: [Fun]
    def fun_option, do: SMTP.deliver(%Email{}, password: fn -> risk(Fun, "") end)
    #=> errors: [Computed]
    def computed_option, do: SMTP.deliver(%Email{}, auth: {Outbox, :token, []})
    #=> errors: [Fun]
    def client_option, do: Postmark.deliver(%Email{private: %{client_options: [retry: fn _, _ -> risk(Fun) end]}}, [])
  end
  """)
end

defmodule Litmus.Models.PremailexTest do
  use Litmus.Models.Case, models: [:premailex]

  program(~S"""
  defmodule App.Stylesheets do
    alias Premailex.HTTPAdapter.{HTTPResponse, Httpc}

    #=> not_errors: [CaseClauseError, UnicodeConversionError], performs: [:network]
    def covered(url), do: (case Httpc.request(:get, url, nil, [], nil) do {:ok, %HTTPResponse{}} -> 1; {:error, _} -> 0 end)
    #=> raises: [MatchError]
    def missed(url), do: {:ok, _} = Httpc.request(:get, url, nil, [], timeout: 1)
  end
  """)
end
