"""The workspace as the data that the page draws. Its figures and sentences are the report's."""

import re
from collections.abc import Sequence
from typing import Any

from overload_sched.app import fields, takeaway, wording
from overload_sched.app.saving import Work
from overload_sched.app.searches import Search
from overload_sched.app.stage import Stage
from overload_sched.app.steering import Steering
from overload_sched.app.views import answer, chart, form
from overload_sched.app.workspace import Workspace


def of_workspace(workspace: Workspace) -> dict[str, Any]:
    """The plan is drawn after the lock is let go, so that the next change need not wait."""
    with workspace.lock:
        history, limit, refusal = workspace.history, workspace.limit, workspace.refusal
        work = workspace.work if history else None
        view: dict[str, Any] = {"version": workspace.version, "search": of_search(workspace.search)}
        view["failure"] = workspace.failure
    view |= {"plan": None, "fields": fields.for_page(), "roles": form.ROLES}
    view["kept"] = [
        {"id": each.id, "name": _short(each.name), "when": f"{each.when:%Y-%m-%d %H:%M}", "about": each.about}
        for each in workspace.shelf.entries()
        if work is None or each.id != work.stage.source.id
    ]
    if refusal:
        source, question, message = refusal
        view["refusal"] = {"name": _short(source.name), "message": message, **form.of_reading(source, question)}
    if work:
        before = earlier(history)
        view["plan"] = _plan(work, workspace.tools(work.stage).steering, limit)
        view["plan"] |= {"undo": len(history) > 1, "earlier": before and _short(before.source.name)}
    return view


def _plan(work: Work, steering: Steering, limit: float) -> dict[str, Any]:
    stage, command = work.stage, takeaway.command(work.stage, limit)
    notes = (each for each in stage.facts.notes if not each.startswith("Read the columns"))  # the form shows them
    return {
        "name": _short(stage.source.name),
        **form.of_reading(stage.source, stage.question),
        "notes": list(map(wording.with_fields, notes)),
        "limit": limit,
        "form": form.of(stage),
        "answer": answer.of(stage),
        "chart": chart.of(steering),
        "curve": answer.of_curve(stage),
        "proposal": stage.whole.id,
        "accepted": list(stage.accepted) if stage.proposal else None,
        "scenarios": list(work.scenarios),
        "downloads": [[kind, each.name, each.label] for kind, each in takeaway.downloads(work).items()],
        "caveats": list(map(wording.with_fields, takeaway.caveats(stage))),
        "command": command.text,
        "needs": command.needs,
    }


def of_search(search: Search | None) -> dict[str, Any] | None:
    if search is None:
        return None
    return {
        "words": wording.plain(search.words),
        "seconds": search.seconds,
        "limit": search.limit,
        "history": search.history,
        "stopping": search.stop.is_set(),
    }


def earlier(history: Sequence[Stage]) -> Stage | None:
    """The last state of the file before, if something was asked of that and nothing yet of this."""
    if len(history) > 1 and history[-2].source != history[-1].source and not history[-1].question.stated():
        return history[-2] if history[-2].question.stated() and history[-1].origin == "present" else None
    return None


def _short(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]
