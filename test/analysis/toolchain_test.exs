defmodule Litmus.Analysis.ToolchainTest do
  use ExUnit.Case, async: true

  alias Litmus.{Engine, Sources}
  alias Litmus.Differential.Subjects

  @built_in [:erlang, :lists, :maps, :binary, :math, :unicode, :re, :ets, :os, :persistent_term]

  test "every module of Elixir and of OTP's core is read, with no form unknown" do
    for app <- ~w(erts kernel stdlib compiler elixir mix ex_unit logger)a do
      modules = Map.keys(Sources.in_folder(Path.join(lib_dir(app), "ebin")))
      assert {^app, [_ | _]} = {app, modules}
      assert {:ok, surveys} = Engine.survey(modules, cache: false)
      assert for({module, {:error, reason}} <- surveys, do: {module, reason}) == []

      assert for(
               {_module, {:ok, survey}} <- surveys,
               function <- survey.functions,
               %{path: [%{action: {:unknown, {:form, form}}} = step]} <- function.causes,
               uniq: true,
               do: {step.in, form}
             ) == []
    end
  end

  test "every built-in function has an entry" do
    whitelist = Litmus.Stdlib.exception_whitelist()

    assert for(
             module <- @built_in,
             {name, arity} <- module.module_info(:exports),
             :erlang.is_builtin(module, name, arity),
             not is_map_key(whitelist, {module, name, arity}),
             do: {module, name, arity}
           ) == []
  end

  test "at least 95% of the core has a definite answer" do
    {:ok, results} = Litmus.analyze_exceptions(Subjects.core())
    infos = for module <- Subjects.core(), mfa <- Subjects.public(module), do: results[mfa]
    definite = Enum.count(infos, &(:dynamic not in MapSet.union(&1.errors, &1.defects)))
    assert definite >= 0.95 * length(infos)
  end

  test "every function of File that touches the disk is tagged so" do
    {:ok, %{File => {:ok, survey}}} = Engine.survey([File])

    assert for(
             %{kind: :def, name: name} = function <- survey.functions,
             Subjects.public_name?(name) and :file not in function.tags,
             uniq: true,
             do: name
           ) == [:stream!]
  end

  # Mix leaves applications that the project does not list off the code path.
  defp lib_dir(app) when app in [:elixir, :mix, :ex_unit, :logger],
    do: Path.expand("../#{app}", :code.lib_dir(:elixir))

  defp lib_dir(app), do: hd(Path.wildcard(Path.join(:code.lib_dir(), "#{app}-*")))
end
