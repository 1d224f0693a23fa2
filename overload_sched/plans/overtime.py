"""Overtime in the planner's units: what an hour of it costs, and how much a day or a week may have."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from math import floor

from overload_sched.errors import InputError, UnknownName, known_name
from overload_sched.plans.model.notes import Remarks
from overload_sched.plans.model.question import Question
from overload_sched.plans.model.values import OvertimeLimit, amount, tiers_in
from overload_sched.plans.origin import question_of, source_of
from overload_sched.problem.model.calendar import WEEKDAYS, Calendar
from overload_sched.problem.model.origin import Rate
from overload_sched.problem.model.problem import Problem, Resource, per_slot
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.model.rules import MaxTotal
from overload_sched.problem.wording import Words

_PLACEHOLDER = 2.5  # times all that is available


def _dates_for(problem: Problem, flag: str) -> Calendar:
    if problem.calendar is None:
        raise InputError("counts hours, so it needs a calendar. Give its first day with --start-date", flag)
    return problem.calendar


def _levelled(problem: Problem, name: str, flag: str, notes: list[str]) -> str:
    """A plan may have the resource and not level it."""
    levelled, plan = [each.name for each in problem.resources], source_of(problem)
    found = known_name(name, list(plan.resources.crew.names.values()) if plan else levelled, "resource", flag)
    if found not in levelled:
        remarks = Remarks()
        remarks.resource(f"Not levelled, so {flag} changes nothing for them", found)
        notes += remarks.sentences()
    return found


def rates_for(problem: Problem, question: Question, notes: list[str]) -> dict[str, Rate]:
    plan, given = source_of(problem), question.rate or {}
    supplies = plan.supplies.items() if plan else ()
    rates: dict[str, Rate] = {name: ((None, each.resource.rate),) for name, each in supplies if each.resource.rate}
    if not given:
        return rates
    calendar = _dates_for(problem, "--rate")
    rates |= {each.name: tiers_in(given[None]) for each in problem.resources if None in given}
    rates |= {_levelled(problem, name, "--rate", notes): tiers_in(each) for name, each in given.items() if name}
    remarks = Remarks()
    for each in problem.resources:
        if each.name not in rates:
            remarks.resource("They have no rate, so no money is counted", each.name)
        elif len(rates[each.name]) > 1 and each.period < calendar.slots_per_day:
            remarks.say("The tiers of a rate count within each period, which is less than a day here. See --per day.")
    notes += remarks.sentences()
    return rates


def limited(problem: Problem, question: Question, notes: list[str]) -> Problem:
    """With a rule for each limit. One that names a resource stands in place of that for all."""
    if not question.max_overtime:
        return problem
    calendar, hours = _dates_for(problem, "--max-overtime"), {}
    for text in question.max_overtime:
        name, per, most = OvertimeLimit.of(text)
        try:
            hours[name and _levelled(problem, name, "--max-overtime", notes), per] = most
        except UnknownName as error:
            raise UnknownName.of(text, error.cause, "--max-overtime") from None
    rules: list[Rule] = []
    for per in ("day", "week"):
        own = {
            each.name: _rule(problem, calendar, each, per, float(most))
            for each in problem.resources
            if (most := hours.get((each.name, per), hours.get(("", per)))) is not None
        }
        if len(own) == len(problem.resources) and len(set(own.values())) == 1 and ("", per) in hours:
            rules += set(own.values())
        else:
            rules += [replace(rule, resource=name) for name, rule in own.items()]
    return replace(problem, rules=[*problem.rules, *rules])


def _rule(problem: Problem, calendar: Calendar, resource: Resource, per: str, hours: float) -> MaxTotal:
    day, step = calendar.slots_per_day, resource.period * resource.bucket
    window = day * (len(set(calendar.days)) if per == "week" else 1)
    edges = [] if per == "day" or step == window else list(_weeks(calendar))
    if any(slots % step for slots in (window, *edges)):
        cause = f"overtime is summed over periods that do not fit a {per}, so none is known for one. See --per"
        raise InputError(cause, "--max-overtime")
    total = floor(hours / Words(problem).in_hours(1) * 1e6 + 1e-3) / 1e6
    edges = edges or [window] * (per == "week")
    return MaxTotal(window // step, total, edges=[edge // step for edge in edges])


def _weeks(calendar: Calendar) -> Iterator[int]:
    """The first slot of each week but the first, until past the last holiday."""
    worked = [day in calendar.days for day in WEEKDAYS]
    opening = next((k for k in (0, 6, 5) if worked[k] and not worked[k - 1]), 0)
    day, slot = calendar.start - timedelta(days=(calendar.start.weekday() - opening) % 7), 0
    while day <= max([calendar.start, *calendar.holidays]) or not slot:
        day += timedelta(days=7)
        if (first := calendar.first_slot_from(day)) > slot:
            yield (slot := first)


def limits_for(problem: Problem, old: Sequence[Rule], new: Sequence[Rule]) -> list[str]:
    """What to add to --max-overtime so that it gives the `new` rules in place of its own `old` ones."""

    def by_subject(rules: Sequence[Rule]) -> dict[tuple[str, str], float]:
        totals = (rule for rule in rules if isinstance(rule, MaxTotal))
        return {(k.resource or "", "week" if k.edges else "day"): Words(problem).in_hours(k.total) for k in totals}

    was, now = by_subject(old), by_subject(new)
    named = {limit[:2] for limit in map(OvertimeLimit.of, question_of(problem).max_overtime or ())}
    changed = [subject for subject in was if was[subject] != now.get(subject)]
    return [
        str(OvertimeLimit(*each, amount(round(now[subject] + 4e-5, 4)) if subject in now else None))
        for subject in changed
        for each in sorted({subject, *(k for k in named if not subject[0] and k[1] == subject[1])})
    ]


def placeholders(problem: Problem) -> list[str]:
    """A note on capacities that nobody can have meant."""
    work: Counter[str] = Counter()
    for activity in problem.activities:
        duration, demand = activity.ways()[0]
        for name, units in demand.items():
            work[name] += sum(a * b for a, b in units) if isinstance(units, tuple) else duration * units  # type: ignore[assignment,operator]
    remarks, given = Remarks(), question_of(problem).ideal or {}
    for each in problem.resources if None not in given else ():
        if each.name not in given and work[each.name] > _PLACEHOLDER * sum(per_slot(each.ideal, problem.horizon)):
            cause = "Their work is far beyond all that is available, so their capacity looks like a placeholder"
            remarks.resource(cause, each.name)
    cure = "For an even load pass --goal smooth, or else see --ideal and --skip-resource."
    return [f"{sentence} {cure}" for sentence in remarks.sentences()]
