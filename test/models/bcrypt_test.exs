defmodule Litmus.Models.BcryptTest do
  use Litmus.Models.Case, models: [:bcrypt_elixir]

  program(~S"""
  defmodule App.Passwords do
    #=> errors: [], defects: [ArgumentError], tags: [:nif, :random, :state]
    def hash(password), do: <<_::binary>> = Bcrypt.hash_pwd_salt(password)
    #=> errors: [], level: :nif, exits: false, throws: false
    def verify(password, hash), do: Bcrypt.verify_pass(password, hash)
  end
  """)
end
