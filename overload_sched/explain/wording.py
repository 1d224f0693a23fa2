"""A conflict in plain sentences and the user's names."""

from collections.abc import Collection, Mapping, Sequence

from overload_sched.errors import InputError, plural, quoted
from overload_sched.explain.parts import DATES, HORIZON, Part
from overload_sched.problem import figures
from overload_sched.problem.fields import Demand, height
from overload_sched.problem.model import Precedence, Problem

_MOST_LISTED = 12  # more activities than this, with no dates or links, are a matter of volume
_MOST_SHOWN = 40


def in_words(problem: Problem, conflict: Collection[Part]) -> list[str]:
    parts = sorted(conflict)
    resources = [each for each in problem.resources if any(part.resource == each.name for part in parts)]
    names = [resource.name for resource in resources]
    activities = [part.number for part in parts if part.kind == "activity"]
    links = [_link(problem, problem.precedences[part.number]) for part in parts if part.kind == "link"]
    dated = {part.number for part in parts if part.kind in DATES}
    if len(activities) > _MOST_LISTED and names and not links:
        sentences = [_volume(problem, activities, names)]
        activities = sorted(dated)
    else:
        sentences = [] if activities else ["However the work is arranged, its overload breaks a rule."]
    sentences += _cut([_activity(problem, number, names, conflict) for number in activities], "activity", "activities")
    sentences += _cut(links, "link", "links")
    for resource in resources:
        name = quoted(resource.name)
        if resource.max is not None and Part("max", 0, resource.name) in conflict:
            sentences.append(f"{name} has a max of {figure(problem, resource.max)}.")
        for part in parts:
            if part.kind == "rule" and part.resource == resource.name:
                rule = problem.rules[part.number].describe()
                sentences.append(f'{name} has an ideal of {figure(problem, resource.ideal)}, and the rule "{rule}".')
    if HORIZON in conflict:
        sentences.append(f"The horizon is {ending(problem, problem.horizon)}.")
    return sentences


def length(problem: Problem, slots: int) -> str:
    return plural(slots, f"working {problem.calendar.slot}" if problem.calendar else "slot")


def amount(problem: Problem, units: float) -> str:
    """Where the file's fractions are counted in parts, the share of a full-time unit follows."""
    parts = problem.origin.parts if problem.origin else 1
    return f"{units:,} ({units / parts:,.0%})" if parts > 1 else f"{units:,}"


def figure(problem: Problem, capacity: float | Sequence[float]) -> str:
    values = [capacity] if isinstance(capacity, int | float) else capacity
    low, high = amount(problem, min(values)), amount(problem, max(values))
    return low if low == high else f"{low} to {high} by slot"


def link_points(link: Precedence) -> tuple[str, str]:
    """The two moments that a link ties, such as 'start' and '"dig" finishes'."""
    source = "finishes" if link.type[0] == "F" else "starts"
    return "finish" if link.type[1] == "F" else "start", f"{quoted(link.before)} {source}"


def starting(problem: Problem, slot: int) -> str:
    """A start, with its date if there is a calendar."""
    return _dated(problem, slot, is_end=False)


def ending(problem: Problem, slot: int) -> str:
    """An end, with the date of the slot before it if there is a calendar."""
    return _dated(problem, slot, is_end=slot > 0)


def listed(items: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def _dated(problem: Problem, slot: int, *, is_end: bool) -> str:
    calendar = problem.calendar
    try:
        if calendar is not None:
            return f"{slot:,} ({calendar.label(calendar.end_of(slot - 1) if is_end else calendar.start_of(slot))})"
    except InputError:  # a slot so far off that it has no date
        pass
    return f"{slot:,}"


def _cut(sentences: list[str], noun: str, nouns: str) -> list[str]:
    hidden = len(sentences) - _MOST_SHOWN
    if hidden <= 1:
        return sentences
    return [*sentences[:_MOST_SHOWN], f"The conflict has {plural(hidden, f'more {noun}', f'more {nouns}')}."]


def _volume(problem: Problem, activities: Sequence[int], resources: Sequence[str]) -> str:
    def work(name: str) -> float:
        return figures.figure(sum(min(problem.activities[number].work(name)) for number in activities))

    amounts = listed([f"{plural(work(name), 'unit-slot')} of {quoted(name)}" for name in resources])
    return f"The work does not fit, however it is arranged: {len(activities):,} activities need {amounts}."


def _way(problem: Problem, duration: int, demand: Mapping[str, Demand], resources: Sequence[str]) -> str:
    needs = [f"{amount(problem, height(demand[name]))} of {quoted(name)}" for name in resources if demand.get(name)]
    return length(problem, duration) + (f" with {listed(needs)}" if needs else "")


def _activity(problem: Problem, number: int, resources: Sequence[str], conflict: Collection[Part]) -> str:
    activity = problem.activities[number]
    ways = dict.fromkeys(_way(problem, duration, demand, resources) for duration, demand in activity.ways())
    facts = ["is a milestone" if activity.duration == 0 else f"takes {listed(list(ways), 'or')}"]
    if activity.start is not None and Part("start", number) in conflict:
        facts.append(f"is pinned to {starting(problem, activity.start)}")
    if Part("release", number) in conflict:
        facts.append(f"cannot start before {starting(problem, activity.release)}")
    if activity.due is not None and Part("due", number) in conflict:
        facts.append(f"is due at {ending(problem, activity.due)}")
    return f"{quoted(activity.name)} {listed(facts)}."


def _link(problem: Problem, link: Precedence) -> str:
    target, source = link_points(link)
    when = "no earlier than"
    if link.lag:
        when += f" {length(problem, abs(link.lag))} {'after' if link.lag > 0 else 'before'}"
    return f"{quoted(link.after)} must {target} {when} {source}."
