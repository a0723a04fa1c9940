Litmus.Test.Project.start()

# Since Elixir 1.15, Mix takes the applications that a project does not list off the code path.
for app <- ~w(asn1 crypto inets public_key ssl),
    ebin <- Path.wildcard(Path.join(:code.lib_dir(), "#{app}-*/ebin")),
    do: Code.append_path(ebin)

# Tests that run Mix wait for one another, and for a compile of Litmus, on a busy machine.
ExUnit.start(timeout: :timer.minutes(5))
