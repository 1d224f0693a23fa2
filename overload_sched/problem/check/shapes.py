"""The pieces of an activity that pauses and the loads of an effort: what is missing from them, and what they break."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

from overload_sched.errors import InputError, plural, quoted
from overload_sched.problem.model.fields import decimal
from overload_sched.problem.model.figures import exact, figure
from overload_sched.problem.model.problem import Activity, Problem
from overload_sched.problem.wording import Words

Pieces = Mapping[str, Sequence[Sequence[int]]]
Efforts = Mapping[str, Mapping[str, Any]]


def is_whole(value: object) -> bool:
    return type(value) is int or (isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0)


def effort_gap(activity: Activity, given: Any) -> str:
    """Why it has no cost, as a clause. Empty if it has one."""
    if activity.effort is None:
        return "" if given is None else "is no effort, but has the load of one"
    if not isinstance(given, Mapping) or not isinstance(load := given.get("load"), list | tuple) or not load:
        return 'is an effort, and needs its resource and load, such as {"resource": "Ann", "load": [8, 4]}'
    if given.get("resource") not in activity.effort.among:
        return (
            f"is given to {quoted(given.get('resource'))}, who is not among {quoted(', '.join(activity.effort.among))}"
        )
    try:
        values = set(load) if set(map(type, load)) <= {int, float} else load
        odd = [each for each in set(map(decimal, values)) if exact(each) % exact(activity.effort.step)]
    except InputError as error:
        return f"has a load that {error.cause}"
    return f"has a load of {odd[0]}, which is no multiple of its step of {activity.effort.step}" if odd else ""


def pieces_gap(given: Any) -> str:
    if given is None:
        return ""
    is_pairs = isinstance(given, list | tuple) and all(isinstance(k, list | tuple) and len(k) == 2 for k in given)
    edges = [edge for piece in given for edge in piece] if is_pairs else []
    if edges and all(map(is_whole, edges)) and edges == sorted(edges) and all(a < b for a, b in given):
        return ""
    return "needs the start and end of each piece, in order, such as [[0, 2], [5, 8]]"


def effort_faults(
    activity: Activity, start: int, load: Sequence[Any], is_worked: Callable[[int], bool], words: Words
) -> Iterator[str]:
    assert activity.effort is not None
    effort, amounts = activity.effort, [exact(decimal(each)) for each in set(load)]
    if (total := sum(exact(decimal(each)) * count for each, count in Counter(load).items())) != exact(effort.amount):
        yield f"gets {words.work(figure(total))}, and needs {words.work(effort.amount)}"
    if effort.most is not None and max(amounts) > exact(effort.most):
        yield f"takes {words.units(figure(max(amounts)))} at once, and may take {words.units(effort.most)}"
    if not (load[0] and load[-1]):
        yield "must start with its first load, and end with its last"
    for slot in [start + k for k, amount in enumerate(load) if k and amount and not is_worked(start + k)][:1]:
        yield f"works {words.at} {words.start(slot)}, outside its working time"


def pieces_faults(
    problem: Problem, activity: Activity, start: int, duration: int, pieces: Sequence[Sequence[int]], words: Words
) -> Iterator[str]:
    split, lengths = activity.split, [problem.worked(activity, first, end) for first, end in pieces]
    if len(pieces) - 1 > (most := split.pauses if split else 0):
        yield f"has {plural(len(pieces) - 1, 'pause')}, and may have {most or 'none'}"
    if pieces[0][0] != start:
        yield f"starts {words.at} {words.start(start)}, but its first piece {words.at} {words.start(pieces[0][0])}"
    if sum(lengths) != duration:
        yield f"has pieces of {words.length(sum(lengths))} in all, and lasts {words.length(duration)}"
    if any(not problem.worked(activity, edge, edge + 1) for first, end in pieces for edge in (first, end - 1)):
        yield "has a piece that begins or ends outside its working time"
    if any(not problem.worked(activity, one[1], other[0]) for one, other in pairwise(pieces)):
        yield "has a pause that leaves out none of its working time"
    if split and len(pieces) > 1 and min(lengths) < split.least:
        yield f"has a piece of {words.length(min(lengths))}, and none may be under {words.length(split.least)}"
    if split and any(length % split.step for length in lengths[:-1]):
        yield f"has a piece that is no multiple of {words.length(split.step)}"


def usual_steps(problem: Problem, activity: Activity, start: int) -> list[int]:
    """An effort in the present plan, as its steps in each worked slot."""
    assert activity.effort is not None
    until = start if activity.due is None or activity.planned is None else min(activity.due, problem.horizon)
    return activity.effort.evenly(activity.effort.over or problem.worked(activity, start, max(start, until)))


def as_effort(problem: Problem, activity: Activity, start: int, resource: str, steps: Sequence[int]) -> dict[str, Any]:
    """As a result has it, from its steps in each worked slot."""
    assert activity.effort is not None
    step, load = exact(activity.effort.step), list[Any]()
    amounts = {count: figure(count * step) for count in set(steps)}
    for k, count in enumerate(steps, 1):
        if activity.working_time is not None:
            load += [0] * (
                min(problem.end_after(activity, start, k), start + k + problem.horizon) - 1 - start - len(load)
            )
        load.append(amounts[count])
    return {"resource": resource, "load": load}
