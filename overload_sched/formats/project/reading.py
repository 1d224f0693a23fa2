"""A project file as a draft of a problem."""

from pathlib import Path

from overload_sched.formats.files import read_bytes
from overload_sched.formats.project.mpxj.java import read_plan
from overload_sched.formats.project.sniffing import sniff
from overload_sched.plans.draft import Draft
from overload_sched.plans.model.plan import Plan
from overload_sched.plans.model.question import Question
from overload_sched.plans.remaining.present import project_named
from overload_sched.problem.model import limits


def read(path: Path, options: Question) -> Draft:
    source = sniff(read_bytes(path))
    plan = read_plan(source)
    draft = Draft.of(plan, options)
    assert draft.plan is not None
    draft.plan.source = source
    # The file's name is MS Project's stand-in for a title, which only some of its formats store.
    if (title := _title(plan, options.project)) != path.stem:
        draft.data["name"] = title[: limits.NAME_LENGTH]
    return draft


def _title(plan: Plan, wanted: str | None) -> str:
    """It tells apart the projects of one file, whose titles may be the same."""
    if len(plan.projects) == 1:
        return plan.projects[0].title
    if wanted is None:
        return ""
    project = plan.projects[project_named(plan, wanted, "--project")]
    return project.title if project.title == project.name else f"{project.title} ({project.name})"
