"""The planner's page, served on this machine.

A `Question` says how to read a file, a `Stage` is one state of the work, and the `Workspace` keeps those states and
runs the solves. `view` turns them into what the scripts under `static/` draw.
"""
