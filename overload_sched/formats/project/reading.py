"""A project file as a draft of a problem."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, did_you_mean, plural, quoted
from overload_sched.formats.draft import Draft
from overload_sched.formats.files import read_bytes
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.project.java import read_plans
from overload_sched.formats.project.linking import Linking
from overload_sched.formats.project.notes import Notes
from overload_sched.formats.project.outline import Outline
from overload_sched.formats.project.placing import Placed, Placing
from overload_sched.formats.project.plan import Plan, title_of
from overload_sched.formats.project.sniffing import sniff
from overload_sched.formats.project.staffing import Staffing
from overload_sched.formats.project.timeline import Timeline, choose_timelines
from overload_sched.problem import limits
from overload_sched.problem.timing import PositiveCycleError, longest_paths

_LEFT_OUT = {
    "inactive": "Inactive, and left out",
    "level of effort": "Level of effort and WBS summary activities follow other work, and are left out with their load",
}


def read(path: Path, options: ReadOptions) -> Draft:
    notes = Notes()
    plans = read_plans(sniff(read_bytes(path)))
    plan = _chosen(plans, options.project, notes)
    try:
        draft = draft_of(plan, options, notes)
    except OverflowError:
        raise InputError("a date, duration or lag reaches outside the years 1 to 9999") from None
    # The file's name is MS Project's stand-in for a title, which only some of its formats store.
    if (title := title_of(plan, plans)) != path.stem:
        draft.data["name"] = title[: limits.NAME_LENGTH]
    return draft


def _chosen(plans: list[Plan], wanted: str | None, notes: Notes) -> Plan:
    names = [plan.name for plan in plans]
    listing = ", ".join(map(quoted, names[:20])) + (", ..." if names[20:] else "")
    if wanted is not None:
        for plan in plans:
            if wanted.casefold() in (plan.name.casefold(), plan.title.casefold()):
                return plan
        cure = did_you_mean(wanted, names) or f" The file holds {listing}."
        raise InputError(f"there is no project {quoted(wanted)}.{cure}", "--project")
    if len(plans) == 1:
        return plans[0]
    chosen = next((plan for plan in plans if Outline(plan).work), plans[0])
    notes.say(f"The file holds {len(plans)} projects: {listing}. This is {quoted(chosen.name)}; --project chooses.")
    return chosen


def draft_of(plan: Plan, options: ReadOptions, notes: Notes) -> Draft:
    outline = Outline(plan)
    own, used = choose_timelines(plan, outline.work, options, notes)
    _note_outline(outline, notes)
    placing = Placing(outline, own, used, notes)
    placing.keep_out_of_the_past(plan, options)
    placing.apply_constraints()
    linking = Linking(placing, plan.links)
    precedences, gates = linking.precedences(), list(linking.gates.values())
    horizon = _asked_horizon(options, used) or _own_horizon(
        plan, [*placing.placed.values(), *gates], precedences, used, notes
    )
    staffing = Staffing(plan, outline, used, horizon, notes)
    activities = [{**placed.to_data(), "demand": staffing.demand(uid)} for uid, placed in placing.placed.items()]
    activities += [gate.to_data() for gate in gates]
    data = {
        "horizon": horizon,
        "calendar": used.calendar,
        "resources": staffing.resources(),
        "activities": activities,
        "precedences": precedences,
    }
    return Draft(data, [*notes.sentences(), *plan.notes], parts=staffing.scale)


def _note_outline(outline: Outline, notes: Notes) -> None:
    if not outline.work:
        notes.say("The plan has no tasks to schedule.")
    for task in outline.tasks.values():
        if task.left_out:
            notes.task(_LEFT_OUT[task.left_out], outline.names[task.uid])
        elif not task.summary and outline.names[task.uid] != task.name.strip():
            notes.task("Renamed, as their names are empty or not unique", outline.names[task.uid])


def _asked_horizon(options: ReadOptions, timeline: Timeline) -> int | None:
    """Capacities are worked out for this many slots. `finish` refuses a horizon that is out of range."""
    asked = options.horizon
    if asked is None or isinstance(asked, int):
        return asked
    assert not isinstance(asked, str)
    slots = timeline.calendar.slots_done_by(asked)
    return slots if 1 <= slots <= limits.HORIZON else 1


def _own_horizon(
    plan: Plan, placed: list[Placed], links: list[dict[str, Any]], timeline: Timeline, notes: Notes
) -> int:
    ends = [each.planned + each.duration for each in placed if each.planned is not None]
    finish = max([1, *ends, timeline.slot(plan.finish) if plan.finish else 0])
    horizon = max(finish, _earliest_finish(placed, links))
    if horizon > limits.HORIZON:
        raise InputError(f"the plan spans {horizon:,} slots, past the limit of {limits.HORIZON:,}")
    calendar = timeline.calendar
    what = "the plan's own finish" if horizon == finish else "the earliest finish that the links and dates allow"
    last = calendar.label(calendar.end_of(horizon - 1))
    notes.say(f"The horizon is {what}, {last} ({plural(horizon, 'slot')}). Set another with --horizon.")
    return horizon


def _earliest_finish(placed: list[Placed], links: list[dict[str, Any]]) -> int:
    """It is past the plan's own finish only where the file's dates are missing or out of date."""
    number = {each.name: k for k, each in enumerate(placed)}
    arcs = []
    for link in links:
        before, after, kind = number[link["before"]], number[link["after"]], link["type"]
        length = link["lag"] + (kind[0] == "F") * placed[before].duration - (kind[1] == "F") * placed[after].duration
        arcs.append((before, after, length))
    with suppress(PositiveCycleError):  # the solve names the cycle
        starts = longest_paths([(each.planned or 0) if each.fixed else each.release for each in placed], arcs)
        return max((start + each.duration for start, each in zip(starts, placed, strict=True)), default=0)
    return 0
