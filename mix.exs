defmodule Litmus.MixProject do
  use Mix.Project

  def project do
    [
      app: :litmus,
      version: "0.1.0",
      elixir: "~> 1.14",
      description: "Infers what a function can raise, throw or exit with, and checks promises",
      compilers: Mix.compilers() ++ [:litmus_nif],
      elixirc_paths: elixirc_paths(Mix.env()),
      consolidate_protocols: Mix.env() != :test,
      deps: [],
      package: package(),
      name: "Litmus",
      docs: docs()
    ]
  end

  def application, do: []

  defp elixirc_paths(:test), do: ["lib", "test/support"]
  defp elixirc_paths(_env), do: ["lib"]

  defp docs do
    [
      main: "readme",
      extras: ["README.md" | Path.wildcard("guides/*.md")],
      # That page is about the hidden modules.
      skip_undefined_reference_warnings_on: ["guides/architecture.md"]
    ]
  end

  defp package do
    [
      files:
        ~w(mix.exs .formatter.exs README.md guides lib priv/stdlib priv/models) ++
          ~w(Cargo.toml Cargo.lock native/*/Cargo.toml native/*/src)
    ]
  end
end
