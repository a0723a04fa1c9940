library(version: "2.5.9", needs: [:ex_aws])

stub(ExAws.S3.Parsers, "parse_list_objects/1")
stub(ExAws.S3.Lazy, "stream_objects!/3")

defmodule ExAws.S3.Upload do
  defstruct [:src, :bucket, :path]
  defimpl(ExAws.Operation, do: stubs("perform/2"))
end
