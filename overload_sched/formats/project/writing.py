"""A problem or a result as a project file: its own plan with new dates, or else a new plan."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.files import replacing
from overload_sched.formats.project.mpxj import java
from overload_sched.formats.project.msproject import editing as msproject
from overload_sched.formats.project.msproject import mspdi, naming
from overload_sched.formats.project.msproject.new_plan import NewPlan
from overload_sched.formats.project.primavera import editing as primavera
from overload_sched.formats.project.primavera import xer
from overload_sched.formats.project.primavera.encoding import encoded
from overload_sched.formats.project.sniffing import Kind, Source
from overload_sched.plans.answers.amendments import (
    Amendment,
    NewCrew,
    NewDate,
    NewDeadline,
    NewLag,
    Other,
    amendments_of,
    notes_on,
)
from overload_sched.plans.answers.dates import Dates
from overload_sched.plans.answers.rescheduling import Rescheduling, Reshaping, Tool
from overload_sched.plans.lowering.lowered import Lowered
from overload_sched.plans.model.notes import Remarks
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.plan import Plan
from overload_sched.plans.origin import lowered_of, question_of, source_of
from overload_sched.plans.remaining.jobs import Job, Span
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Result

_KINDS: dict[str, Kind] = {".xml": "mspdi", ".xer": "xer", ".pmxml": "pmxml"}


def ensure_writable(problem: Problem, path: Path) -> None:
    """Finds before a solve what would stop `write` after it, and does the slow part of it."""
    kind, lowered = _vetted(problem, path)
    if lowered and not any(activity.choices for activity in problem.activities):
        _in_format(lowered.source, kind, lowered)
    elif kind != "mspdi":
        java.ensure_installed()


def write(what: Problem | Result, path: Path) -> list[str]:
    """Returns notes on what the file does not hold, or holds in another form."""
    problem = what if isinstance(what, Problem) else what.problem
    kind, lowered = _vetted(problem, path)
    if isinstance(what, Result) and what.cost is None:
        raise InputError(f"the result is {what.status}, so there is no schedule to write", file=str(path))
    content, notes = _rewritten(what, kind, lowered) if lowered else _built(what, kind)
    if kind == "xer":
        is_new = lowered is None or lowered.source.kind != kind
        content, remarks = encoded(content, question_of(problem).encoding, is_new=is_new)
        notes += remarks
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    return notes


def _vetted(problem: Problem, path: Path) -> tuple[Kind, Lowered | None]:
    """The format, and the plan of the project file that the problem came from."""
    kind, read = _KINDS[path.suffix.lower()], source_of(problem)
    source = getattr(read, "source", None)
    if problem.calendar is None:
        raise InputError("a project file needs dates, and the problem has none. Give its first day with --start-date")
    if kind == "pmxml" and not (isinstance(source, Source) and source.kind in primavera.DOCUMENTS):
        raise InputError("Primavera XML is written only from a Primavera file. Write .xer, which Primavera imports too")
    if kind != "mspdi" and problem.bends:
        cause = "a Primavera file has no place for pauses, or for work at any pace, so it would have other dates"
        raise InputError(f"{cause}. Write MS Project's .xml or a workbook, or solve without --split and --flexible")
    if not (isinstance(source, Source) and read is not None):
        return kind, None
    if lowered_of(problem) is None:
        strangers = read.names ^ {activity.name for activity in problem.activities}
        cause = f"{quoted(min(strangers))} is in only one of" if strangers else "the calendar differs between"
        cure = "Read the file again, or write a new plan from replace(problem, origin=None)"
        raise InputError(f"{cause} the file and the problem. {cure}")
    return kind, read


def _built(what: Problem | Result, kind: Kind) -> tuple[bytes, list[str]]:
    building = NewPlan(what)
    root, notes = building.project(), building.notes()
    if kind == "mspdi":
        notes += naming.rename_resources(root)
        return mspdi.serialise(root), notes
    converted = java.converted(Source("mspdi", mspdi.serialise(root)), kind)
    return converted.content, [*notes, *converted.notes]


def _in_format(source: Source, kind: Kind, lowered: Lowered) -> java.Converted:
    """The file, with its present dates, as that format has it."""
    if source.kind == kind:
        return java.Converted(source.content, lowered.file, [])
    if kind == "mspdi" and len(lowered.file.projects) > 1:
        outline = lowered.present.network.outline
        names = [project.name for project in outline.plan.projects]
        document = xer.Document(source.content if source.kind == "xer" else java.converted(source, "xer").content)
        document.join({(names[task.project], task.id): outline.ids[task.uid] for task in outline.plan.tasks})
        source = Source("xer", document.serialise())
    return java.converted(source, kind)


def _rewritten(what: Problem | Result, kind: Kind, lowered: Lowered) -> tuple[bytes, list[str]]:
    source, notes = _staffed(what, lowered), Remarks()
    content, plan, remarks = _in_format(source, kind, lowered)
    problem = what if isinstance(what, Problem) else what.problem
    content, plan, amended = _amended(Source(kind, content), plan, problem, lowered)
    wanted, shapes = _wanted(what, lowered)
    conversion = source.kind != kind and not {source.kind, kind} <= set(primavera.DOCUMENTS)
    if source.kind != kind:
        shapes = _matched_shapes(lowered, plan, shapes)
        plan, wanted = _matched(lowered.present.network.outline, plan, wanted)
    today = lowered.present.question.today if isinstance(what, Result) else None
    tool: Tool = "project" if kind == "mspdi" else "primavera"
    afresh = isinstance(what, Result) and bool(lowered.present.question.relevel)
    new = Rescheduling(plan, tool, wanted, today, conversion=conversion, shapes=shapes, afresh=afresh)
    if kind == "mspdi":
        msproject.reschedule(root := mspdi.parse(content), new, notes)
        content = mspdi.serialise(root)
    else:
        document = primavera.DOCUMENTS[kind](content)
        primavera.reschedule(document, new, notes)
        content = document.serialise()
    for move in new.moves.values():
        if move.lags:
            notes.task("The other tool counts a lag into these differently, so it is shortened to fit", move.name)
    return content, [*remarks, *amended, *notes.sentences()]


def _amended(source: Source, plan: Plan, problem: Problem, lowered: Lowered) -> tuple[bytes, Plan, list[str]]:
    """The file with the question's cures and its crew, the plan that it then holds, and notes."""
    amendments = [
        each
        for each in amendments_of(problem, lowered)
        if not isinstance(each, NewDeadline)
        or any(k.must_finish_by and k.must_finish_by < each.moment for k in lowered.present.plan.projects)
    ]
    if not amendments:
        return source.content, plan, []
    is_converted = plan is not lowered.file
    uids = Outline(plan).counterparts(lowered.present.network.outline) if is_converted else None
    tool: Any = msproject if source.kind == "mspdi" else primavera
    document: Any = (
        mspdi.parse(source.content) if tool is msproject else primavera.DOCUMENTS[source.kind](source.content)
    )
    done = [tool.amend(document, plan, each if uids is None else _renumbered(each, uids, plan)) for each in amendments]
    written, lacking = (
        [k for k, is_done in zip(amendments, done, strict=True) if is_done is side] for side in (True, False)
    )
    content = mspdi.serialise(document) if tool is msproject else document.serialise()
    if any(isinstance(each, NewDate | NewLag) for each in written):  # they change what the tool would do with a task
        plan = java.read_plan(Source(source.kind, content))
    return content, plan, notes_on(written, lacking)


