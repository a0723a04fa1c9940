defmodule Litmus.Settings.Configuration do
  @moduledoc false
  # The modules that the project's `config/*.exs` files name, by application and key.
  #
  # The files are read as data and never run, and those of every environment count. From
  #
  #     config :shop, files: Shop.Files, cache: [store: Shop.Cache, ttl: 60]
  #
  # come `{:shop, :files, [Shop.Files], false}` and `{:shop, :cache, [Shop.Cache], false}`.

  @typedoc """
  An application or a key that the file computes is `nil`, and stands for any. The atoms are all
  those in the value, since an Erlang module is written like any other. `computed?` is true if the
  value may also hold a module that is not written out.
  """
  @type entry :: {app :: atom, key :: atom, [atom], computed? :: boolean}

  # Their functions make no module out of text.
  @plain [Access, Base, Enum, File, Float, IO, Integer, Kernel, Keyword, List, Map, Mix, Path] ++
           [Regex, String, System, URI, :timer]
  @make_atoms [:to_atom, :to_existing_atom, :apply]

  @doc "The entries of the current Mix project, sorted."
  @spec current() :: [entry]
  def current do
    root = Path.dirname(Mix.Project.project_file() || "mix.exs")
    folder = Mix.Project.config()[:config_path] |> Path.expand(root) |> Path.dirname()

    # A `config_path:` may name a file beside `mix.exs`, where the subfolders hold other things.
    in_folder = Path.join(folder, if(folder == Path.expand(root), do: "*.exs", else: "**/*.exs"))
    files = Enum.flat_map(Path.wildcard(in_folder), &of_text(File.read(&1)))
    Enum.sort(Enum.uniq(files ++ of_application()))
  end

  @doc "The entries of one file's text. One that cannot be read may set anything."
  @spec of_text({:ok, String.t()} | {:error, term}) :: [entry]
  def of_text(read) do
    with {:ok, text} <- read,
         true <- String.valid?(text),
         {:ok, quoted} <- Code.string_to_quoted(text, warnings: false, emit_warnings: false) do
      of_quoted(quoted)
    else
      _unreadable -> [{nil, nil, [], true}]
    end
  end

  defp of_application do
    project = Mix.Project.get()
    spec = if function_exported?(project, :application, 0), do: project.application(), else: []

    for {key, value} <- spec[:env] || [],
        do: entry(Mix.Project.config()[:app], key, leaves_of_term(value))
  end

  defp leaves_of_term(term) when is_atom(term), do: [term]
  defp leaves_of_term(term) when is_tuple(term), do: leaves_of_term(Tuple.to_list(term))
  defp leaves_of_term(%{} = term), do: leaves_of_term(Map.values(term))
  defp leaves_of_term([head | tail]), do: leaves_of_term(head) ++ leaves_of_term(tail)
  defp leaves_of_term(_other), do: []

  defp of_quoted(quoted) do
    {rest, settings} = quoted |> expand_aliases() |> Macro.prewalk([], &take_config/2)

    # A variable may hold whatever the file writes outside its `config` calls.
    outside = Enum.reject(leaves(rest), &(&1 == {:variable}))

    for {app, key, value} <- settings do
      own = leaves(value)
      entry(app, key, if({:variable} in own, do: own ++ outside, else: own))
    end
  end

  defp entry(app, key, leaves) do
    atoms = for leaf <- leaves, is_atom(leaf), leaf not in [nil, true, false], do: leaf
    {app, key, Enum.sort(Enum.uniq(atoms)), {:computed} in leaves}
  end

  defp take_config({{:., _, [module, :config]}, meta, args}, found)
       when module in [Config, Mix.Config],
       do: take_config({:config, meta, args}, found)

  defp take_config({:config, _, [app, key, value]}, found),
    do: {nil, [{name(app), name(key), value} | found]}

  defp take_config({:config, _, [app, pairs]}, found) do
    if Keyword.keyword?(pairs),
      do: {nil, for({key, value} <- pairs, do: {name(app), key, value}) ++ found},
      else: {nil, [{name(app), nil, pairs} | found]}
  end

  defp take_config({form, _, args}, found)
       when form in [:import, :alias, :require, :use, :import_config] and is_list(args),
       do: {nil, found}

  defp take_config({:|>, _, [left, {_callee, _, args} = right]}, found) when is_list(args),
    do: take_config(Macro.pipe(left, right, 0), found)

  defp take_config(other, found), do: {other, found}

  defp name(quoted), do: if(is_atom(quoted), do: quoted)

  # The atoms in an expression, with `{:variable}` and `{:computed}` for what is not written out.
  defp leaves(atom) when is_atom(atom), do: [atom]
  defp leaves(list) when is_list(list), do: Enum.flat_map(list, &item_leaves/1)
  defp leaves({left, right}), do: leaves(left) ++ leaves(right)
  defp leaves({:<<>>, _, _segments}), do: []
  defp leaves({_name, _, context}) when is_atom(context), do: [{:variable}]

  defp leaves({{:., _, [module, name]}, _, args}) do
    if module in @plain and name not in @make_atoms,
      do: leaves(args),
      else: [{:computed} | leaves(args)]
  end

  defp leaves({name, _, args}) when is_atom(name) and name not in [:apply, :__aliases__],
    do: if(built_in?(name, length(args)), do: leaves(args), else: [{:computed} | leaves(args)])

  defp leaves({_callee, _, args}), do: [{:computed} | leaves(args)]
  defp leaves(_number_or_string), do: []

  # The key of an option is no module, but the first of `{Module, options}` may be.
  defp item_leaves({key, value}) when is_atom(key),
    do: if(Macro.classify_atom(key) == :alias, do: [key | leaves(value)], else: leaves(value))

  defp item_leaves(item), do: leaves(item)

  defp built_in?(name, arity) do
    Macro.special_form?(name, arity) or Macro.operator?(name, arity) or
      macro_exported?(Kernel, name, arity) or function_exported?(Kernel, name, arity) or
      name in [:->, :when, :config_env, :config_target]
  end

  defp expand_aliases(quoted) do
    aliases =
      for {:alias, _, args} when is_list(args) <- Macro.prewalker(quoted),
          pair <- declared(args),
          into: %{},
          do: pair

    Macro.prewalk(quoted, fn
      {:__aliases__, _, [first | rest]} when is_atom(first) ->
        Module.concat(Map.get(aliases, first, [first]) ++ rest)

      other ->
        other
    end)
  end

  defp declared([{:__aliases__, _, parts}, [{:as, {:__aliases__, _, [short]}} | _]]),
    do: [{short, parts}]

  defp declared([{:__aliases__, _, parts} | _options]), do: [{List.last(parts), parts}]

  defp declared([{{:., _, [{:__aliases__, _, base}, :{}]}, _, members} | _options]),
    do: for({:__aliases__, _, parts} <- members, do: {List.last(parts), base ++ parts})

  defp declared(_computed), do: []
end
