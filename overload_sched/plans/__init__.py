"""A planner's plan, in dates and hours. It lowers to a problem, and dates a result. It knows no file format.

A reader fills a `Plan` with what its file holds. `jobs` and `network` work out what remains to be done and what waits
for what, still in dates. `lowering` puts that on a `grid` of slots, and `outcome` takes a result back to dates.
"""
