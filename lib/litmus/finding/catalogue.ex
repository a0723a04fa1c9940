defmodule Litmus.Finding.Catalogue do
  @moduledoc false
  # Every kind of finding. A code is never reused or renumbered, because users' settings name it.
  # LIT0xx are found by the compiler; LIT1xx are kept for lints.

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
                  {"LIT013", :shown, :information, nil, "the effects at a Litmus.show_effects()"}
                ] do
              %{code: code, rule: rule, severity: severity, error: error, title: title}
            end)

  @spec all() :: [entry]
  def all, do: @entries

  @spec fetch!(rule) :: entry
  for entry <- @entries do
    def fetch!(unquote(entry.rule)), do: unquote(Macro.escape(entry))
  end
end
