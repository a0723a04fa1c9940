library(version: "1.0.4", needs: [:phoenix_html])

defmodule Phoenix.Template do
  stubs("encode/2 format_encoder/1 engines/0")

  def render_to_iodata(module, template, format, assigns),
    do: encode(module.render(template <> "." <> format, Map.new(assigns)), format)

  def find_all(root), do: risk(ArgumentError, [root])
end
