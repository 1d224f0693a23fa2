"""A project file as a draft of a problem."""

import re
from dataclasses import replace
from pathlib import Path

from overload_sched.errors import plural
from overload_sched.formats.decoding import is_utf8
from overload_sched.formats.files import read_bytes
from overload_sched.formats.project.marks import FIELD
from overload_sched.formats.project.mpxj.java import converted, read_plan
from overload_sched.formats.project.sniffing import Source, sniff
from overload_sched.plans.draft import Draft
from overload_sched.plans.model.plan import Bending, Plan
from overload_sched.plans.model.question import Question
from overload_sched.plans.remaining.present import project_named
from overload_sched.problem.model import limits

_NOT_WESTERN = re.compile("[\xa1-\xff]{3}|[a-z][³¹¿][a-z]|\ufffd")


def read(path: Path, options: Question) -> Draft:
    source = sniff(read_bytes(path), options.encoding)
    source, notes = _lifted(source) if options.relevel else (source, [])
    plan = read_plan(source)
    draft = Draft.of(_with_unsplittable(plan, source) if options.split else plan, options)
    draft.notes += notes + ([] if options.relevel else _on_marks(source)) + _on_letters(source, plan)
    assert draft.plan is not None
    draft.plan.source = source
    # The file's name is MS Project's stand-in for a title, which only some of its formats store.
    if (title := _title(plan, options.project)) != path.stem:
        draft.data["name"] = title[: limits.NAME_LENGTH]
    return draft


def _lifted(source: Source) -> tuple[Source, list[str]]:
    """The file without the constraints and delays that an earlier levelling wrote."""
    from overload_sched.formats.project.msproject import marking, mspdi
    from overload_sched.formats.project.primavera import editing as primavera

    count, content = 0, source.content
    if source.kind in primavera.DOCUMENTS:
        count = primavera.lift(document := primavera.DOCUMENTS[source.kind](content))
        lifted = replace(source, content=document.serialise())
    elif source.kind in ("mspdi", "mpp"):
        root = mspdi.parse(content if source.kind == "mspdi" else converted(source, "mspdi").content)
        count = marking.Marks(root).lift()
        lifted = replace(source, kind="mspdi", content=mspdi.serialise(root))
    if not count:
        return source, ["No constraint in the file is marked as ours, so --relevel lifts none."]
    return lifted, [f"Lifted {plural(count, 'constraint')} of an earlier levelling."]


def _with_unsplittable(plan: Plan, source: Source) -> Plan:
    from overload_sched.formats.project.msproject import mspdi

    if source.kind not in ("mspdi", "mpp"):
        return plan
    barred = mspdi.unsplittable(source.content if source.kind == "mspdi" else converted(source, "mspdi").content)
    return replace(plan, tasks=[replace(k, bending=Bending(pauses=0)) if k.uid in barred else k for k in plan.tasks])


def _on_marks(source: Source) -> list[str]:
    is_marked = any(FIELD.encode(encoding) in source.content for encoding in ("ascii", "utf-16-le"))
    return ["The file was levelled before, and those constraints now count as yours. --relevel lifts them."] * is_marked


def _on_letters(source: Source, plan: Plan) -> list[str]:
    """Other alphabets give runs of accented letters when they are read as Western text."""
    names = [*(task.name for task in plan.tasks), *(each.name for each in plan.resources.values())]
    if source.kind in ("xer", "mpx") and not is_utf8(source.content) and any(map(_NOT_WESTERN.search, names)):
        return ["The file is not UTF-8, and some names look wrong. Name its encoding, such as --encoding cp1251."]
    return []


def _title(plan: Plan, wanted: str | None) -> str:
    """It tells apart the projects of one file, whose titles may be the same."""
    if len(plan.projects) == 1:
        return plan.projects[0].title
    if wanted is None:
        return ""
    project = plan.projects[project_named(plan, wanted, "--project")]
    return project.title if project.title == project.name else f"{project.title} ({project.name})"
