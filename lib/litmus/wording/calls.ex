defmodule Litmus.Wording.Calls do
  @moduledoc false
  # Names a call as its author wrote it. The compiler turns `Map.fetch!/2` into `:maps.get/2`,
  # and that is what the engine sees.

  alias Litmus.Engine.Answer
  alias Litmus.Wording.{Rewrites, Source}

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

  @spec format(mfa) :: String.t()
  def format({Kernel, name, arity}), do: "#{name}/#{arity}"
  def format({module, name, arity}), do: Exception.format_mfa(module, name, arity)

  defp mentions(text, {module, name, _arity}),
    do: {text =~ "#{inspect(module)}.#{name}", text =~ "#{name}"}
end
