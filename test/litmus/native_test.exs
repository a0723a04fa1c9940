defmodule Litmus.NativeTest do
  use ExUnit.Case, async: true

  alias Litmus.Native.{Cargo, Library, Platform}
  alias Litmus.Test.{Project, StandInCargo}

  test "the build id follows the content of the Rust sources, wherever they are" do
    package = Project.unpack(Project.folder())
    id = Cargo.build_id(package)
    assert id == Cargo.build_id(File.cwd!())
    File.write!(Path.join(package, "lib/litmus.ex"), "\n", [:append])
    assert Cargo.build_id(package) == id
    File.write!(Path.join(package, "native/litmus_core/src/lib.rs"), "\n", [:append])
    assert Cargo.build_id(package) != id
  end

  test "each system gets its own extension and flags" do
    for {os, extension} <- [
          {{:unix, :linux}, ".so"},
          {{:unix, :darwin}, ".so"},
          {{:win32, :nt}, ".dll"}
        ] do
      assert Library.extension(os) == extension
      assert "link-arg=dynamic_lookup" in Cargo.arguments(os) == (os == {:unix, :darwin})
    end

    musl = Platform.of_vm({:unix, :linux}, "x86_64-alpine-linux-musl")
    flag = "-Ctarget-feature=-crt-static"
    assert Cargo.rustflags(musl, %{}) == [{"RUSTFLAGS", flag}]
    assert Cargo.rustflags(musl, %{"RUSTFLAGS" => "-g"}) == [{"RUSTFLAGS", "-g " <> flag}]

    assert Cargo.rustflags(musl, %{"CARGO_ENCODED_RUSTFLAGS" => "-g"}) == [
             {"CARGO_ENCODED_RUSTFLAGS", "-g\x1F" <> flag}
           ]

    assert Cargo.rustflags(Platform.of_vm({:unix, :linux}, "x86_64-pc-linux-gnu"), %{}) == []
  end

  test "a library fits the platform that its header names, and no other" do
    elf = &<<0x7F, "ELF", 2, 1, 0::96, &1::little-16, 0::352, &2::binary, 0>>

    platforms = [
      {"x86_64-linux-gnu", {:unix, :linux}, "x86_64-pc-linux-gnu", elf.(62, "libc.so.6")},
      {"x86_64-linux-musl", {:unix, :linux}, "x86_64-alpine-linux-musl",
       elf.(62, "libc.musl-x86_64.so.1")},
      {"aarch64-linux-gnu", {:unix, :linux}, "aarch64-unknown-linux-gnu", elf.(183, "libc.so.6")},
      {"aarch64-macos", {:unix, :darwin}, "aarch64-apple-darwin23.1.0",
       <<0xFEEDFACF::little-32, 0x0100000C::little-32>>},
      {"x86_64-windows", {:win32, :nt}, "win32",
       <<"MZ", 0::464, 64::little-32, "PE", 0, 0, 0x8664::little-16>>}
    ]

    for {name, _os, _triple, header} <- platforms do
      path = Path.join(Project.folder(), "library")
      File.write!(path, header)
      assert {:ok, library} = Platform.of_library(path)
      assert Platform.name(library) == name

      assert for(
               {vm, os, triple, _} <- platforms,
               Platform.fits?(library, Platform.of_vm(os, triple)),
               do: vm
             ) == [name]
    end
  end

  test "the library is the one that Cargo says it wrote, if it is for this platform" do
    package = Project.unpack(Project.folder())
    library = StandInCargo.library()

    Project.write(Path.join(package, "target/release"), %{
      "liblitmus_nif.so" => library <> "older"
    })

    install = fn built ->
      env = [
        {"PATH", "#{StandInCargo.new(built)}:#{System.fetch_env!("PATH")}"},
        {"CARGO_BUILD_TARGET", "some-target"},
        {"CARGO_TARGET_DIR", nil}
      ]

      code = "IO.inspect(Litmus.Native.Library.install(File.cwd!()))"

      {output, 0} =
        Project.run(package, "elixir", ["-pa", Mix.Project.compile_path(), "-e", code], env: env)

      output
    end

    assert install.(StandInCargo.foreign_library()) =~ ~r/is for s390x.*CARGO_BUILD_TARGET/s
    assert Library.find(Path.join(package, "priv")) == :error

    assert install.(library) =~ ":ok"
    assert {:ok, installed} = Library.find(Path.join(package, "priv"))
    assert File.read!(installed <> ".so") == library
  end
end
