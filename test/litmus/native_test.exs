defmodule Litmus.NativeTest do
  use ExUnit.Case, async: true

  alias Litmus.Native.{Cargo, Library}
  alias Litmus.Test.Project

  test "the build id follows the content of the Rust sources, wherever they are" do
    package = Project.unpack(Project.folder())
    id = Cargo.build_id(package)
    assert id == Cargo.build_id(File.cwd!())
    File.write!(Path.join(package, "lib/litmus.ex"), "\n", [:append])
    assert Cargo.build_id(package) == id
    File.write!(Path.join(package, "native/litmus_core/src/lib.rs"), "\n", [:append])
    assert Cargo.build_id(package) != id
  end

  test "each system gets its own names and linker arguments" do
    for {os, built, installed} <- [
          {{:unix, :linux}, "liblitmus_nif.so", ".so"},
          {{:unix, :darwin}, "liblitmus_nif.dylib", ".so"},
          {{:win32, :nt}, "litmus_nif.dll", ".dll"}
        ] do
      assert {Cargo.artifact(os), Library.extension(os)} == {built, installed}
      assert "link-arg=dynamic_lookup" in Cargo.arguments(os) == (os == {:unix, :darwin})
    end
  end
end
