"""Which encoding suits a problem, and whether it can help in the time. Nothing here loads OR-Tools."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from overload_sched.problem.model.primitives import Automaton, Tally
from overload_sched.problem.numeric.indexed import Indexed, Mode, Resource, Task

Encoding = Literal["counts", "step", "filler"]

# A model's size is counted in terms of linear constraints; a variable or a constraint weighs as several.
_TERMS_A_SECOND = 100_000
_ALWAYS_SMALL = 50_000
_MOST_TERMS = 2_000_000
_TALLEST = 100  # past this demand, a filler has too many heights to search
LONGEST_PULSE = 12  # past this mean duration, two steps a slot are smaller than a pulse for each covering start


def is_worthwhile(indexed: Indexed, seconds: float) -> bool:
    """Whether CP-SAT has a fair chance of a proof or a useful bound in `seconds`."""
    encoding = _preferred(indexed)
    return model_size(indexed, encoding) <= size_limit(seconds) / 3


def size_limit(seconds: float) -> float:
    """The largest model that is built, presolved and still searched in `seconds`."""
    return min(_MOST_TERMS, max(_ALWAYS_SMALL, _TERMS_A_SECOND * seconds))


def choose_encoding(indexed: Indexed, seconds: float, *, merge: bool = True) -> Encoding | None:
    """The strongest encoding that fits the time, or None if even the smallest is too large."""
    for encoding in (_preferred(indexed), "filler"):
        if model_size(indexed, encoding, merge=merge) <= size_limit(seconds):
            return encoding
    return None


def is_plain(resource: Resource) -> bool:
    """Whether it needs no variable for each slot's overload, as only its ceiling and its peak count."""
    return not resource.primitives and (not any(resource.weight) or resource.ceiling == resource.ideal)


def is_fixed(task: Task) -> bool:
    is_alone = len(task.modes) == 1 and not task.choices and task.skip_cost is None and not task.bends
    return is_alone and task.earliest == task.last_start(task.modes[0])


def twins(indexed: Indexed) -> list[list[int]]:
    """The tasks whose starts matter only to the load, in groups whose members can swap places."""
    if indexed.late_cost or indexed.max_moves is not None or indexed.budgets:
        return []
    linked = {end for link in indexed.links for end in (link.before, link.after)}
    groups = defaultdict(list)
    for number, task in enumerate(indexed.tasks):
        is_priced = task.late_cost or task.move_cost or task.change_cost or task.skip_cost is not None
        if len(task.modes) == 1 and not (number in linked or is_priced or task.choices or task.bends or is_fixed(task)):
            groups[task.modes[0], task.earliest, task.last_start(task.modes[0]), task.time, task.start_times].append(
                number
            )
    return list(groups.values())


def encodings_by_resource(indexed: Indexed, encoding: Encoding) -> list[Encoding]:
    """Intervals cannot say breaks, periods or floors, so a resource with any of those takes steps in their place."""
    if encoding != "filler":
        return [encoding] * len(indexed.resources)
    broken = {
        resource
        for task in indexed.tasks
        if (task.time or task.bends) and not is_fixed(task)
        for resource in task.resources()
    }
    return [
        "step" if k in broken or resource.period > 1 or resource.floor else encoding
        for k, resource in enumerate(indexed.resources)
    ]


def has_large_numbers(indexed: Indexed, variables: int) -> bool:
    """Whether the coefficients of one constraint might sum to more than 32 bits hold."""
    tasks, links = indexed.tasks, indexed.links
    prices = [indexed.late_cost, *(link.cost or 0 for link in links)]
    prices += [max(task.late_cost, task.move_cost, task.change_cost, task.skip_cost or 0) for task in tasks]
    prices += [*indexed.budgets, *(amount for task in tasks for mode in task.modes for _, amount in mode.spends)]
    prices += [task.split.cost for task in tasks if task.split]
    heights = [max(resource.ceiling) for resource in indexed.resources]
    for task in tasks:
        for resource, amount in task.resources().items():
            heights[resource] = max(heights[resource], amount * max(mode.duration for mode in task.modes))
    prices += [
        max(1, resource.peak_cost, *set(resource.weight)) * height ** (1 + resource.quadratic)
        for resource, height in zip(indexed.resources, heights, strict=True)
    ]
    return max(indexed.horizon, *prices) * variables >= 2**31


