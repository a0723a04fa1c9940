defmodule Litmus.Wording.Calls do
  @moduledoc false
  # Names a call as its author wrote it. The compiler turns `Map.fetch!/2` into `:maps.get/2`,
  # and that is what the engine sees.

  alias Litmus.Engine.Answer
  alias Litmus.Wording.{Rewrites, Source}

  # Operators, interpolation and `raise` are calls of these, and count as written.
  @language Application.spec(:elixir, :modules)

  @doc "`erlang_calls` are known to be written as Erlang calls, should there be no source file."
  @spec as_written(mfa, Answer.step(), [{module, atom}]) :: mfa
  def as_written({module, name, _arity} = compiled, step, erlang_calls) do
    with {:ok, candidates} <- Map.fetch(Rewrites.all(), compiled),
         false <- Path.extname(step.file) in [".erl", ".hrl", ".xrl", ".yrl"] do
      text = Source.line(step.file, step.line)

      literal? =
        if text, do: text =~ "#{inspect(module)}.#{name}", else: {module, name} in erlang_calls

      if literal?, do: compiled, else: Enum.max_by(candidates, &mentions(text || "", &1))
    else
      _not_rewritten -> compiled
    end
  end

  @doc """
  Whether `text`, the line of a call, shows that the author did not write it. What a model calls is
  put on its caller's line, and so is what a library's macro expands to.
  """
  @spec unwritten?(mfa, Answer.step(), String.t() | nil) :: boolean
  def unwritten?({module, _name, _arity} = callee, step, text) do
    text != nil and String.starts_with?(Atom.to_string(module), "Elixir.") and
      module not in @language and not (text =~ ~r/^\s*(use|defmodule)\b/) and
      not named?(callee, text, step.file)
  end

  @spec format(mfa) :: String.t()
  def format({Kernel, name, arity}), do: "#{name}/#{arity}"
  def format({module, name, arity}), do: Exception.format_mfa(module, name, arity)

  # `Repo.insert(order)` does not name an adapter's `insert`.
  defp named?({module, name, _arity}, text, file) do
    text
    |> String.split(Atom.to_string(name))
    |> Enum.drop(-1)
    |> Enum.any?(fn before ->
      case Regex.run(~r/\b([A-Z]\w*)\.$/, before) do
        nil -> true
        [_all, last] -> last == List.last(Module.split(module)) or renamed?(last, file)
      end
    end)
  end

  defp renamed?(name, file), do: Enum.any?(Source.lines(file), &(&1 =~ "as: #{name}"))

  defp mentions(text, {module, name, _arity}),
    do: {text =~ "#{inspect(module)}.#{name}", text =~ "#{name}"}
end
