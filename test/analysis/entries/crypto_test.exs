defmodule Litmus.Analysis.Entries.CryptoTest do
  use ExUnit.Case

  import Litmus.Whitelist.Runs

  alias Litmus.Whitelist.VM

  @after_compile VM
  @compile {:no_warn_undefined, [:crypto, :public_key]}
  @key <<1::128>>
  @keys [@key, "short"]
  @data [@key, "odd", ""]

  setup_all do
    start([:crypto, :asn1, :public_key, :ssl])
  end

  test ":crypto" do
    hashes = [:sha256, :sha, :md5, :sha512, :md4, :blake2b, :sm3, :shake128, wrong(:none)]
    ciphers = [:aes_128_cbc, :aes_ctr, :aes_128_gcm, :rc2_cbc, :chacha20, wrong(:none)]
    aead = [:aes_128_gcm, :aes_128_ccm, :aes_128_cbc]
    flags = [true, false]
    hash = [fresh(fn -> :crypto.hash_init(:sha256) end)]
    mac = [fresh(fn -> :crypto.mac_init(:hmac, :sha256, @key) end)]
    cipher = fn -> :crypto.crypto_init(:aes_128_cbc, @key, @key, false) end
    states = [fresh(cipher), fresh(fn -> tap(cipher.(), &:crypto.crypto_update(&1, "a")) end)]
    {public, private} = :crypto.generate_key(:rsa, {1024, 65_537})
    {point, secret} = :crypto.generate_key(:ecdh, :secp256r1)
    curves = [:secp256r1, :x25519, :sect163k1, wrong(:none)]
    padding = [:rsa_pkcs1_padding, :rsa_no_padding]
    kinds = [:rsa, wrong(:ecdsa)]
    seal = [:aes_128_gcm, @key, 16, true]
    sealing = fresh(fn -> apply(:crypto, :crypto_one_time_aead_init, seal) end)
    kems = [:mlkem512]

    rows = [
      {:crypto, "hash/2 hash_init/1 hash_info/1 hash_xof/3", [hashes, @data, [8]]},
      {:crypto, "hash_update/2 hash_final/1", [hash, @data]},
      {:crypto, "hash_final_xof/2", [hash, [8]]},
      {:crypto, "mac/4 macN/5 mac_init/3", [[:hmac], hashes, ["", @key], @data, [4, 99]]},
      {:crypto, "mac/4 mac_init/3", [[:cmac], ciphers, @keys, @data]},
      {:crypto, "mac/3 macN/4 mac_init/2", [[:poly1305], [<<1::256>>, "short"], @data, [4]]},
      {:crypto, "mac_update/2 mac_final/1", [mac, @data]},
      {:crypto, "mac_finalN/2", [mac, [4, 99]]},
      {:crypto, "pbkdf2_hmac/5", [hashes, @data, @data, [1], [8]]},
      {:crypto, "exor/2 hash_equals/2 bytes_to_integer/1 rand_seed/1", [@data, @data]},
      {:crypto, "mod_pow/3", [[2, 0], [3], [5, 1]]},
      {:crypto, "cipher_info/1", [ciphers]},
      {:crypto, "crypto_one_time/5", [ciphers, @keys, @keys, @data, flags]},
      {:crypto, "crypto_one_time/4", [[:aes_128_ecb | ciphers], @keys, @data, flags]},
      {:crypto, "crypto_init/4", [ciphers, @keys, @keys, flags]},
      {:crypto, "crypto_init/3 crypto_dyn_iv_init/3", [ciphers, @keys, flags]},
      {:crypto, "crypto_update/2 crypto_final/1 crypto_get_data/1", [states, @data]},
      {:crypto, "crypto_one_time_aead/6", [aead, @keys, [<<1::96>>, ""], @data, [""], [true]]},
      {:crypto, "crypto_one_time_aead/7", [aead, @keys, [<<1::96>>], @data, [""], [16], [true]]},
      {:crypto, "crypto_one_time_aead/7",
       [aead, @keys, [<<1::96>>], @data, [""], @data, [false]]},
      {:crypto, "crypto_one_time_aead_init/4", [aead, @keys, [16], flags]},
      {:crypto, "crypto_one_time_aead/4", [[sealing], [<<1::96>>, ""], @data, [""]]},
      {:crypto, "sign/4,5", [kinds, hashes, @data, [private, [3, 1, 1]], [[]]]},
      {:crypto, "verify/5,6", [kinds, hashes, @data, @data, [public, [3, 1]], [[]]]},
      {:crypto, "public_encrypt/4 public_decrypt/4", [kinds, @data, [public], padding]},
      {:crypto, "private_encrypt/4 private_decrypt/4", [kinds, @data, [private], padding]},
      {:crypto, "privkey_to_pubkey/2", [kinds, [private]]},
      {:crypto, "generate_key/2,3", [[:ecdh], curves, [secret, ""]]},
      {:crypto, "generate_key/2", [[:rsa], [{512, 3}, {8, 2}]]},
      {:crypto, "generate_key/2", [[:dh], [[23, 5], [0, 0]]]},
      {:crypto, "compute_key/4", [[:ecdh], [point, "junk"], [secret], curves]},
      {:crypto, "encapsulate_key/2 decapsulate_key/3", [kems, @keys, @keys]},
      {:crypto, "strong_rand_bytes/1 strong_rand_range/1", [[8, wrong(-1)]]},
      {:crypto, "rand_uniform/2", [[0, -5, 9], [9]]},
      {:crypto, "rand_seed/0 rand_seed_s/0 rand_seed_alg/1 rand_seed_alg_s/1", [[:crypto]]},
      {:crypto, "rand_seed_alg/2 rand_seed_alg_s/2", [[:crypto_aes], ["seed"]]},
      {:crypto, "supports/0,1 ec_curves/0 info/0 info_lib/0 info_fips/0", [[:hashs]]},
      {:crypto, "crypto_dyn_iv_update/3", [states, @data, @keys]}
    ]

    assert faults(rows) == []
  end

  test "the generators that :crypto plugs into :rand" do
    seed = fn args -> fresh(fn -> apply(:crypto, :rand_seed_alg_s, args) end) end
    inner = fn args -> fresh(fn -> elem(apply(:crypto, :rand_seed_alg_s, args), 1) end) end
    {aes, stream} = {[:crypto_aes, "seed"], [:crypto_prng1, "seed"]}
    used = fn -> elem(:rand.uniform_s(apply(:crypto, :rand_seed_alg_s, stream)), 1) end
    exported = fresh(fn -> :rand.export_seed_s(used.()) end)
    sizes = [0, 8, 5_000]

    rows = [
      {:crypto, "rand_plugin_next/1 rand_plugin_uniform/1", [[:no_seed]]},
      {:crypto, "rand_plugin_uniform/2 rand_plugin_bytes/2", [[1, 8], [:no_seed]]},
      {:crypto, "rand_cache_plugin_next/1", [[inner.([:crypto_cache])]]},
      {:crypto, "rand_cache_plugin_bytes/2", [sizes, [seed.([:crypto_cache])]]},
      {:crypto, "rand_plugin_aes_next/1 rand_plugin_aes_jump_2pow20/1", [[inner.(aes)]]},
      {:crypto, "rand_plugin_aes_jump/1", [[seed.(aes)]]},
      {:crypto, "rand_plugin_prng_next/1", [[inner.(stream)]]},
      {:crypto, "rand_plugin_prng_bytes/2", [sizes, [seed.(stream), fresh(used)]]},
      {:crypto, "rand_plugin_prng_jump/1", [[seed.(stream), fresh(used)]]}
    ]

    resumed = [{:crypto, "rand_seed_alg/1 rand_seed_alg_s/1", [[exported]]}]
    streams? = function_exported?(:crypto, :rand_plugin_prng_next, 1)

    assert faults(if streams?, do: rows ++ resumed, else: rows) == []
  end

  @tag :tmp_dir
  test "what changes the whole VM: engines, FIPS mode and stopping :ssl", %{tmp_dir: dir} do
    rows = fn ->
      start([:crypto, :asn1, :public_key, :ssl])
      ids = ["dynamic", "litmus_no_such_engine", ~c"日本", ""]
      # OTP comes with an engine for tests, unless its package leaves that out.
      libraries = [
        Path.join(dir, "missing") | for({:ok, path} <- [:crypto.get_test_engine()], do: path)
      ]

      commands = [[], ["NONE"] | for(path <- libraries, do: [{"SO_PATH", path}, "LOAD"])]
      methods = [[], [:engine_method_dh], [:engine_method_store], wrong([:none])]

      # OpenSSL may be built without engines.
      engine = fn -> with {:ok, engine} <- :crypto.engine_by_id("dynamic"), do: engine end
      engines = if has_engines?(), do: [fresh(engine)], else: [make_ref()]
      names = ["ID", "NONE", ""]

      [
        {:crypto, "engine_get_all_methods/0 engine_list/0 engine_by_id/1", [ids]},
        {:crypto, "engine_load/3,4", [ids, commands, [[], ["NONE"]], [[]]]},
        {:crypto, "ensure_engine_loaded/2,3", [["MD5" | ids], libraries, [[]]]},
        {:crypto, "engine_get_id/1 engine_get_name/1 engine_add/1 engine_remove/1", [engines]},
        {:crypto, "engine_ctrl_cmd_string/3,4", [engines, names, ["a", ""], [true, false]]},
        {:crypto, "engine_register/2 engine_unregister/2", [engines, methods]},
        {:crypto, "engine_unload/1,2 ensure_engine_unloaded/1,2", [engines, [[]]]},
        {:crypto, "enable_fips_mode/1", [[true, false]]},
        {:ssl, "stop/0", []}
      ]
    end

    assert VM.faults(dir, rows) == []
  end

  test ":public_key" do
    %{cert: der, key: key} =
      :public_key.pkix_test_root_cert(~c"Litmus", key: {:rsa, 1024, 65_537})

    cert = :public_key.pkix_decode_cert(der, :otp)
    public = {:RSAPublicKey, elem(key, 2), elem(key, 3)}
    ders = [der, "junk", "" | damaged(der)]
    pem = :public_key.pem_encode([{:Certificate, der, :not_encrypted}])
    secret = {{~c"AES-128-CBC", @key}, ~c"password"}
    locked = :public_key.pem_entry_encode(:RSAPrivateKey, key, secret)
    entries = [locked | Enum.map(ders, &{:Certificate, &1, :not_encrypted})]
    types = [:Certificate, :RSAPrivateKey, :PrivateKeyInfo, :SubjectPublicKeyInfo, wrong(:None)]
    curve = :public_key.generate_key({:namedCurve, :secp256r1})
    hashes = [:sha256, :md4]
    small = [key: {:namedCurve, :secp256r1}]
    point = :public_key.pkix_dist_point(cert)
    group = {:DHParameter, 23, 5, :asn1_NOVALUE}

    rows = [
      {:public_key, "pem_decode/1", [[pem, "junk" | damaged(pem)]]},
      {:public_key, "pem_encode/1", [[entries]]},
      {:public_key, "pem_entry_decode/1,2", [entries, [~c"password", ~c"other"]]},
      {:public_key, "pem_entry_encode/2,3 der_encode/2", [types, [key], [secret]]},
      {:public_key, "der_decode/2", [types, ders]},
      {:public_key, "pkix_decode_cert/2", [ders, [:otp, :plain]]},
      {:public_key, "pkix_encode/3", [[:OTPCertificate], [cert], [:otp]]},
      {:public_key, "pkix_is_self_signed/1 pkix_is_fixed_dh_cert/1 pkix_subject_id/1", [ders]},
      {:public_key, "pkix_dist_point/1 pkix_dist_points/1 pkix_crl_issuer/1", [ders]},
      {:public_key, "pkix_normalize_name/1 short_name_hash/1", [[elem(elem(cert, 1), 4)]]},
      {:public_key, "pkix_issuer_id/2", [ders, [:self, :other]]},
      {:public_key, "pkix_is_issuer/2 pkix_crl_verify/2", [ders, [der]]},
      {:public_key, "pkix_verify/2", [ders, [public]]},
      {:public_key, "pkix_sign/2", [[elem(cert, 1)], [key, curve]]},
      {:public_key, "pkix_verify_hostname/2,3", [ders, [[dns_id: ~c"localhost"]], [[]]]},
      {:public_key, "pkix_path_validation/3", [[der, "junk"], Enum.map(ders, &[&1]), [[]]]},
      {:public_key, "pkix_crls_validate/3", [[cert], [[]], [[]]]},
      {:public_key, "sign/3,4", [@data, hashes, [key, curve], [[]]]},
      {:public_key, "verify/4,5", [@data, hashes, @data, [public], [[]]]},
      {:public_key, "encrypt_private/2,3 decrypt_private/2,3", [[der | @data], [key], [[]]]},
      {:public_key, "encrypt_public/2,3 decrypt_public/2,3", [[der | @data], [public], [[]]]},
      {:public_key, "generate_key/1", [[{:namedCurve, :secp256r1}, {:rsa, 8, 2}]]},
      {:public_key, "compute_key/2", [[{:ECPoint, elem(curve, 4)}, {:ECPoint, "junk"}], [curve]]},
      {:public_key, "compute_key/3", [[8, 0, "junk"], [6], [group]]},
      {:public_key, "ocsp_extensions/1", [[:undefined, "nonce"]]},
      {:public_key, "ocsp_responder_id/1", [[:public_key.pkix_decode_cert(der, :plain)]]},
      {:public_key, "pkix_ocsp_validate/5", [[der, "junk"], [cert], ders, [[]], [[]]]},
      {:public_key, "pkix_match_dist_point/2", [ders, [point]]},
      {:public_key, "pkix_test_root_cert/2", [[~c"a", ~c"日本"], [small, [digest: :md4] ++ small]]},
      {:public_key, "pkix_test_data/1", [[%{root: small, peer: small}]]},
      {:public_key, "dh_gex_group/4", [[1], [2048], [8192, 1], [:undefined]]},
      {:public_key, "cacerts_get/0 cacerts_load/0,1", [["litmus_no_such_file"]]}
    ]

    assert faults(rows) == []
    assert left_out(rows, :public_key) == []
  end

  defp has_engines? do
    match?({:ok, _engine}, :crypto.engine_by_id("dynamic"))
  catch
    :error, :notsup -> false
  end
end
