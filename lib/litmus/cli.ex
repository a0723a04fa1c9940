defmodule Litmus.CLI do
  @moduledoc false
  # What the Mix tasks share: their options, their output and their failures.

  alias Litmus.Base.{Options, TextFile}

  @doc """
  Parses a task's arguments. The first of `formats` is the default; with none, the task takes no
  `--format` or `--output`.
  """
  @spec parse!([String.t()], String.t(), keyword, [atom]) :: {keyword, [String.t()]}
  def parse!(args, task, switches, formats \\ []) do
    switches =
      if formats == [], do: switches, else: switches ++ [format: :string, output: :string]

    case OptionParser.parse(args, strict: switches) do
      {opts, rest, []} when formats == [] -> {opts, rest}
      {opts, rest, []} -> {Keyword.put(opts, :format, format!(opts[:format], formats)), rest}
      {_opts, _rest, [invalid | _others]} -> usage!(task, complaint(invalid, switches))
    end
  end

  @spec usage!(String.t(), String.t()) :: no_return
  def usage!(task, complaint), do: Mix.raise("#{complaint} See `mix help #{task}`")

  @doc "The value of a success. A failure ends the task with its message."
  @spec ok!(:ok | {:ok, value} | {:error, String.t()}) :: value | :ok when value: term
  def ok!(:ok), do: :ok
  def ok!({:ok, value}), do: value
  def ok!({:error, message}), do: Mix.raise(message)

  @doc """
  Writes a task's result to `--output`, or else to standard output, in colour if that is a
  terminal. It bypasses `Mix.shell/0`, which would put a project's name before it.
  """
  @spec emit(IO.ANSI.ansidata(), keyword) :: :ok
  def emit(result, opts \\ []) do
    case opts[:output] do
      nil -> IO.write(IO.ANSI.format(result))
      path -> path |> TextFile.write(IO.ANSI.format(result, false)) |> ok!()
    end
  end

  @doc "Shows a note while `work` runs, if there is a terminal to show it on."
  @spec progress(String.t(), (() -> result)) :: result when result: term
  def progress(note, work) do
    terminal? = IO.ANSI.enabled?()
    if terminal?, do: IO.write(:stderr, note <> "...")

    try do
      work.()
    after
      if terminal?, do: IO.write(:stderr, ["\r", IO.ANSI.clear_line()])
    end
  end

  @doc "The width of the terminal that a result goes to, or `nil` for a file or a pipe."
  @spec width(keyword) :: pos_integer | nil
  def width(opts) do
    if opts[:output] == nil and IO.ANSI.enabled?() do
      case {Integer.parse(System.get_env("COLUMNS", "")), :io.columns()} do
        {{columns, ""}, _asked} when columns > 0 -> columns
        {_unset, {:ok, columns}} when columns > 0 -> columns
        _unknown -> 80
      end
    end
  end

  @spec count(non_neg_integer, String.t()) :: String.t()
  def count(1, noun), do: "1 #{noun}"
  def count(number, noun), do: "#{number} #{noun}s"

  defp format!(nil, [default | _others]), do: default

  defp format!(name, formats) do
    names = Enum.map(formats, &Atom.to_string/1)

    Enum.find(formats, &(Atom.to_string(&1) == name)) ||
      Mix.raise(
        "unknown format #{inspect(name)}.#{Options.did_you_mean(name, names)} " <>
          "The formats are: #{Enum.join(names, ", ")}"
      )
  end

  defp complaint({switch, value}, switches) do
    names = for {name, _type} <- switches, do: "--#{name}"

    cond do
      switch not in names -> "unknown option #{switch}.#{Options.did_you_mean(switch, names)}"
      value == nil -> "#{switch} needs a value."
      true -> "#{switch} takes no value, got: #{inspect(value)}."
    end
  end
end
