defmodule Litmus.Reports.Snapshot do
  @moduledoc false
  # What the public functions can fail with, and how that differs from what was recorded.

  alias Litmus.CLI
  alias Litmus.Engine.Answer
  alias Litmus.Query.Profile
  alias Litmus.Reports.CallPath
  alias Litmus.Wording.Effects

  @typedoc "Failures by function. All is text, since a name in an old file may no longer exist."
  @type t :: %{String.t() => [String.t()]}

  @type gain :: %{mfa: mfa, function: String.t(), new?: boolean, causes: [Answer.cause(), ...]}

  @spec new([Profile.t()]) :: t
  def new(profiles),
    do: Map.new(profiles, fn profile -> {name(profile), Enum.map(failures(profile), &word/1)} end)

  @doc "The failures that were not recorded. A function that was not recorded had none."
  @spec gains(t, [Profile.t()]) :: [gain]
  def gains(recorded, profiles) do
    for profile <- profiles,
        function = name(profile),
        causes = Enum.reject(failures(profile), &(word(&1) in Map.get(recorded, function, []))),
        causes != [],
        do: %{
          mfa: profile.mfa,
          function: function,
          new?: not is_map_key(recorded, function),
          causes: causes
        }
  end

  @spec describe(gain) :: IO.ANSI.ansidata()
  def describe(gain) do
    for causes <- Enum.chunk_by(gain.causes, & &1.path) do
      can = if gain.new?, do: "is new, and can", else: "can now"
      headline = "#{gain.function} #{can} #{Effects.verbs(Enum.map(causes, & &1.effect))}:"
      [:red, headline, :reset, "\n\n", CallPath.text(hd(causes)), "\n"]
    end
  end

  @doc "A sentence on the lines that differ with no gain, if there are any."
  @spec drift(t, t) :: String.t() | nil
  def drift(recorded, current) do
    functions = Map.keys(Map.merge(recorded, current))
    sorted = &(&1 && Enum.sort(&1))

    case Enum.count(functions, &(sorted.(recorded[&1]) != sorted.(current[&1]))) do
      0 ->
        nil

      count ->
        "It is out of date for #{CLI.count(count, "function")}; `mix litmus.snapshot` updates it."
    end
  end

  # The shortest cause of each, in the order of a line.
  defp failures(profile) do
    profile.causes
    |> Enum.filter(&(&1.effect in [:throw, :exit] or match?({:error, _exception}, &1.effect)))
    |> Enum.uniq_by(& &1.effect)
    |> Enum.sort_by(&{&1.effect == :exit, &1.effect == :throw, word(&1)})
  end

  defp word(%{effect: {:error, exception}}), do: Profile.exception_name(exception)
  defp word(%{effect: class}), do: Atom.to_string(class)

  defp name(%{mfa: {module, name, arity}}),
    do: "#{inspect(module)}.#{Macro.inspect_atom(:remote_call, name)}/#{arity}"
end
