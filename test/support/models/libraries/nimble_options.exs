library(version: "1.1.1")

exception_module(NimbleOptions.ValidationError, [:key, :value])
stub(NimbleOptions, "validate/2 validate!/2 new!/1", fields: [schema: []])
