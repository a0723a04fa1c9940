defmodule Litmus.Engine do
  @moduledoc false
  # The one door to the Rust core. A question runs on a thread of the NIF's, which sends the
  # calling process a message whenever it needs code; `Litmus.Sources` says where that is.
  #
  # Questions share one engine and take turns at it, so `Litmus.Sources` must never wait for
  # the compiler or ask a question itself.

  alias Litmus.{Native, Sources}
  alias Litmus.Engine.{Answer, RawReasons, Unpack}

  @typedoc """
  Where a module's code is. `:on_path` lets the engine search the code path. `:definitions` holds
  the external term format of `%{file: path, definitions: [{{name, arity}, kind, meta, clauses}],
  attributes: keyword}`, with expanded clauses as in an Elixir debug chunk.
  """
  @type source ::
          :on_path
          | {:file, String.t()}
          | {:beam, binary}
          | {:definitions, binary}
          | {:unavailable, atom}

  @typedoc "A summary for code that the engine should not read: one function, or a whole module."
  @type assumption :: {mfa | module, %{raises: Answer.bound(), tags: [atom]}}

  @typedoc """
  `project:` has the folders of the project's own modules; any other with an `.app` file is a
  dependency's. `models:` has the project's model files. `limits:` is the seed of tiny limits, for
  tests.
  """
  @type option ::
          {:cache, boolean}
          | {:cache_dir, String.t() | nil}
          | {:sources, %{module => source}}
          | {:locate, (module -> source)}
          | {:assume, [assumption]}
          | {:project, [Path.t()]}
          | {:models, [Path.t()]}
          | {:shipped_models, boolean}
          | {:closed_world, boolean}
          | {:configuration, [{atom, atom, [atom], boolean}]}
          | {:unchecked, [module | :throw | :exit]}
          | {:limits, non_neg_integer}
          | {:paths, boolean}
          | {:defects, boolean}
          | {:contradictions, boolean}
          | {:promised, boolean}

  @type answers(answer) ::
          {:ok, %{module => {:ok, answer} | {:error, Answer.module_error()}}} | failure
  @type failure :: {:error, {:engine | :model, String.t()}}

  @doc "What callers see of each function of the modules."
  @spec summaries([module], [option]) :: answers([Answer.summary()])
  def summaries(modules, opts \\ []), do: ask_each(:summaries, modules, opts)

  @doc """
  Each function's causes and marked blocks. With `promised: true`, only the functions that
  have a marked block or that a contract names are analysed and listed. With `defects: false`, no
  function has defects in its `info` or its own `causes`.
  """
  @spec survey([module], [option]) :: answers(Answer.t())
  def survey(modules, opts \\ []), do: survey(modules, opts, fn _module, answer -> answer end)

  @doc """
  The same, with what `keep` makes of each answer. They are unpacked one at a time, since all of a
  large application's take much memory.
  """
  @spec survey([module], [option], (module, Answer.t() -> kept)) :: answers(kept) when kept: term
  def survey(modules, opts, keep) do
    wanted = Keyword.merge([defects: true], Keyword.take(opts, [:paths, :promised, :defects]))
    ask_each({:survey, wanted}, modules, opts, keep)
  end

  @doc """
  The lints of the functions that no macro wrote, for less than a survey costs. With
  `contradictions: true`, also the specs that the code contradicts.
  """
  @spec lints([module], [option]) :: answers(Answer.lints())
  def lints(modules, opts \\ []),
    do: ask_each({:lints, Keyword.take(opts, [:contradictions])}, modules, opts)

  @doc "The modules' contracts and behaviours, read without analysing anything."
  @spec contracts([module], [option]) ::
          answers(%{contracts: [Answer.contract()], behaviours: [module]})
  def contracts(modules, opts \\ []), do: ask_each(:contracts, modules, opts)

  @doc "The shape of what each function of the modules returns."
  @spec results([module], [option]) :: answers([{atom, arity, Answer.shape()}])
  def results(modules, opts \\ []), do: ask_each(:results, modules, opts)

  @doc "Reads what any question about the modules would read first, and changes nothing."
  @spec warm_up([module], [option]) :: {:ok, []} | failure
  def warm_up(modules, opts), do: ask(:warm_up, modules, opts)

  @doc "What became of each model of a library."
  @spec models([option]) :: {:ok, [Answer.model()]} | failure
  def models(opts \\ []), do: ask(:models, [], opts)

  @doc "The functions that the models of libraries describe, and those that macros write."
  @spec modelled([option]) :: {:ok, {[mfa], [mfa]}} | failure
  def modelled(opts), do: ask(:modelled, [], opts)

  @doc """
  What the models make of calls that the VM has made, given as samples. The user's code ends as it
  is said to, and the answer has the arguments with which the model runs it.
  """
  @spec replay([{mfa, [term], [{mfa, :return | :error | :throw | :exit, term}]}], [option]) ::
          {:ok,
           [{Answer.shape(), [{mfa, [Answer.shape()]}], :named | :closed_world | :unknown} | nil]}
          | failure
  def replay(calls, opts), do: ask({:replay, calls}, [], opts)

  @doc "Makes the engine panic, so that a test can see what comes of that."
  @spec panic() :: failure
  def panic, do: ask(:panic, [], [])

  @doc "The summary of every whitelisted function that this toolchain has."
  @spec whitelist([option]) :: {:ok, [{mfa, Litmus.Exceptions.info() | :unknown}]} | failure
  def whitelist(opts \\ []) do
    with {:ok, entries} <- ask(:whitelist, [], opts),
         do: {:ok, for({mfa, info} <- entries, do: {mfa, Unpack.info(info)})}
  end

  @doc """
  For each node of a graph, the labels of every node that it reaches, its own included. Nodes
  are positions, from 0, in `labels`.
  """
  @spec reachable_labels([{non_neg_integer, non_neg_integer}], [[non_neg_integer]]) ::
          [[non_neg_integer]]
  def reachable_labels(edges, labels), do: Native.reachable_labels(edges, labels)

  defp ask_each(question, modules, opts, keep \\ fn _module, answer -> answer end) do
    with {:ok, answers} <- ask(question, modules, opts) do
      {:ok,
       Map.new(answers, fn {module, bytes} ->
         {module, with({:ok, answer} <- Unpack.answer(bytes), do: {:ok, keep.(module, answer)})}
       end)}
    end
  end

  defp ask(question, modules, opts) do
    sources = Keyword.get(opts, :sources, %{})

    request = %{
      question: question,
      modules: modules,
      cache: Keyword.get(opts, :cache, true),
      cache_dir: Keyword.get(opts, :cache_dir),
      assume: Keyword.get(opts, :assume, []),
      code_path: Enum.map(:code.get_path(), &List.to_string/1),
      toolchain: toolchain_dirs(),
      version: "#{System.version()}-#{:erlang.system_info(:version)}",
      raw_reasons: RawReasons.current(),
      priv_dir: Native.priv_dir(),
      project: Keyword.get(opts, :project, []),
      also_built: modules ++ for({module, source} <- sources, built?(source), do: module),
      models: Keyword.get(opts, :models, []),
      shipped_models: Keyword.get(opts, :shipped_models, true),
      closed_world: Keyword.get(opts, :closed_world, true),
      configuration: Keyword.get(opts, :configuration, []),
      unchecked: Keyword.get(opts, :unchecked, []),
      limits: Keyword.get(opts, :limits)
    }

    id = System.unique_integer([:positive])
    finder = {sources, Keyword.get(opts, :locate, &Sources.locate/1)}
    serve(Native.ask(id, :erlang.term_to_binary(request)), id, finder)
  end

  defp built?(source), do: not match?({:unavailable, _word}, source)

  defp serve(job, id, finder) do
    receive do
      {:litmus_done, ^id, answer} ->
        :erlang.binary_to_term(answer)

      {:litmus_need, ^id, need} ->
        Native.reply(job, reply(job, :erlang.binary_to_term(need), finder))
        serve(job, id, finder)
    end
  end

  defp reply(job, need, finder) do
    need |> find(finder) |> :erlang.term_to_binary()
  catch
    class, reason ->
      # The thread holds the engine while it waits, and must not wait for ever.
      Native.cancel(job)
      :erlang.raise(class, reason, __STACKTRACE__)
  end

  defp find({:modules, modules}, {sources, locate}),
    do: Enum.map(modules, &Map.get_lazy(sources, &1, fn -> locate.(&1) end))

  defp find(:in_memory, {sources, _locate}), do: Map.keys(sources) ++ Sources.in_memory()
  defp find(:behaviours, {sources, _locate}), do: Map.keys(sources) ++ Sources.behaviours()

  defp toolchain_dirs do
    elixir = :elixir |> :code.lib_dir() |> List.to_string() |> Path.expand() |> Path.dirname()
    [List.to_string(:code.lib_dir()), elixir | archives()]
  end

  # Hex and its like are on the code path of a Mix task, and are no part of the build.
  defp archives,
    do: if(Process.whereis(Mix.ProjectStack), do: [Mix.path_for(:archives)], else: [])
end
