# Measures how many public functions of compiled libraries have definite `errors`.
#
#     mix run bench/library.exs [--with DEPENDENCY_EBIN]... EBIN...
{opts, folders} = OptionParser.parse!(System.argv(), strict: [with: :keep])
Enum.each(folders ++ Keyword.get_values(opts, :with), &Code.prepend_path/1)

public? = fn {module, name, arity} ->
  function_exported?(Code.ensure_loaded!(module), name, arity) and
    name not in [:impl_for, :impl_for!] and not String.starts_with?(Atom.to_string(name), "__")
end

IO.puts("| library | modules | public functions | definite `errors` | cold analysis |")
IO.puts("| --- | --- | --- | --- | --- |")

for folder <- folders do
  modules = Map.keys(Litmus.Sources.in_folder(folder))
  if modules == [], do: Mix.raise("#{folder} has no .beam files")
  {time, {:ok, results}} = :timer.tc(fn -> Litmus.analyze_exceptions(modules, cache: false) end)
  infos = for {mfa, info} <- results, public?.(mfa), do: info
  definite = Enum.count(infos, &(&1 != :unknown and :dynamic not in &1.errors))
  share = Float.round(100 * definite / max(length(infos), 1), 1)

  IO.puts(
    "| #{folder} | #{length(modules)} | #{length(infos)} | #{share}% | #{div(time, 1000)} ms |"
  )
end
