defmodule Litmus.Sources.Replay do
  @moduledoc false
  # Recovers the code of a module that exists only in memory, such as one in a test file.
  #
  # Its `defmodule` is found in its source file and compiled again, which runs the module's body
  # a second time. The result counts only if it compiles to the MD5 of the loaded module. That
  # tells two definitions of one name apart, and refuses a file that has been edited since. A
  # body that needs values computed outside it cannot be recovered.

  alias Litmus.Sources.{Definitions, Search, StandIn}

  @timeout :timer.seconds(30)

  @spec recover(module, Path.t(), binary) :: Litmus.Engine.source()
  def recover(module, file, md5) do
    case Search.sites(file) do
      {:ok, sites} ->
        sites = Enum.filter(sites, &defines?(&1, module))

        # A `use` around the definition seldom matters to it, and runs code of its own.
        plain =
          for site <- sites,
              do: %{site | scope: Enum.reject(site.scope, &match?({:use, _, _}, &1))}

        Enum.find_value(Enum.uniq(plain ++ sites), {:unavailable, :source_differs}, fn site ->
          isolated(fn -> replay(site, module, file, md5) end)
        end)

      :error ->
        {:unavailable, :no_source}
    end
  end

  @doc "The code that a definition further down a file will have, as far as can be told before it runs."
  @spec preview(Search.site(), Path.t()) :: Litmus.Engine.source() | nil
  def preview(%{name: module} = site, file),
    do: isolated(fn -> site |> StandIn.debug_info(module, file) |> definitions(module, file) end)

  @doc "Whether this process is replaying a module, while the engine waits for it."
  @spec running?() :: boolean
  def running?, do: Process.get(__MODULE__, false)

  defp defines?(%{form: {:defimpl, _meta, _args} = form}, module),
    do: function_exported?(module, :__impl__, 1) and has_functions?(form, module)

  defp defines?(%{name: nil, form: form}, module),
    do: not function_exported?(module, :__impl__, 1) and has_functions?(form, module)

  defp defines?(%{name: name}, module), do: name == module

  defp has_functions?({_definer, _meta, args}, module) do
    statements =
      case List.last(args) do
        opts when is_list(opts) -> with {:__block__, _, forms} <- opts[:do], do: forms
        _computed -> []
      end

    exports = Keyword.keys(module.module_info(:exports))

    heads =
      for {:def, _, [head | _body]} <- List.wrap(statements),
          do: with({:when, _, [call | _]} <- head, do: call)

    Enum.all?(for {name, _, _} when is_atom(name) <- heads, do: name in exports)
  end

  defp replay(site, module, file, md5) do
    {:debug_info_v1, backend, data} = debug_info = StandIn.debug_info(site, module, file)
    {:ok, forms} = backend.debug_info(:erlang_v1, module, data, [])
    {:ok, ^module, beam} = :compile.noenv_forms(forms, [:binary, :return_errors])
    {:ok, {^module, ^md5}} = :beam_lib.md5(beam)
    definitions(debug_info, module, file)
  end

  defp definitions({:debug_info_v1, backend, data}, module, file) do
    {:ok, code} = backend.debug_info(:elixir_v1, module, data, [])
    Definitions.source(file, code.definitions, code.attributes)
  end

  # A process of its own has none of the compiler's state, and cannot take the caller down.
  defp isolated(fun) do
    {pid, monitor} =
      spawn_monitor(fn ->
        Process.put(__MODULE__, true)
        {:ok, output} = StringIO.open("")
        Process.group_leader(self(), output)
        exit({:shutdown, {:replayed, attempt(fun)}})
      end)

    {:ok, timer} = :timer.kill_after(@timeout, pid)

    receive do
      {:DOWN, ^monitor, :process, ^pid, reason} ->
        :timer.cancel(timer)

        case reason do
          {:shutdown, {:replayed, source}} -> source
          _killed -> nil
        end
    end
  end

  defp attempt(fun) do
    fun.()
  catch
    _class, _reason -> nil
  end
end
