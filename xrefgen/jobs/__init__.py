"""The jobs: one function for each, which the command line and the library both call.

`run_index`, `run_cards` and the rest each take their sources, a `Destination`, `Settings` and a
`Report`, and hold every guard, so that no caller can be without one. They raise `Error` for
whatever the user can correct.

A job imports inside its function what the others in its module do not need, so that each starts
quickly.
"""
