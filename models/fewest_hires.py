"""A festival opens in 14 days. How many must be hired to be ready, and when would the present crew finish?"""

from overload_sched import Activity, Precedence, Problem, Resource, solve

build = Problem(
    name="Festival",
    horizon=14,
    resources=[
        Resource("riggers", ideal=4, weight=3),
        Resource("electricians", ideal=2, weight=5),
    ],  # the price of a hire
    activities=[
        Activity("fence", 3, {"riggers": 2}),
        Activity("main stage", 6, {"riggers": 4}),
        Activity("second stage", 4, {"riggers": 3}),
        Activity("stalls", 5, {"riggers": 2, "electricians": 1}),
        Activity("generators", 4, {"electricians": 2}),
        Activity("main lights", 4, {"riggers": [(2, 2)], "electricians": 2}),  # riggers for the first two days
        Activity("second lights", 3, {"riggers": [(1, 2)], "electricians": 2}),
    ],
    precedences=[
        Precedence("main stage", "main lights"),
        Precedence("second stage", "second lights"),
        *(Precedence("generators", f"{stage} lights") for stage in ("main", "second")),
    ],
)

hires = solve(build, goal="peak")
print(hires.headline)
print(hires.schedule().to_string(index=False))
print(solve(build, goal="finish").headline)
