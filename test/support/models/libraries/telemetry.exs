library(version: "1.3.0")

stub(:telemetry, "execute/2,3 span/3 attach/4 attach_many/4 detach/1 list_handlers/1")
