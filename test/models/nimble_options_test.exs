defmodule Litmus.Models.NimbleOptionsTest do
  use Litmus.Models.Case,
    models: [:nimble_options],
    sets: [invalid: [NimbleOptions.ValidationError]]

  program(~S"""
  defmodule Checks do
    def port(value), do: risk(Custom, {:ok, value})
    def fine(value), do: {:ok, value}
  end

  defmodule :erlang_checks do
    def port(value), do: risk(Custom, {:ok, value})
  end

  defmodule App.Options do
    import NimbleOptions

    defp compiled, do: %NimbleOptions{schema: [port: [type: :integer]]}

    #=> errors: []
    def covered(opts), do: (case validate(opts, compiled()) do {:ok, _} -> 1; {:error, %NimbleOptions.ValidationError{}} -> 0 end)
    #=> errors: [MatchError]
    def missed(opts), do: {:ok, _} = validate(opts, compiled())
    #=> errors: invalid
    def insisted(opts), do: validate!(opts, compiled())
    #=> errors: [invalid, ArgumentError]
    def raw_schema(opts), do: validate!(opts, port: [type: :integer])
    #=> errors: [ArgumentError]
    def schema, do: %NimbleOptions{} = new!(port: [type: {:custom, Checks, :port, []}])
    #=> raises: [Custom]
    def custom(opts), do: validate(opts, schema())
    #=> raises: [Custom], unknown: false
    def inside_a_type(opts), do: validate(opts, ports: [type: {:list, {:custom, Checks, :port, []}}])
    #=> raises: [Custom], unknown: false
    def alternative(opts), do: validate(opts, port: [type: {:or, [:atom, {:tuple, [{:map, :atom, {:custom, Checks, :port, []}}]}]}])
    #=> raises: [Custom], unknown: false
    def keys_in_a_type(opts), do: validate(opts, pools: [type: {:list, {:keyword_list, port: [type: {:custom, Checks, :port, []}]}}])
    #=> raises: [Custom], unknown: false
    def deep(opts), do: validate(opts, a: [keys: [b: [keys: [c: [keys: [d: [type: {:custom, Checks, :port, []}]]]]]]])
    #=> raises: [Custom], unknown: false
    def keys_from_a_fun(opts), do: validate(opts, a: [keys: fn -> [b: [type: {:custom, Checks, :port, []}]] end])
    #=> errors: [ArgumentError]
    def only_the_named(opts), do: validate(opts, a: [type: {:or, [{:in, 1..3}, {:struct, URI}, {:custom, Checks, :fine, []}]}])
    #=> errors: [ArgumentError]
    def module_as_default(opts), do: validate(opts, a: [type: :keyword_list, keys: [b: [type: :atom, default: Checks]]])
    #=> unknown: true
    def from_a_table(opts), do: validate(opts, :persistent_term.get(:schema))

    @wide for n <- 1..80, do: {:"option_#{n}", [type: {:in, [n, :"choice_#{n}"]}, doc: "Option #{n}.", keys: [size: [type: {:struct, URI}]]]}

    #=> errors: [invalid, ArgumentError]
    def wide(opts), do: validate!(opts, @wide)
    @wider @wide ++ [port: [type: {:custom, Checks, :port, []}]]
    #=> raises: [Custom], unknown: false
    def wide_with_custom(opts), do: validate!(opts, @wider)
    @compiled %{__struct__: NimbleOptions, schema: @wider}
    #=> raises: [Custom], unknown: false
    def wide_and_compiled(opts), do: validate!(opts, @compiled)
    @erlang @wide ++ [port: [type: {:custom, :erlang_checks, :port, []}]]
    # A large schema loses a module whose name is no alias. This should raise Custom.
    #=> errors: [invalid, ArgumentError]
    def wide_with_erlang_module(opts), do: validate!(opts, @erlang)
    @files @wide ++ [path: [type: {:custom, File, :read, []}]]
    #=> tags: [:file, :io]
    def wide_with_elixir_function(opts), do: validate!(opts, @files)
  end
  """)
end
