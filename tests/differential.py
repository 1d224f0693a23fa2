"""Cross-checks every engine on problems too large for brute force: `python -m tests.differential COUNT [FIRST]`."""

import sys
from collections import Counter
from functools import partial

from overload_sched import compare
from tests.engines.bounds.test_lagrangian import bounds_of
from tests.strategies import bent_problem, decided_problem, mixed_problem, tiny_problem

DRAWS = (
    partial(tiny_problem, rich=False),
    tiny_problem,
    mixed_problem,
    partial(mixed_problem, choices=True),
    decided_problem,
    bent_problem,
    bent_problem,
)


def main(count, first=0):
    statuses, faults = Counter(), 0
    for seed in range(first, first + count):
        size = {"most_activities": 5 + seed % 9, "longest": 8 + seed % 17}
        problem = DRAWS[seed % len(DRAWS)](seed, **size)
        frame = compare(problem, ["auto", "cpsat", "native"], time_limit=0.5)
        frame_local = compare(problem, ["local"], time_limit=0.03)
        found = [*frame["contradiction"], *frame_local["contradiction"]]
        costs = [*frame["cost"].dropna(), *frame_local["cost"].dropna()]
        if costs and (
            "infeasible" in set(frame["status"])
            or max([*(bounds_of(problem) if problem.format == 1 else ()), *frame["bound"].dropna()], default=0)
            > min(costs)
        ):
            found.append("a proof lies above a checked schedule")
        for fault in filter(None, found):
            faults += 1
            print(f"seed {seed}: {fault}", flush=True)
        statuses.update(zip(frame["engine"], frame["status"], strict=True))
    print(f"{count} problems, {faults} contradictions", *sorted(statuses.items()), sep="\n")
    return faults


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
