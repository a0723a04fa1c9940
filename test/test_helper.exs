Litmus.Test.Project.start()

# Since Elixir 1.15, Mix takes the applications that a project does not list off the code path.
Enum.each([:asn1, :crypto, :inets, :public_key, :ssl], &Litmus.Whitelist.Runs.find/1)

# Tests that run Mix wait for one another, and for a compile of Litmus, on a busy machine.
ExUnit.start(timeout: :timer.minutes(5))