def _preferred(indexed: Indexed) -> Encoding:
    free = {number for number, task in enumerate(indexed.tasks) if not is_fixed(task)}
    if all(map(is_plain, indexed.resources)) and (indexed.has_soft_terms or indexed.features & {"peak", "choices"}):
        return "filler"
    if "choices" in indexed.features and all(
        max(task.resources().values(), default=0) <= _TALLEST for task in indexed.tasks
    ):
        return "filler"
    durations = [mode.duration for number in free for mode in indexed.tasks[number].modes]
    links = sum(link.before in free and link.after in free for link in indexed.links)
    return "counts" if 4 * links <= len(free) and sum(durations) <= LONGEST_PULSE * len(durations) else "step"


def _start_count(task: Task) -> int:
    """About how many starts a task may take. 0 if it is fixed."""
    times = [time for time in (task.time, task.start_times) if time]
    counts = [time.before(task.latest + 1) - time.before(task.earliest) for time in times]
    return 0 if is_fixed(task) else max(1, min([task.latest - task.earliest + 1, *counts]))


def model_size(indexed: Indexed, encoding: Encoding, *, merge: bool = True) -> int:
    merged = {number for group in twins(indexed) for number in group[1:]} if merge and encoding == "counts" else set()
    size, first, last = 0, indexed.horizon, 0
    starts, encodings = list(map(_start_count, indexed.tasks)), encodings_by_resource(indexed, encoding)
    for number, task in enumerate(indexed.tasks):
        if task.bends:
            slots = (
                task.time.before(task.latest_end) - task.time.before(task.earliest)
                if task.time
                else task.latest_end - task.earliest
            )
            size += max(0, slots) * (20 + 6 * len(task.resources()) * len(task.modes))
            first, last = min(first, task.earliest), max(last, task.latest_end)
        elif starts[number] and number not in merged:
            first, last = min(first, task.earliest), max(last, *(task.end(mode, task.latest) for mode in task.modes))
            size += sum(_mode_size(task, mode, starts[number], encodings) for mode in task.modes)
        elif task.time:
            size += task.modes[0].duration * len(task.modes[0].pieces()) // 4
    for link in indexed.links:
        if starts[link.before] or starts[link.after]:
            size += 5 + (min(starts[link.before], starts[link.after]) if encoding == "step" else 0)
            size += 4 * (starts[link.before] + starts[link.after]) if link.time else 0
    slots = max(0, min(last, indexed.horizon) - first)
    return size + sum(_resource_size(resource, slots // resource.period) for resource in indexed.resources)


def _mode_size(task: Task, mode: Mode, starts: int, encodings: Sequence[Encoding]) -> int:
    own = [encodings[step.resource] for step in mode.pieces()]
    picked = [encodings[resource] for choice in task.choices for _, resource, _ in choice.loads()]
    size = 20 + 10 * len(own + picked) + (8 * starts if task.time else 0)
    window = (
        task.time.before(task.latest) - task.time.before(task.earliest) if task.time else task.latest - task.earliest
    )
    reach = max(0, window) + 1 + mode.duration
    if "counts" in own + picked:
        size += starts * (4 + mode.duration * len(own + picked))
    elif stepped := (own + picked).count("step"):
        size += 12 * (starts + mode.duration) + reach * stepped
    return size + 12 * reach * (len(picked) - picked.count("filler"))


def _resource_size(resource: Resource, slots: int) -> int:
    """The cost variables and rules, if tasks can move over `slots` of the horizon."""
    terms = 0
    for primitive in resource.primitives:
        if isinstance(primitive, Tally):
            terms += 2 + len(primitive.indices)
        else:
            terms += resource.size * (4 * len(primitive.transitions) if isinstance(primitive, Automaton) else 10)
    lists = len(resource.ideal) // 2  # built for every slot, whether or not anything can move there
    if (resource.ceiling == resource.ideal or is_plain(resource)) and len(set(resource.ideal)) == 1:
        return lists + terms // 20  # a plain cumulative, whose rules are judged while it is built
    return lists + slots * (60 if resource.quadratic else 20) + terms * slots // len(resource.ideal)
