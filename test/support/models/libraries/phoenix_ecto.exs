library(version: "4.7.0", needs: [:ecto, :phoenix_html, :plug])

defimpl(Phoenix.HTML.FormData, for: Ecto.Changeset, do: stubs("to_form/2,4"))
defimpl(Phoenix.HTML.Safe, for: Decimal, do: stubs("to_iodata/1"))

stub(Phoenix.Ecto.CheckRepoStatus, "call/2")
stub(Phoenix.Ecto.SQL.Sandbox, "start_child/1,2 allow/2")
