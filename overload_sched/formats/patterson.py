"""PSPLIB projects in Patterson format (.rcp)."""

from pathlib import Path

from overload_sched.formats.draft import Draft
from overload_sched.formats.files import read_bytes
from overload_sched.formats.options import ReadOptions


def read(path: Path, options: ReadOptions) -> Draft:
    numbers = map(int, read_bytes(path).split())
    jobs, count = next(numbers), next(numbers)
    resources = [{"name": f"R{k + 1}", "ideal": next(numbers)} for k in range(count)]
    activities, links = [], []
    for job in range(1, jobs + 1):
        duration = next(numbers)
        demand = {f"R{k + 1}": amount for k in range(count) if (amount := next(numbers))}
        activities.append({"name": str(job), "duration": duration, "demand": demand})
        links += [{"before": str(job), "after": str(next(numbers))} for _ in range(next(numbers))]
    data = {"name": path.stem, "resources": resources, "activities": activities, "precedences": links}
    return Draft(data, critical_path_horizon=True, counts_slots=True)