def _renumbered(amendment: Amendment, uids: Mapping[int, int], plan: Plan) -> Amendment:
    """For the same plan in another format."""
    match amendment:
        case NewDate(task=task) if task.uid in uids:
            return amendment._replace(task=replace(task, uid=uids[task.uid]))
        case NewLag(link=link) if {link.before, link.after} <= uids.keys():
            return amendment._replace(link=replace(link, before=uids[link.before], after=uids[link.after]))
        case NewCrew(resource=ours) if (
            len(twins := [k for k in plan.resources.values() if naming.allowed(k.name) == naming.allowed(ours.name)])
            == 1
        ):
            return amendment._replace(resource=twins[0])
    return amendment if isinstance(amendment, NewDeadline) else Other(amendment.said)


def _wanted(what: Problem | Result, lowered: Lowered) -> tuple[dict[int, Span], dict[int, Reshaping]]:
    """The dates and new shapes of remaining work. A problem has the file's, unless its planned starts were edited."""
    runs = {placed.name: placed for each in lowered.placed.values() for placed in each}
    if isinstance(what, Result):
        dates, left_out = Dates(lowered, what.problem, Placement.of(what)), set()
    else:
        planned = {each.name: each.planned for each in what.activities if each.name in runs}
        dates = Dates(lowered, what, Placement.usual(what, {name: slot or 0 for name, slot in planned.items()}))
        left_out = {name for name, slot in planned.items() if slot in (None, runs[name].planned)}
    jobs = (job for job in lowered.present.network.jobs.values() if job.name not in left_out)
    spans = {
        job.task.uid: Span(start, span.finish)
        for job in jobs
        if (start := dates.starts[job]) and (span := dates.span(job))
    }
    bent = set()
    if isinstance(what, Result):  # an even pace is a new one too, where the file has a contour
        paced = (lowered.jobs[name] for name in what.efforts if name in lowered.jobs)
        bent = dates.reshaped | {job for job in paced if not _is_even(job)}
    return spans, {k.task.uid: Reshaping(dates.pieces(k), dates.stretches(k) if k.is_flexible else {}) for k in bent}


