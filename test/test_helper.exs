Litmus.Test.Project.start()

# Tests that run Mix wait for one another, and for a compile of Litmus, on a busy machine.
ExUnit.start(timeout: :timer.minutes(5))
