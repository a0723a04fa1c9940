library(version: "1.1.4", needs: [:jason])

exception_module(Cloak.MissingCipher)
exception_module(Cloak.InvalidConfig)
exception_module(Cloak.VaultNotStarted)
behaviour(Cloak.Cipher, "encrypt/2 decrypt/2 can_decrypt?/2")

defmodule Cloak.Vault do
  stubs("encrypt/2,3 encrypt!/2,3 decrypt/2 decrypt!/2 read_config/1")

  defmacro __using__(_opts) do
    quote do
      unquote(generated("json_library/0"))

      def encrypt(text), do: configured(&Cloak.Vault.encrypt(&1, text))
      def encrypt(text, label), do: configured(&Cloak.Vault.encrypt(&1, text, label))
      def decrypt(text), do: configured(&Cloak.Vault.decrypt(&1, text))
      def encrypt!(text), do: Cloak.Vault.encrypt!(config!(), text)
      def encrypt!(text, label), do: Cloak.Vault.encrypt!(config!(), text, label)
      def decrypt!(text), do: Cloak.Vault.decrypt!(config!(), text)

      defp configured(fun),
        do: with({:ok, config} <- Cloak.Vault.read_config(__MODULE__), do: fun.(config))

      defp config! do
        case Cloak.Vault.read_config(__MODULE__) do
          {:ok, config} -> config
          {:error, exception} -> raise exception
        end
      end
    end
  end
end
