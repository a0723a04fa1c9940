defmodule Litmus.Base.Catalogue do
  @moduledoc false
  # Every kind of finding. A code is never reused or renumbered, because users' settings name it.
  # LIT0xx are found by the compiler; LIT1xx only by `mix litmus.check`, but for the LIT106 of a model.

  alias Litmus.ContractError
  alias Litmus.Pure.ImpurityError

  @type rule :: atom
  @type severity :: :error | :warning | :information
  @type entry :: %{
          rule: rule,
          code: String.t(),
          severity: severity,
          error: module | nil,
          title: String.t()
        }

  @entries (for {code, rule, severity, error, title} <- [
                  {"LIT001", :pure_exception, :error, ImpurityError,
                   "a pure block can raise, throw or exit"},
                  {"LIT002", :pure_effect, :error, ImpurityError,
                   "a pure block has an effect above its level"},
                  {"LIT003", :pure_unknown, :error, ImpurityError,
                   "a pure block runs unknown code"},
                  {"LIT004", :pure_divergence, :error, ImpurityError,
                   "a pure block may not terminate"},
                  {"LIT005", :raises, :error, ContractError, "a function breaks its @raises"},
                  {"LIT006", :require_raises, :error, ContractError,
                   "a public function needs a @raises"},
                  {"LIT007", :param_raises, :error, ContractError,
                   "an argument breaks a @param_raises"},
                  {"LIT008", :callback_raises, :error, ContractError,
                   "an implementation breaks a @callback_raises"},
                  {"LIT009", :effects, :error, ContractError, "a function breaks its @effects"},
                  {"LIT010", :forbids, :error, ContractError, "a function breaks its @forbids"},
                  {"LIT011", :invalid, :error, ContractError, "a declaration is badly written"},
                  {"LIT012", :unchecked, :error, ContractError,
                   "a module's promises cannot be checked"},
                  {"LIT013", :shown, :information, nil, "the effects at a Litmus.show_effects()"},
                  {"LIT101", :dead_handler, :warning, nil, "a handler can never match"},
                  {"LIT102", :missing_variants, :warning, nil,
                   "clauses miss variants of a closed set"},
                  {"LIT103", :unreachable_catch_all, :warning, nil,
                   "a catch-all clause can never be reached"},
                  {"LIT104", :missing_bang, :warning, nil,
                   "a public function without a bang can raise"},
                  {"LIT105", :wide_raises, :warning, nil,
                   "a @raises is wider than it needs to be"},
                  {"LIT106", :unused_setting, :warning, nil, "an entry of .litmus.exs is unused"},
                  {"LIT107", :can_only_fail, :warning, nil, "a path can only fail"},
                  {"LIT108", :contradicted_spec, :warning, nil, "the code contradicts a @spec"}
                ] do
              %{code: code, rule: rule, severity: severity, error: error, title: title}
            end)

  @spec all() :: [entry]
  def all, do: @entries

  @doc "The entry for a code that a user typed, or a complaint."
  @spec by_code(String.t()) :: {:ok, entry} | {:error, String.t()}
  def by_code(code) do
    case Enum.find(@entries, &(&1.code == String.upcase(code))) do
      nil ->
        hint =
          Litmus.Base.Options.did_you_mean(String.upcase(code), Enum.map(@entries, & &1.code))

        {:error, "there is no code #{inspect(code)}.#{hint} `mix litmus.explain` lists the codes"}

      entry ->
        {:ok, entry}
    end
  end

  @spec fetch!(rule) :: entry
  for entry <- @entries do
    def fetch!(unquote(entry.rule)), do: unquote(Macro.escape(entry))
  end
end
