"""The planner's page, served on this machine.

A `Stage` is one state of the work, and the `Workspace` keeps those states and runs the solves. `requests` is what the
page may ask, and `views` is what the scripts under `static/` draw.
"""
