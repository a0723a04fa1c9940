defmodule Litmus.Pure.ImpurityError do
  @moduledoc """
  Raised at compile time when a `Litmus.Pure.pure/2` block can do more than its options allow.
  """

  defexception [:message]

  @type t :: %__MODULE__{message: String.t()}
end
