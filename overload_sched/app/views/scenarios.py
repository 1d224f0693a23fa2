"""The scenarios side by side: what each asks differently, and what it comes to."""

from collections.abc import Mapping
from typing import Any

from overload_sched.app import fields
from overload_sched.app.saving import Work
from overload_sched.app.stage import Stage
from overload_sched.app.views import answer, form
from overload_sched.app.wording import few, plain, roughly
from overload_sched.options import OPTIONS
from overload_sched.report.facts.scenarios import ScenarioFacts

ON_SCREEN = "On the screen"
_RESOURCES = 8


def of(work: Work) -> dict[str, Any]:
    stages = dict(work.scenarios)
    shown = next((name for name, each in stages.items() if each.id == work.stage.id), ON_SCREEN)
    stages.setdefault(shown, work.stage)
    facts = ScenarioFacts({name: each.answer or each.result for name, each in stages.items()})
    figures = {title: [plain(k, every_figure=True) for k in cells] for title, cells in facts.columns().items()}
    del figures["Scenario"], figures["Proof"]
    if "At least" in figures:  # without a solve, that is 0 and says nothing
        figures["At least"] = [cell * (cell != "0") for cell in figures["At least"]]
    figures["Status"] = list(map(_status, stages.values()))
    asked = {fields.label(name): [_asked(each, name) for each in stages.values()] for name in OPTIONS}
    return {
        "names": list(stages),
        "shown": shown,
        "sections": [
            ["Asked", [[title, cells] for title, cells in asked.items() if len(set(cells)) > 1]],
            ["Comes to", [[title, cells] for title, cells in figures.items() if any(cells)]],
            [f"{work.stage.facts.excess.capitalize()} by resource", _by_resource(stages)],
        ],
        "sentences": list(map(plain, facts.sentences())),
    }


def _status(stage: Stage) -> str:
    has_breaches = not stage.verdict.valid and stage.answer is None
    return answer.standing(stage)[1] + ", with breaches" * has_breaches


def _asked(stage: Stage, name: str) -> str:
    value = stage.question.to_data().get(name)
    if name in ("rules", "cures") and value:
        listed = form.of(stage)[name]
        value = [words for _, words in listed] if name == "rules" else listed
    if isinstance(value, Mapping):
        value = [key if each is None else f"{key or 'Each'}: {each}" for key, each in value.items()]
    if isinstance(value, list):
        return ", ".join(few(map(str, value)))
    if name == "goal":
        value = value or "overload"
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    return fields.CHOICES.get(name, {}).get(value, str(value))


def _by_resource(stages: Mapping[str, Stage]) -> list[tuple[str, list[str]]]:
    totals = [
        {} if each.answer and each.answer.cost is None else {k.name: k.total for k in each.facts.profiles}
        for each in stages.values()
    ]
    worst = {name: max(each.get(name, 0) for each in totals) for own in totals for name in own}
    names = sorted(filter(worst.__getitem__, worst), key=lambda name: -worst[name])[:_RESOURCES]
    return [(name, [roughly(each[name]) if name in each else "" for each in totals]) for name in names]
