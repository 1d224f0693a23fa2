"""The pauses and the pace of an activity, from a file that says only how much is worked when."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate, pairwise

from overload_sched.formats.edited import Entry
from overload_sched.problem.check.shapes import as_effort, usual_steps
from overload_sched.problem.demands import demands_of
from overload_sched.problem.model.figures import exact, figure
from overload_sched.problem.model.problem import Activity, Problem

Work = Mapping[str, Mapping[int, float]]  # by resource and slot, in the problem's units

_ROUNDING = 0.01  # the share of an effort that a file's rounded figures may miss


def shaped(entry: Entry, activity: Activity, problem: Problem, work: Work) -> Entry:
    """Without work, an effort is spread evenly and nothing pauses."""
    if activity.effort:
        if own := next((name for name in activity.effort.among if work.get(name)), None):
            return _paced(entry, activity, own, work[own])
        steps = usual_steps(problem, activity, entry.start)
        return replace(entry, effort=as_effort(problem, activity, entry.start, activity.effort.among[0], steps))
    if activity.split and (loaded := {slot for each in work.values() for slot in each}):
        return replace(entry, pieces=_pieces(entry, activity, problem, loaded))
    return entry


def _paced(entry: Entry, activity: Activity, resource: str, work: Mapping[int, float]) -> Entry:
    assert activity.effort is not None
    amount, step, total = float(activity.effort.amount), exact(activity.effort.step), sum(work.values())
    scale = (amount / total if abs(total - amount) <= _ROUNDING * amount else 1) / float(step)
    slots = range(min(work), max(work) + 1)
    done = [round(each * scale) for each in accumulate((work.get(slot, 0) for slot in slots), initial=0.0)]
    if (most := activity.effort.most) and max(work.values()) <= (1 + _ROUNDING) * most:  # rounding must not pass it
        steps, whole = exact(most) // step, done[-1]
        done = [*accumulate(done[:-1], lambda before, after: min(after, before + steps)), whole]
        done = [0, *reversed(list(accumulate(done[:0:-1], lambda after, before: max(before, after - steps))))]
    load = [figure((after - before) * step) for before, after in pairwise(done)]
    return replace(entry, start=slots[0], effort={"resource": resource, "load": load})


def _pieces(entry: Entry, activity: Activity, problem: Problem, loaded: set[int]) -> list[list[int]] | None:
    """It pauses where it would load someone, and the file has no work. None if it does not, or has another length."""
    placement = entry.at(entry.start, activity)._replace(chosen={entry.name: entry.chosen or activity.team()})
    busy = {
        count
        for steps in demands_of(problem, placement, activity).values()
        for end, (length, units) in zip(accumulate(length for length, _ in steps), steps, strict=True)
        for count in range(end - length, end)
        if units
    }
    pieces: list[list[int]] = []
    last, done, slot, pauses = max(loaded), 0, entry.start, True
    while done < activity.ways()[placement.modes[entry.name]][0]:
        slot = problem.end_after(activity, slot, 1)
        if done not in busy or slot - 1 in loaded:
            pieces += [[slot - 1, slot]] * pauses
            pieces[-1][1], done, pauses = slot, done + 1, False
        elif slot > last:
            return None
        else:
            pauses = True
    return pieces if pieces[1:] and pieces[0][0] == entry.start else None
