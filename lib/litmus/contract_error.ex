defmodule Litmus.ContractError do
  @moduledoc """
  Raised at compile time when a contract of `use Litmus` is broken or badly written.
  """

  defexception [:message]

  @type t :: %__MODULE__{message: String.t()}
end
