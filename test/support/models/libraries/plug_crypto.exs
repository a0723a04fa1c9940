library(version: "2.1.1")

defmodule Plug.Crypto do
  stubs("sign/3,4 encrypt/3,4 verify/3,4 decrypt/3,4")
  def mask(left, _right), do: risk(ArgumentError, left)
end

defmodule Plug.Crypto.KeyGenerator do
  def generate(secret, _salt, _opts), do: risk(ArgumentError, secret)
end

defmodule Plug.Crypto.MessageEncryptor do
  def encrypt(message, _secret, _signing_secret), do: risk(ArgumentError, message)
end
