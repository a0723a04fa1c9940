# Runs the ExUnit suite of a library, and holds the models to each call that its tests make: to the
# real result, and to the arguments with which the library calls the tests' code back.
#
#     MIX_ENV=test mix run bench/callbacks.exs PROJECT [--save FILE] [-- ARGUMENTS OF MIX TEST]
#     MIX_ENV=test mix run bench/callbacks.exs --load FILE
#
# It exits with status 1 if a model missed something.
defmodule Callbacks do
  alias Litmus.Callbacks.Judge
  alias Litmus.Coverage.Sample

  def main(argv) do
    {own, rest} = Enum.split_while(argv, &(&1 != "--"))
    {opts, projects} = OptionParser.parse!(own, strict: [save: :string, load: :string])

    run =
      case {projects, opts[:load]} do
        {[project], nil} -> record(project, Enum.drop(rest, 1), opts[:save])
        {[], file} when file != nil -> file |> File.read!() |> :erlang.binary_to_term()
        _neither_or_both -> Mix.raise("give a project's folder, or --load FILE")
      end

    run.code_path |> Enum.reverse() |> Enum.each(&Code.prepend_path/1)
    sources = Map.new(run.beams, fn {module, beam} -> {module, {:beam, beam}} end)
    if print(Judge.verdicts(run.calls, sources: sources)) > 0, do: System.halt(1)
  end

  defp record(project, test_args, save) do
    File.regular?(Path.join(project, "mix.exs")) || Mix.raise("#{project} has no mix.exs")
    file = Path.expand(save || Path.join(System.tmp_dir!(), "litmus-#{System.pid()}.calls"))
    File.rm(file)
    recorder = Path.join(__DIR__, "callbacks/record.exs")
    args = ["-r", recorder, "-S", "mix", "callbacks.record", Mix.Project.compile_path(), file]
    env = [{"MIX_ENV", "test"}, {"MIX_BUILD_ROOT", nil}, {"MIX_BUILD_PATH", nil}]

    System.cmd("elixir", args ++ test_args, cd: project, env: env, into: IO.stream(:stderr, :line))

    File.exists?(file) || Mix.raise("the suite did not run to its end")
    run = file |> File.read!() |> :erlang.binary_to_term()
    unless save, do: File.rm!(file)
    run
  end

  defp print(verdicts) do
    misses =
      for(%{call: call, misses: misses} <- verdicts, miss <- misses, do: {call, miss})
      |> Enum.uniq_by(fn {call, miss} ->
        {Tuple.delete_at(call.mfa, 0), summary(miss), details(miss)[:at]}
      end)

    for {call, miss} <- misses do
      IO.puts("#{name(call.mfa)}: #{summary(miss)}\n    called with: #{show(call.args)}")
      for {label, term} <- details(miss), do: IO.puts("    #{label}: #{show(term)}")
    end

    calls = Enum.map(verdicts, & &1.call)

    for {label, items} <- [
          {"modelled functions called", Enum.uniq_by(calls, & &1.mfa)},
          {"calls checked", calls},
          {"callbacks checked", Enum.flat_map(calls, & &1.callbacks)},
          {"misses", misses}
        ],
        do: IO.puts("#{String.pad_trailing(label, 30)}#{length(items)}")

    length(misses)
  end

  defp summary({:result, _value, _shape}), do: "its result was ruled out"
  defp summary({:not_called, callback}), do: "the model does not run #{code(callback)}"
  defp summary({:arguments, callback, _}), do: "the arguments of #{code(callback)} were ruled out"

  defp code(%{code: {Litmus.Callbacks.Fun, _name, arity}}), do: "a fun of arity #{arity}"
  defp code(%{code: {_module, name, arity}}), do: "#{name}/#{arity}"

  defp details({:result, value, shape}), do: misfit(value, shape, [])
  defp details({:not_called, callback}), do: [code: callback.code, handed: callback.args]

  defp details({:arguments, callback, [shapes | _other_calls]}),
    do: misfit(List.to_tuple(callback.args), [{:tuple, shapes}], [])

  # The innermost part of a value that a shape rules out.
  defp misfit(value, shape, path) do
    parts = Enum.flat_map(shape, &parts(value, &1))

    case Enum.find(parts, fn {_step, part, allowed} -> not Sample.fits?(part, allowed) end) do
      {step, part, allowed} -> misfit(part, allowed, [step | path])
      nil -> [at: Enum.reverse(path), found: value, allowed: shape]
    end
  end

  defp parts(%{} = map, {:map, known, keys, values}) do
    {_key, name} = List.keyfind(known, :__struct__, 0, {nil, nil})

    for {key, value} <- Map.to_list(map),
        name == nil or Sample.fits?(Map.get(map, :__struct__), name) do
      {_key, allowed} =
        List.keyfind(known, key, 0, {key, if(Sample.fits?(key, keys), do: values)})

      {key, value, allowed || []}
    end
  end

  defp parts(tuple, {:tuple, shapes}) when tuple_size(tuple) == length(shapes) do
    parts = Enum.zip([0..tuple_size(tuple), Tuple.to_list(tuple), shapes])

    if is_atom(elem(tuple, 0)) and not Sample.fits?(elem(tuple, 0), hd(shapes)),
      do: [],
      else: parts
  end

  defp parts([_ | _] = list, {:list, items, [:empty_list], _min, _max}) when length(list) > 0,
    do: for(item <- list, do: {:item, item, items})

  defp parts(_value, _alternative), do: []

  defp name({module, name, arity}), do: Exception.format_mfa(module, name, arity)

  defp show(term),
    do: term |> inspect(structs: false, width: :infinity, limit: 40) |> String.slice(0, 700)
end

Callbacks.main(System.argv())
