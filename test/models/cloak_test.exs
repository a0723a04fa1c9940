defmodule Litmus.Models.CloakTest do
  use Litmus.Models.Case, models: [:cloak, :cloak_ecto]

  program(~S"""
  defmodule Vault do
    use Cloak.Vault, otp_app: :app
  end

  defmodule Secret do
    use Cloak.Ecto.Binary, vault: Vault
  end

  defmodule Pin do
    use Cloak.Ecto.Integer, vault: Vault
  end

  defmodule Codes do
    use Cloak.Ecto.StringList, vault: Vault
  end

  defmodule Blob do
    use Cloak.Ecto.Type, vault: Vault
  end

  defmodule App.Vaults do
    #=> errors: [], tags: [:nif, :random, :state]
    def encrypt(text), do: (case Vault.encrypt(text) do {:ok, data} when is_binary(data) -> 1; {:error, _} -> 0 end)
    #=> errors: [MatchError]
    def labelled(text), do: {:ok, _} = Vault.encrypt(text, :old)
    #=> raises: [Cloak.InvalidConfig], not_errors: [Cloak.MissingCipher]
    def encrypt!(text), do: Vault.encrypt!(text)
    #=> raises: [Cloak.InvalidConfig, Cloak.MissingCipher]
    def labelled!(text), do: Vault.encrypt!(text, :old)
    #=> raises: [Cloak.MissingCipher], defects: [CaseClauseError]
    def decrypt!(data), do: Vault.decrypt!(data)
    #=> errors: [Tampered]
    def decrypt(data), do: with({:ok, :error} <- Vault.decrypt(data), do: risk(Tampered))
    #=> errors: [], level: :dependent
    def json, do: Vault.json_library()
  end

  defmodule App.Fields do
    #=> level: :pure
    def text(text) when is_binary(text), do: (case Secret.cast(text) do {:ok, _} -> 1; :error -> 0 end)
    #=> errors: [MatchError]
    def refused(text) when is_binary(text), do: {:ok, _} = Pin.cast(text)
    #=> errors: [Closure]
    def wrapped, do: Codes.cast(fn -> risk(Closure, ["a"]) end)
    #=> errors: [Closure]
    def any_value, do: {:ok, _} = Blob.cast(fn -> risk(Closure, 1) end)
    #=> errors: [Closure]
    def compared, do: Blob.equal?(1, fn -> risk(Closure, 1) end)
  end
  """)
end
