defmodule Litmus.Base.Compiler do
  @moduledoc false
  # Every use of the Elixir compiler's private interfaces, so that a new Elixir has one file to
  # break. The readers answer "nothing" for state that they do not recognise, which costs
  # precision and never soundness.

  @doc "The folder that this process compiles a file into."
  @spec destination() :: Path.t() | nil
  def destination do
    case Process.get(:elixir_compiler_dest) do
      {dir, _force_load?} when is_binary(dir) -> dir
      dir when is_binary(dir) -> dir
      _none -> nil
    end
  end

  @doc "The modules whose `defmodule` this process is inside, innermost first."
  @spec open_modules() :: [module]
  def open_modules, do: List.wrap(Process.get(:elixir_compiler_modules))

  @doc "The modules finished so far in the file or string that this process is compiling."
  @spec finished_modules() :: [{module, binary}] | nil
  def finished_modules do
    modules = Process.get(:elixir_module_binaries)
    if is_list(modules), do: modules
  end

  @doc "The modules that recent lines of this IEx session defined."
  @spec iex_modules() :: [{module, binary}]
  def iex_modules do
    case Process.get(:iex_history) do
      %{queue: {newer, older}} ->
        for entry when is_tuple(entry) <- newer ++ Enum.reverse(older),
            {:module, module, beam, _result} when is_binary(beam) <- Tuple.to_list(entry),
            do: {module, beam}

      _not_in_iex ->
        []
    end
  end

  @doc "Makes the file depend on the module's exports, as `require` does, without waiting for it."
  @spec depend_on_exports(Macro.Env.t(), module) :: :ok
  def depend_on_exports(%{lexical_tracker: nil}, _module), do: :ok

  def depend_on_exports(env, module),
    do: Kernel.LexicalTracker.add_export(env.lexical_tracker, module)

  @doc "Expands code with no free variables, all the way down, as for a debug chunk."
  @spec expand(Macro.t(), Macro.Env.t()) :: Macro.t()
  def expand(quoted, env) do
    env = %{env | versioned_vars: %{}, tracers: []}
    quoted |> :elixir_expand.expand(:elixir_env.env_to_ex(env), env) |> elem(0)
  end

  @doc "Runs the compiler without its warnings, where Elixir can hold them back (from 1.15)."
  @spec quietly((() -> result)) :: result when result: term
  def quietly(fun) do
    if function_exported?(Code, :with_diagnostics, 1),
      do: Code |> apply(:with_diagnostics, [fun]) |> elem(0),
      else: fun.()
  end

  @doc "The function that a call of the given one is compiled to."
  @spec compiled_call(mfa) :: mfa
  def compiled_call({module, name, arity}) do
    with false <- :elixir_rewrite.inline(module, name, arity),
         args = Macro.generate_arguments(arity, __MODULE__),
         {{:., _, [module, name]}, _, args} <- :elixir_rewrite.rewrite(module, [], name, [], args) do
      {module, name, length(args)}
    else
      {inlined_module, inlined_name} -> {inlined_module, inlined_name, arity}
    end
  end
end
