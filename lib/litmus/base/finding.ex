defmodule Litmus.Base.Finding do
  @moduledoc false
  # Something that a check found, as data. `Litmus.Wording` turns it into text.

  alias Litmus.Base.Catalogue
  alias Litmus.Engine.Answer

  @enforce_keys [:rule, :module, :file, :line]
  defstruct [:rule, :module, :function, :file, :line, causes: [], details: %{}]

  @typedoc """
  `function` is `nil` outside any function, and so is `module` outside any module. `details`
  depends on the rule, and holds what its wording needs. A `:severity` there replaces the rule's.
  """
  @type t :: %__MODULE__{
          rule: Catalogue.rule(),
          module: module | nil,
          function: {atom, arity} | nil,
          file: String.t(),
          line: non_neg_integer,
          causes: [Answer.cause()],
          details: map
        }

  @doc """
  The finding for some causes, at the first of their call sites; or none for no causes. `place`
  has the other fields.
  """
  @spec caused(Catalogue.rule(), [Answer.cause()], map, map) :: [t]
  def caused(_rule, [], _place, _details), do: []

  def caused(rule, causes, place, details) do
    site = causes |> Enum.map(&hd(&1.path)) |> Enum.min_by(& &1.line)
    site = if site.line > 0, do: Map.take(site, [:file, :line]), else: %{}
    [new(rule, Map.merge(place, site), details, causes)]
  end

  @spec new(Catalogue.rule(), map, map, [Answer.cause()]) :: t
  def new(rule, place, details, causes \\ []),
    do: struct!(__MODULE__, Map.merge(place, %{rule: rule, details: details, causes: causes}))

  @spec code(t) :: String.t()
  def code(finding), do: Catalogue.fetch!(finding.rule).code

  @spec severity(t) :: Catalogue.severity()
  def severity(%{details: %{severity: severity}}), do: severity
  def severity(finding), do: Catalogue.fetch!(finding.rule).severity

  @doc "The function that it is about, or else the module."
  @spec subject(t) :: mfa | module | nil
  def subject(%{module: module, function: {name, arity}}), do: {module, name, arity}
  def subject(%{module: module, function: nil}), do: module

  @spec sort([t]) :: [t]
  def sort(findings),
    do: findings |> Enum.uniq() |> Enum.sort_by(&{&1.file, &1.line, code(&1), &1})
end
