defmodule Litmus.Analysis.Entries.LibrariesTest do
  use ExUnit.Case

  alias Litmus.Differential.Subjects
  alias Litmus.Whitelist.Runs

  @modules [:crypto, :zlib, :public_key, :ssl, :inet, :httpc, :zip, :erl_tar, Task.Supervisor]

  # OTP exports these for its own use, and does not document them.
  @internal ~w(get_test_engine connect_options listen_options sctp_options udp_options sctp_module
               tcp_module udp_module handle_options update_options)a

  test "the functions of OTP's common libraries have definite answers" do
    Runs.start([:crypto, :asn1, :public_key, :ssl, :inets])
    {:ok, results} = Litmus.analyze_exceptions(@modules)

    assert for(
             module <- @modules,
             {_module, name, _arity} = mfa <- Subjects.public(module),
             name not in @internal,
             results[mfa] == :unknown or :dynamic in results[mfa].errors,
             do: mfa
           ) == []
  end
end
