# Prints what each function of checkout.ex can raise, and where one exception comes from.
Code.require_file("checkout.ex", __DIR__)

{:ok, results} = Litmus.analyze_with_exceptions(Checkout)

for {{module, name, arity}, {level, info}} <- Enum.sort(results) do
  function = Exception.format_mfa(module, name, arity)

  IO.puts([
    String.pad_trailing(function, 26),
    String.pad_trailing("#{level}", 14),
    inspect(Enum.sort(info.errors))
  ])
end

IO.puts("\nWhy Checkout.share/2 can raise KeyError:")
{:ok, steps} = Litmus.explain({Checkout, :share, 2}, KeyError)

for %{function: {module, name, arity}} = step <- steps do
  function = Exception.format_mfa(module, name, arity)
  IO.puts("  #{Path.relative_to_cwd(step.file)}:#{step.line}: #{function} #{step.action}")
end
