defmodule Litmus.LayoutTest do
  use ExUnit.Case, async: true

  @layers ~w(public coverage reports cli compile check query settings wording engine sources native base)
  @public ~w(Assertions Build ContractError Exceptions Pure Stdlib)

  # The first asks only whether a file exists, and the second for an effect's label.
  @upward [{Litmus.Sources, Litmus.Compile.Stamp}, {Litmus.Wording.Lints, Litmus.Query.Profile}]

  test "a folder calls only the folders below it" do
    upward =
      for {module, _file} <- modules(),
          {:ok, {_, imports: calls}} = :beam_lib.chunks(:code.which(module), [:imports]),
          {callee, _name, _arity} <- calls,
          String.starts_with?(inspect(callee), "Litmus"),
          depth(callee) < depth(module),
          uniq: true,
          do: {module, callee}

    assert upward -- @upward == []
  end

  test "a module is named after its file" do
    for {module, "lib/litmus" <> _ = file} <- modules() do
      assert file == "lib/#{Macro.underscore(module)}.ex"
    end
  end

  defp modules do
    for module <- Application.spec(:litmus, :modules),
        file = Path.relative_to_cwd(List.to_string(module.module_info(:compile)[:source])),
        String.starts_with?(file, "lib/"),
        do: {module, file}
  end

  defp depth(module) do
    case Module.split(module) do
      ["Litmus", folder | _rest] ->
        layer = if folder in @public, do: "public", else: folder

        Enum.find_index(@layers, &(&1 == Macro.underscore(layer))) ||
          flunk("#{inspect(module)} is in no layer")

      _litmus_or_a_task ->
        0
    end
  end
end