def _is_even(job: Job) -> bool:
    runs = zip(job.shape.runs, job.loads, strict=True)
    whole = all((min(k.first for k in own), max(k.last for k in own)) == (0, run.minutes) for run, own in runs)
    return whole and not any(map(job.is_shaped, job.resources))


def _matched_shapes(lowered: Lowered, plan: Plan, shapes: Mapping[int, Reshaping]) -> dict[int, Reshaping]:
    """By the converted plan's unique IDs. Resources keep their order."""
    uids, resources = Outline(plan).counterparts(lowered.present.network.outline), lowered.file.resources
    by_name: dict[str, list[int]] = {}
    for uid, each in plan.resources.items() if shapes else ():
        by_name.setdefault(each.name, []).append(uid)
    theirs = {uid: own.pop(0) for uid, each in resources.items() if (own := by_name.get(naming.allowed(each.name)))}
    return {
        uids[uid]: each._replace(stretches={theirs[k]: own for k, own in each.stretches.items() if k in theirs})
        for uid, each in shapes.items()
        if uid in uids
    }


def _matched(outline: Outline, plan: Plan, wanted: Mapping[int, Span]) -> tuple[Plan, dict[int, Span]]:
    """The converted plan with the tasks of the original in it, and the dates by its own unique IDs."""
    uids = Outline(plan).counterparts(outline)
    kinds = {uids[task.uid]: task for task in outline.plan.tasks if task.uid in uids and task.kind != "summary"}
    tasks = [
        replace(task, kind=kinds[task.uid].kind, keeps_work=kinds[task.uid].keeps_work) if task.uid in kinds else task
        for task in plan.tasks
    ]
    return replace(plan, tasks=tasks), {uids[uid]: span for uid, span in wanted.items() if uid in uids}


def _staffed(what: Problem | Result, lowered: Lowered) -> Source:
    """The file with each open role given to those who were chosen for it."""
    source: Source = lowered.source
    if not isinstance(what, Result) or not what.chosen or source.kind not in primavera.DOCUMENTS:
        return source
    plan, uids = lowered.file, {name: uid for uid, name in lowered.resources.crew.names.items()}
    teams = {
        (plan.projects[job.task.project].name, job.task.id): [
            (-1 - (each.role or 0), [uids[name] for name in team])
            for each, team in zip(asked, what.chosen[job.name], strict=True)
        ]
        for job, asked in lowered.choices.items()
    }
    document = primavera.DOCUMENTS[source.kind](source.content)
    primavera.staff(document, teams)
    return replace(source, content=document.serialise())
