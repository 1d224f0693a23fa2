"""A planner's plan, in dates and hours. It lowers to a problem, and dates a result. It knows no file format.

A reader fills a `Plan` with what its file holds, and the user's options are a `Question` (`model`). `remaining` works
out what is left to do, and `lowering` puts that on a grid of slots. `posing` makes the problem, with the pins and cures
of `steering`. `answers` takes a schedule back to dates, hours and money.
"""
