defmodule Litmus do
  @moduledoc """
  Tells what a function can raise, throw or exit with, and why.

      iex> {:ok, results} = Litmus.analyze_exceptions(Map)
      iex> Litmus.can_raise?(results, {Map, :fetch!, 2}, KeyError)
      true
      iex> Litmus.can_raise?(results, {Map, :get, 2}, KeyError)
      false

  Exceptions come in two tiers. With an *error*, a correctly typed call can still fail, as
  `Map.fetch!/2` does with `KeyError`. A *defect* takes a wrong kind of argument, as its
  `BadMapError` does. Where Litmus cannot tell, the answer is `:dynamic` or `:unknown`, and every
  `can_*?` function says `true`.

  ## Contracts

  `use Litmus` lets a module promise what its functions do, and every compile holds it to that:

      defmodule Settings do
        use Litmus

        @raises [KeyError]
        @effects []
        def port(settings), do: Map.fetch!(settings, :port)
      end

  With `use Litmus, require_raises: true`, a public function with no `@raises` promises `[]`. The
  contracts guide has every attribute, and `Litmus.Pure` makes a promise about one block.
  """

  alias Litmus.Exceptions
  alias Litmus.Base.Options
  alias Litmus.Compile.{Contracts, Records}
  alias Litmus.Query.{Explanation, Results}

  @typedoc """
  From best to worst. `:dependent` reads the environment or the clock. Defects do not lower a
  level.
  """
  @type level :: :pure | :exceptions | :dependent | :nif | :side_effects | :unknown

  @type results :: %{mfa => Exceptions.result()}
  @type results_with_levels :: %{mfa => {level, Exceptions.result()}}

  @typedoc "Something that `function` does on a line, such as `\"calls Map.fetch!/2\"`."
  @type step :: %{function: mfa, file: String.t(), line: non_neg_integer, action: String.t()}

  @doc false
  defmacro __using__(opts) do
    Contracts.install(__CALLER__, opts)
    nil
  end

  @doc """
  Prints, when the module is compiled, what can have happened on the ways to this point.

  It is a macro, so the module needs `use Litmus` or `require Litmus`. It compiles to `:ok`.

      def load(path) do
        text = File.read!(path)
        Litmus.show_effects()
        String.to_integer(text)
      end
  """
  defmacro show_effects do
    env = __CALLER__

    unless Records.open?(env) and env.function != nil and env.context == nil do
      raise ArgumentError, "Litmus.show_effects() belongs in the body of a function"
    end

    Records.mark(env, :show, env.line, :ok)
  end

  @doc """
  Analyses every function of the modules, private ones included.

  Calls are followed into other modules, dependencies and Erlang. The error says which module's
  code could not be had, and what to do. With `cache: false`, no earlier result is used.

      iex> {:ok, results} = Litmus.analyze_exceptions([Keyword, Map])
      iex> results[{Map, :fetch!, 2}].errors
      MapSet.new([KeyError])

      iex> {:error, reason} = Litmus.analyze_exceptions(Nowhere)
      iex> reason =~ "cannot analyse Nowhere: it was not found"
      true
  """
  @spec analyze_exceptions(module | [module], cache: boolean) ::
          {:ok, results} | {:error, String.t()}
  def analyze_exceptions(modules, opts \\ []),
    do: Results.build(modules, opts, "Litmus.analyze_exceptions/2", fn _level, info -> info end)

  @doc """
  Like `analyze_exceptions/2`, with each function's level.

      iex> {:ok, results} = Litmus.analyze_with_exceptions(Map)
      iex> {level, _info} = results[{Map, :fetch!, 2}]
      iex> level
      :exceptions
  """
  @spec analyze_with_exceptions(module | [module], cache: boolean) ::
          {:ok, results_with_levels} | {:error, String.t()}
  def analyze_with_exceptions(modules, opts \\ []),
    do: Results.build(modules, opts, "Litmus.analyze_with_exceptions/2", &{&1, &2})

  @doc """
  Whether the function can raise the exception, as an error or as a defect.

  `defects: false` asks about errors alone. A function that is not in the results raises
  `ArgumentError`, so that a typo cannot make a `refute` pass.

      iex> {:ok, results} = Litmus.analyze_exceptions(Map)
      iex> Litmus.can_raise?(results, {Map, :fetch!, 2}, BadMapError)
      true
      iex> Litmus.can_raise?(results, {Map, :fetch!, 2}, BadMapError, defects: false)
      false
  """
  @spec can_raise?(results | results_with_levels, mfa, module, defects: boolean) :: boolean
  def can_raise?(results, mfa, exception, opts \\ []) do
    %{defects: defects?} = Options.validate!(opts, [defects: true], "Litmus.can_raise?/4")

    case Results.fetch!(results, mfa) do
      %{} = info when not defects? ->
        Exceptions.can_raise?(%{mfa => %{info | defects: MapSet.new()}}, mfa, exception)

      _both_tiers ->
        Exceptions.can_raise?(results, mfa, exception)
    end
  end

  @doc """
  Whether the function can throw.

      iex> {:ok, results} = Litmus.analyze_exceptions(Map)
      iex> Litmus.can_throw?(results, {Map, :fetch!, 2})
      false
  """
  @spec can_throw?(results | results_with_levels, mfa) :: boolean
  def can_throw?(results, mfa), do: not match?(%{throws: :none}, Results.fetch!(results, mfa))

  @doc """
  Whether the function can exit. Exit signals from other processes do not count.

      iex> {:ok, results} = Litmus.analyze_exceptions(GenServer)
      iex> Litmus.can_exit?(results, {GenServer, :call, 2})
      true
  """
  @spec can_exit?(results | results_with_levels, mfa) :: boolean
  def can_exit?(results, mfa), do: not match?(%{exits: :none}, Results.fetch!(results, mfa))

  @doc """
  Looks a function up in either kind of results.

      iex> {:ok, results} = Litmus.analyze_exceptions(Map)
      iex> {:ok, info} = Litmus.get_exceptions(results, {Map, :fetch!, 2})
      iex> info.errors
      MapSet.new([KeyError])
      iex> Litmus.get_exceptions(results, {Map, :fetch!, 9})
      :error
  """
  @spec get_exceptions(results | results_with_levels, mfa) :: {:ok, Exceptions.result()} | :error
  def get_exceptions(results, mfa), do: Results.fetch(results, mfa)

  @doc """
  The shortest call path from a function to where an exception, a throw or an exit comes from.

  Where the function can fail that way only through something unknown, the path leads there. The
  error says that it cannot fail that way, or why it cannot be analysed.

      iex> {:ok, [step | _deeper]} = Litmus.explain({Date, :from_iso8601!, 2}, ArgumentError)
      iex> {step.function, Path.basename(step.file), step.action}
      {{Date, :from_iso8601!, 2}, "date.ex", "raises"}

      iex> Litmus.explain({Map, :get, 2}, :throw)
      {:error, "Map.get/2 cannot throw"}
  """
  @spec explain(mfa, module | :throw | :exit) :: {:ok, [step, ...]} | {:error, String.t()}
  def explain(mfa, failure), do: Explanation.steps(Results.mfa!(mfa), failure)
end
