"""A foundry pays for power drawn above its contracted level, at a price that changes by the hour."""

from overload_sched import Activity, Mode, Precedence, Problem, Resource, rules, solve

# Cents for each kW above the contract, from 06:00 to 22:00.
PRICES = [8, 14, 22, 22, 16, 11, 9, 9, 11, 16, 25, 31, 31, 22, 14, 8]

day = Problem(
    name="Foundry",
    horizon=len(PRICES),
    resources=[Resource("power", ideal=400, max=700, weight=PRICES)],
    activities=[
        Activity("melt A", modes=[Mode(3, {"power": 400}), Mode(5, {"power": 260})]),  # fast or gentle
        Activity("melt B", modes=[Mode(3, {"power": 400}), Mode(5, {"power": 260})]),
        Activity("pour A", 2, {"power": 150}),
        Activity("pour B", 2, {"power": 150}),
        Activity("anneal", 6, {"power": 280}),
        Activity("blast", 4, {"power": 220}, due=12, late_cost=900),
        Activity("compressors", 16, {"power": 60}, start=0),
    ],
    precedences=[
        *(Precedence(f"melt {batch}", f"pour {batch}") for batch in "AB"),
        *(Precedence(f"pour {batch}", f"melt {batch}", "SF", lag=-1) for batch in "AB"),  # metal waits an hour at most
        Precedence("pour A", "anneal"),
    ],
    rules=[rules.MaxConsecutive(6)],  # the transformer must cool
)
result = solve(day)

print(result)
print(result.schedule().to_string(index=False))
