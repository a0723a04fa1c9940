defmodule Litmus.Native.Platform do
  @moduledoc false
  # The platform of this VM, and that of a library. A library's is read from its own header, so no
  # copy or rename can part it from the record.

  @typedoc "A part that cannot be told is `nil`, and fits anything."
  @type t :: %{cpu: String.t() | nil, format: :elf | :mach_o | :pe, libc: :gnu | :musl | nil}

  # Each processor with its numbers in ELF, Mach-O and PE, and how a target triple starts.
  @cpus [
    {"x86_64", %{elf: 62, mach_o: 0x01000007, pe: 0x8664}, ["x86_64", "amd64"]},
    {"aarch64", %{elf: 183, mach_o: 0x0100000C, pe: 0xAA64}, ["aarch64", "arm64"]},
    {"x86", %{elf: 3, mach_o: 7, pe: 0x14C}, ["i386", "i486", "i586", "i686"]},
    {"arm", %{elf: 40}, ["armv", "arm-unknown"]},
    {"riscv", %{elf: 243}, ["riscv"]},
    {"powerpc64", %{elf: 21}, ["powerpc64", "ppc64"]},
    {"s390x", %{elf: 22}, ["s390x"]}
  ]

  @spec current() :: t
  def current, do: of_vm(:os.type(), List.to_string(:erlang.system_info(:system_architecture)))

  @spec of_vm({atom, atom}, String.t()) :: t
  def of_vm(os, triple) do
    cpu =
      Enum.find_value(@cpus, fn {cpu, _, starts} -> String.starts_with?(triple, starts) && cpu end)

    case os do
      {:win32, _name} -> %{cpu: cpu, format: :pe, libc: nil}
      {:unix, :darwin} -> %{cpu: cpu, format: :mach_o, libc: nil}
      {:unix, _name} -> %{cpu: cpu, format: :elf, libc: libc(triple, ["musl"], ["linux-gnu"])}
    end
  end

  @doc "`:error` is for a file that is missing, or is no library."
  @spec of_library(Path.t()) :: {:ok, t} | :error
  def of_library(path) do
    # The names of the libraries that it needs come straight after the header.
    case File.open(path, [:read, :raw], &:file.read(&1, 65_536)) do
      {:ok, {:ok, start}} -> of_header(start)
      _unreadable -> :error
    end
  end

  @spec fits?(t, t) :: boolean
  def fits?(library, vm \\ current()),
    do: Enum.all?(library, fn {part, value} -> value == nil or vm[part] in [nil, value] end)

  @doc "A name such as `x86_64-linux-gnu`."
  @spec name(t) :: String.t()
  def name(platform) do
    system =
      case platform do
        %{format: :pe} -> "windows"
        %{format: :mach_o} -> "macos"
        %{libc: nil} -> "unix"
        %{libc: libc} -> "linux-#{libc}"
      end

    "#{platform.cpu || "unknown"}-#{system}"
  end

  defp of_header(<<0x7F, "ELF", _class, order, _::binary-12, machine::binary-2, rest::binary>>) do
    machine = :binary.decode_unsigned(machine, if(order == 2, do: :big, else: :little))
    platform(:elf, machine, libc(rest, ["libc.musl-", "\0libc.so\0"], ["libc.so.6"]))
  end

  defp of_header(<<0xFEEDFACF::little-32, cpu::little-32, _::binary>>),
    do: platform(:mach_o, cpu, nil)

  # A universal library has code for several processors.
  defp of_header(<<0xCAFEBABE::32, _::binary>>), do: platform(:mach_o, :several, nil)

  defp of_header(<<"MZ", _::binary-58, at::little-32, _::binary>> = start)
       when at + 6 <= byte_size(start) do
    <<_signature::32, machine::little-16>> = binary_part(start, at, 6)
    platform(:pe, machine, nil)
  end

  defp of_header(_other), do: :error

  defp platform(format, number, libc) do
    cpu = Enum.find_value(@cpus, fn {cpu, numbers, _} -> numbers[format] == number && cpu end)
    {:ok, %{cpu: cpu, format: format, libc: libc}}
  end

  defp libc(text, musl, gnu) do
    cond do
      :binary.match(text, gnu) != :nomatch -> :gnu
      :binary.match(text, musl) != :nomatch -> :musl
      true -> nil
    end
  end
end
