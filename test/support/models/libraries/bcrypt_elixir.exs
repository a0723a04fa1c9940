library(version: "3.3.2")

stub(Bcrypt.Base, "gensalt_nif/3 hash_nif/2 checkpass_nif/2")

defmodule Bcrypt do
  stubs("hash_pwd_salt/1,2")
  def verify_pass(password, hash), do: Bcrypt.Base.checkpass_nif(password, hash) == 0
end
