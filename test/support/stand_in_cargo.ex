defmodule Litmus.Test.StandInCargo do
  @moduledoc "A `cargo` that builds nothing, and delivers a given library where Cargo would."

  alias Litmus.Test.Project

  @doc "Returns the folder to put on the PATH."
  @spec new(binary) :: Path.t()
  def new(library) do
    script = ~S"""
    #!/bin/sh
    out="$CARGO_TARGET_DIR/$CARGO_BUILD_TARGET/release"
    mkdir -p "$out"
    cp "$(dirname "$0")/library" "$out/liblitmus_nif.so"
    echo '   Compiling litmus_nif v0.1.0' >&2
    printf '{"reason":"compiler-artifact","filenames":["%s/librustler_codegen-1f.so"]}\n' "$out"
    printf '{"reason":"compiler-artifact","filenames":["%s/liblitmus_nif.so"],"fresh":false}\n' "$out"
    """

    folder = Project.write(Project.folder(), %{"cargo" => script, "library" => library})
    File.chmod!(Path.join(folder, "cargo"), 0o755)
    folder
  end

  @doc "The library that this run uses."
  @spec library() :: binary
  def library do
    {:ok, path} = Litmus.Native.Library.find(Litmus.Native.priv_dir())
    File.read!(path <> Litmus.Native.Library.extension(:os.type()))
  end

  @doc "The start of a library for IBM's mainframes."
  @spec foreign_library() :: binary
  def foreign_library, do: <<0x7F, "ELF", 2, 2, 0::96, 22::16, 0::352>>
end
