defmodule Litmus.Query.Profile do
  @moduledoc false
  # Everything that one function can do, each effect with a path. The reports, the snapshot and
  # the assertions all read this, so they agree.
  #
  # It joins what the body does with what callers are told, so a broken `@raises` hides nothing.

  alias Litmus.{Engine, Settings}
  alias Litmus.Base.Memo
  alias Litmus.Engine.Answer
  alias Litmus.Query.{Info, Results}
  alias Litmus.Wording.Calls

  @enforce_keys [:mfa, :kind, :file, :line, :level, :closed_world, :written_by, :causes]
  defstruct @enforce_keys

  @type t :: %__MODULE__{
          mfa: mfa,
          kind: :def | :defp | :defmacro | :defmacrop,
          file: String.t(),
          line: non_neg_integer,
          level: Answer.level(),
          closed_world: boolean,
          written_by: module | nil,
          causes: [Answer.cause()]
        }

  @doc "The profiles of a module's functions and macros."
  @spec all(module, Answer.t()) :: [t]
  def all(module, answer) do
    for function <- Enum.sort_by(answer.functions, &{&1.name, &1.arity}) do
      mfa = {module, function.name, function.arity}
      own = if function.assumed, do: [], else: function.causes
      known = own |> MapSet.new(& &1.effect) |> MapSet.new(&label/1)
      declared = Enum.reject(seen(answer, function, mfa), &(label(&1.effect) in known))

      %__MODULE__{
        mfa: mfa,
        kind: function.kind,
        file: answer.file,
        line: function.line,
        level: function.level,
        closed_world: function.closed_world,
        written_by: function.written_by,
        causes: Enum.sort_by(own ++ declared, &{length(&1.path), hd(&1.path).line})
      }
    end
  end

  @doc "What the engine tells the function's callers, as causes at its definition."
  @spec seen(Answer.t(), Answer.function_answer(), mfa) :: [Answer.cause()]
  def seen(answer, function, {_module, name, arity} = mfa) do
    step = %{in: mfa, file: answer.file, line: function.line, action: :declared}

    promised? =
      not function.assumed and
        Enum.any?(
          answer.contracts,
          &match?({kind, {^name, ^arity}, _} when kind in [:raises, :performs], &1)
        )

    path = [if(promised?, do: Map.put(step, :owner, :project), else: step)]

    # A summary has one level for all of its tags.
    {level, unknown} =
      if function.level == :unknown, do: {:side_effects, [:unknown]}, else: {function.level, []}

    tags = for tag <- function.tags, do: {:tag, tag, level}

    for effect <- Info.to_effects(function.info) ++ tags ++ unknown,
        do: %{effect: effect, path: path}
  end

  @doc "The steps of a cause that lie in the function itself, which every answer has."
  @spec own_steps(Answer.cause()) :: [Answer.step(), ...]
  def own_steps(%{path: [first | deeper]}),
    do: [first | Enum.take_while(deeper, &(&1.in == first.in))]

  @spec fetch(mfa) :: {:ok, t} | {:error, String.t()}
  def fetch({module, _name, _arity} = mfa) do
    opts = Settings.engine_options(paths: true)

    with {:ok, %{^module => answer}} <- [module] |> Engine.survey(opts) |> Results.all() do
      profiles = all(module, answer)

      case Enum.find(profiles, &(&1.mfa == mfa)) do
        nil ->
          hint = Results.suggest(mfa, Enum.map(profiles, & &1.mfa))
          {:error, "there is no function #{Calls.format(mfa)}.#{hint}"}

        profile ->
          {:ok, profile}
      end
    end
  end

  @doc "The causes of one failure: errors, then defects, then the unknown, each shortest first."
  @spec causes(t, module | :throw | :exit) :: [Answer.cause()]
  def causes(profile, failure) do
    effects =
      if failure in [:throw, :exit],
        do: [failure],
        else: [error: failure, defect: failure, error: :dynamic, defect: :dynamic]

    for effect <- effects, %{effect: ^effect} = cause <- profile.causes, do: cause
  end

  @doc "Whether it is a public function, other than plumbing such as `__struct__/1`."
  @spec public?(t) :: boolean
  def public?(%{kind: kind, mfa: {_module, name, _arity}}) do
    kind == :def and name not in [:impl_for, :impl_for!] and
      not String.starts_with?(Atom.to_string(name), "__")
  end

  @doc "The effect that a member of a bound stands for."
  @spec effect(module | :throw | :exit) :: Answer.effect()
  def effect(class) when class in [:throw, :exit], do: class
  def effect(exception), do: {:error, exception}

  @doc "An effect as a row shows it."
  @spec label(Answer.effect()) :: String.t()
  def label({:error, exception}), do: "exn:" <> exception_name(exception)
  def label({:defect, exception}), do: "defect:" <> exception_name(exception)
  def label({:tag, tag, _level}), do: Atom.to_string(tag)
  def label({:callback, position, _how}), do: "argument #{position}"
  def label(effect) when effect in [:throw, :exit, :unknown, :diverges], do: "#{effect}"

  @spec exception_name(module | :dynamic) :: String.t()
  def exception_name(:dynamic), do: "dynamic"

  def exception_name(exception),
    do: Memo.fetch({__MODULE__, exception}, fn -> inspect(exception) end)
end
