defmodule Litmus.Wording.Manual do
  @moduledoc false
  # What `mix litmus.explain` says of each code. The pages are in `manual.md`, and the tests
  # compile each example and its fix.

  alias Litmus.Base.Catalogue

  @type page :: %{rule: String.t(), example: String.t(), fix: String.t(), fixed: String.t()}

  @external_resource Path.join(__DIR__, "manual.md")

  @pages (for section <-
                @external_resource |> hd() |> File.read!() |> String.split("## ") |> tl(),
              into: %{} do
            [code, body] = section |> String.replace("\r\n", "\n") |> String.split("\n", parts: 2)
            parts = body |> String.split(["```elixir", "```"]) |> Enum.map(&String.trim/1)
            {code, Map.new(Enum.zip([:rule, :example, :fix, :fixed], parts))}
          end)

  @spec page(Catalogue.rule()) :: page
  def page(rule), do: Map.fetch!(@pages, Catalogue.fetch!(rule).code)

  @spec text(Catalogue.entry()) :: String.t()
  def text(entry) do
    page = page(entry.rule)

    """
    #{entry.code}: #{entry.title}

    #{page.rule}

    Example:

    #{indent(page.example)}

    Fix: #{page.fix}

    #{indent(page.fixed)}
    """
  end

  defp indent(code), do: String.replace(code, ~r/^(?=.)/m, "    ")
end
