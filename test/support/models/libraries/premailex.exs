library(version: "0.3.20")

structure(Premailex.HTTPAdapter.HTTPResponse, [:status, :headers, :body])
stub(Premailex.HTTPAdapter.Httpc, "request/5")
