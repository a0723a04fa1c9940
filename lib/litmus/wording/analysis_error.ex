defmodule Litmus.Wording.AnalysisError do
  @moduledoc false
  # Says why code could not be analysed, and what to do about it.

  @type reason :: Litmus.Engine.Answer.module_error() | {:engine | :model, String.t()}

  @keep_code "Add `use Litmus` to it, which keeps its code, or compile it to a folder on the code path"

  @doc "The `reason` of a public `{:error, reason}`."
  @spec describe(module | nil, reason) :: String.t()
  def describe(_module, {:engine, message}), do: "the analysis failed: #{message}"

  def describe(_module, {:model, message}),
    do: "a model is badly written: #{String.replace_prefix(message, File.cwd!() <> "/", "")}"

  def describe(module, reason),
    do: "cannot analyse #{inspect(module)}: #{cause(reason)}. #{remedy(reason)}"

  @doc "A clause about a module, such as \"it has no debug info\"."
  @spec cause(Litmus.Engine.Answer.module_error()) :: String.t()
  def cause(:not_found), do: "it was not found in memory or on the code path"
  def cause(:no_debug_info), do: "it has no debug info"
  def cause({:unreadable, detail}), do: "its .beam file is unreadable (#{detail})"
  def cause({:malformed, detail}), do: "its code is malformed (#{detail})"
  def cause({:too_large, detail}), do: "it is too large (#{detail})"
  def cause({:unavailable, :not_yet_defined}), do: "it is not defined yet"
  def cause({:unavailable, :compiler}), do: "it compiles or evaluates code at run time"
  def cause({:unavailable, :no_source}), do: "it exists only in memory, and has no source file"

  def cause({:unavailable, :source_differs}),
    do: "it exists only in memory, and its source file alone does not give the loaded code"

  def cause({:unavailable, other}), do: "its code is unavailable (#{other})"

  @spec remedy(Litmus.Engine.Answer.module_error()) :: String.t()
  def remedy(:not_found), do: "Check its name, and that it is compiled first"
  def remedy(:no_debug_info), do: "Compile it with `debug_info: true`, and do not strip it"
  def remedy({:too_large, _detail}), do: "Split it into smaller modules or functions"
  def remedy({:unavailable, :not_yet_defined}), do: "Define it first"
  def remedy({:unavailable, _word}), do: @keep_code
  def remedy({_damaged, _detail}), do: "Compile it again"
end
