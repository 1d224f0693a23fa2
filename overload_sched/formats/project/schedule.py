"""The schedule in a project file, as the starts of a problem's activities."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from overload_sched.errors import InputError, quoted
from overload_sched.formats.edited import Entry, Trust
from overload_sched.formats.files import read_bytes
from overload_sched.formats.project.mpxj.java import read_plan
from overload_sched.formats.project.msproject import naming
from overload_sched.formats.project.primavera.xer import LONGEST_NAME
from overload_sched.formats.project.sniffing import Source, sniff
from overload_sched.formats.shapes import Work, shaped
from overload_sched.plans.answers.dates import slots_at
from overload_sched.plans.lowering.grid import Grid, ceil, floor, nearest
from overload_sched.plans.lowering.lowered import Lowered
from overload_sched.plans.model.notes import Notes, Remarks
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.question import Question
from overload_sched.plans.origin import lowered_of
from overload_sched.plans.remaining.jobs import Job
from overload_sched.plans.remaining.network import Network
from overload_sched.problem.model.choice import first_team
from overload_sched.problem.model.fields import height
from overload_sched.problem.model.problem import Activity, Problem


def read_entries(path: Path, problem: Problem, options: Question, notes: list[str], trust: Trust) -> list[Entry]:
    if problem.calendar is None:
        raise InputError("its starts are dates, and the problem has none. Give its first day with --start-date")
    network, lowered = (
        Network(Outline(read_plan(sniff(read_bytes(path), options.encoding))), Notes()),
        lowered_of(problem),
    )
    try:
        if lowered and isinstance(lowered.source, Source):
            return _of_the_same_plan(network, lowered, problem, notes)
        return list(_by_name(network, Grid(problem.calendar), problem))
    except OverflowError:
        raise InputError("a date reaches outside the years 1 to 9999") from None


def _of_the_same_plan(network: Network, lowered: Lowered, problem: Problem, notes: list[str]) -> list[Entry]:
    ours, remarks = lowered.present.network, Remarks()
    uids = network.outline.counterparts(ours.outline)
    theirs = {job: network.jobs[uids[uid]] for uid, job in ours.jobs.items() if uids.get(uid) in network.jobs}
    starts, modes = slots_at(lowered, {job.task.uid: twin.stored for job, twin in theirs.items() if twin.stored})
    names = _resource_names(network, problem)
    owners = {placed.name: job for job in theirs for placed in lowered.placed[job]}
    entries = []
    for activity in (each for each in problem.activities if each.name in starts):
        name, job = activity.name, owners.get(activity.name)
        twin = theirs[job] if job else None
        entry = Entry(name, f"task {quoted(name)}", starts[name], modes.get(name), chosen=_team(activity, names, twin))
        if job and twin and (activity.effort or activity.split):
            entry = shaped(entry, activity, problem, _work(twin, lowered.grid, names, problem.parts))
        entries.append(entry)
    bent = {owners.get(each.name) for each in entries if each.pieces or each.effort}
    for job, twin in theirs.items():
        other = abs(twin.shape.minutes - job.shape.minutes) > 1 == len(job.shape.runs)
        if other and job.state != "finished" and job not in bent:
            remarks.task("Only starts are judged, so the other length in the schedule's file is not used", job.name)
    strangers = {job.task.uid for job in network.jobs.values()} - set(uids.values())
    for uid in sorted(strangers) if lowered.present.question.project is None else ():
        remarks.task("Not in the problem, and not judged", network.jobs[uid].name)
    notes += remarks.sentences()
    return entries


def _work(job: Job, grid: Grid, names: Mapping[int, str], parts: int) -> Work:
    work: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for run, loads in zip(job.shape.runs, job.loads, strict=True):
        calendar, origin = run.calendar, run.calendar.clock(job.stored or grid.moment(0))
        for resource, first, last, units, _ in loads:
            begins, ends = calendar.moment(origin + first, closing=False), calendar.moment(origin + last, closing=True)
            for slot in range(floor(grid.position(begins, calendar)), ceil(grid.position(ends, calendar))):
                opens, closes = grid.moment(slot, calendar), grid.moment(slot + 1, calendar, closing=True)
                if units and (minutes := calendar.between(max(begins, opens), min(ends, closes))) > 0:
                    work[names[resource]][slot] += units * minutes * parts / grid.minutes
    return work


def _by_name(network: Network, grid: Grid, problem: Problem) -> Iterator[Entry]:
    """A plan that was built from the problem has a task for each activity."""
    activities = {" ".join(each.name[:LONGEST_NAME].split()): each for each in problem.activities}  # in an XER
    activities |= {" ".join(each.name.split()): each for each in problem.activities}
    parts, names = problem.parts, _resource_names(network, problem)
    for job in network.jobs.values():
        activity, start = activities.get(" ".join(job.task.name.split())), job.task.start
        if activity is None:
            yield Entry(job.name, f"task {quoted(job.name)}")
        elif start is not None:
            length = grid.length(*job.shape.runs[0])
            work = {names[load.resource]: load.units * parts for load in job.loads[0]}

            def misfit(
                mode: int, activity: Activity = activity, length: float = length, work: dict[str, float] = work
            ) -> tuple[float, float]:
                duration, demand = activity.ways()[mode]
                return abs(duration - length), sum(
                    abs(height(demand.get(name, 0)) - work.get(name, 0)) for name in {*demand, *work}
                )

            mode = min(range(len(activity.ways())), key=misfit) if activity.modes else None
            slot = nearest(grid.position(start))
            entry = Entry(activity.name, f"task {quoted(job.name)}", slot, mode, chosen=_team(activity, names, job))
            yield shaped(entry, activity, problem, _work(job, grid, names, parts) if problem.bends else {})


def _resource_names(network: Network, problem: Problem) -> dict[int, str]:
    """As the problem spells them, where MS Project needed another spelling."""
    ours = {naming.allowed(each.name).strip(): each.name for each in problem.resources}
    ours |= {each.name: each.name for each in problem.resources}
    return {uid: ours.get(name, name) for uid, name in network.outline.resource_names().items()}


def _team(activity: Activity, names: Mapping[int, str], job: Job | None) -> list[list[str]] | None:
    if not activity.choices or job is None:
        return None
    assigned = [names[each.resource] for each in job.task.assignments if each.resource in names]
    fixed = [name for name in assigned if name not in activity.demand or assigned.count(name) > 1]
    return first_team(activity.choices, [fixed or assigned] * len(activity.choices))
