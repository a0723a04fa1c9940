defmodule Litmus.Models.NimbleOptionsTest do
  use Litmus.Models.Case,
    models: [:nimble_options],
    sets: [invalid: [NimbleOptions.ValidationError]]

  program(~S"""
  defmodule Checks do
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
    #=> unknown: true
    def inside_a_type(opts), do: validate(opts, ports: [type: {:list, {:custom, Checks, :port, []}}])
  end
  """)
end
