"""A plant stops for twelve shifts. Crews can be larger or smaller, and each further extra fitter costs more."""

from math import ceil

from overload_sched import Activity, Mode, Precedence, Problem, Resource, Split, solve


def job(name: str, trade: str, shifts: int, crews: range, **fields: object) -> Activity:
    """`shifts` is the work of one person. The job lasts that over its crew."""
    return Activity(name, modes=[Mode(ceil(shifts / crew), {trade: crew}) for crew in crews], **fields)


stop = Problem(
    name="Spring stop",
    horizon=12,
    resources=[
        # Two more are our own people on overtime. Beyond those, contractors come in.
        Resource("fitters", ideal=6, max=12, weight=400, tiers=[(2, 1.5), (None, 2.2)]),
        Resource("welders", ideal=2, max=4, weight=480, tiers=[(1, 1.5), (None, 2.2)]),
    ],
    activities=[
        job("drain and open", "fitters", 12, range(3, 7)),
        job("pull the bundles", "fitters", 24, range(4, 9)),
        job("overhaul the pumps", "fitters", 18, range(2, 5), split=Split(pauses=1, least=2)),
        job("replace the valves", "fitters", 16, range(2, 7)),
        job("weld the shell", "welders", 12, range(2, 5), not_with=["coat the tank"]),
        job("weld the pipes", "welders", 8, range(1, 3)),
        job("coat the tank", "fitters", 4, range(2, 3)),
        job("close and test", "fitters", 12, range(4, 7)),
    ],
    precedences=[
        *(Precedence("drain and open", each) for each in ("pull the bundles", "replace the valves", "coat the tank")),
        Precedence("pull the bundles", "weld the shell"),
        Precedence("replace the valves", "weld the pipes", "SS", 1),
        *(Precedence(each, "close and test") for each in ("weld the shell", "weld the pipes", "overhaul the pumps")),
    ],
)
result = solve(stop)

print(result)
for each in stop.activities:
    mode, start = each.modes[result.modes[each.name]], result.starts[each.name]
    pieces = result.pieces.get(each.name, [(start, start + mode.duration)])
    [(trade, crew)] = mode.demand.items()
    print(f"{each.name:20}{crew} {trade:8}", "in shifts", " and ".join(f"{a + 1} to {b}" for a, b in pieces))
