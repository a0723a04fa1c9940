defmodule Litmus.Test.Program do
  @moduledoc "Compiles small programs in memory, each under a name of its own."

  import ExUnit.Assertions

  @doc "A module name that no other test uses."
  @spec name() :: module
  def name, do: Module.concat(["Program#{System.unique_integer([:positive])}"])

  @doc "Compiles a module with the given body, which starts on line 2 of `program.ex`."
  @spec compile!(String.t(), module) :: module
  def compile!(body, module \\ name()) do
    Code.compile_string("defmodule #{inspect(module)} do\n#{body}\nend", "program.ex")
    module
  end

  @doc "Asserts that the body is rejected with `error`, whose message has each of the texts."
  @spec assert_rejected(module, String.t(), [String.t()]) :: String.t()
  def assert_rejected(error, body, texts) do
    message = error |> assert_raise(fn -> compile!(body) end) |> Exception.message()
    for text <- texts, do: assert(message =~ text)
    message
  end

  @doc "The codes of the findings in a message, in order."
  @spec codes(String.t()) :: [String.t()]
  def codes(message), do: for([_whole, code] <- Regex.scan(~r/\[(LIT\d+)\]/, message), do: code)

  @doc "The `errors` of a function, sorted."
  @spec errors(mfa) :: [module | :dynamic]
  def errors({module, _name, _arity} = mfa) do
    assert {:ok, %{^mfa => info}} = Litmus.analyze_exceptions(module)
    Enum.sort(info.errors)
  end
end
