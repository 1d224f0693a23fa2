"""What the page may ask. Each public method is a request, whose JSON holds its arguments."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.resources import files
from typing import Annotated, Any

from pydantic import Field, NonNegativeInt, StringConstraints

from overload_sched.app import review, saving, searches, views
from overload_sched.app.question import from_page
from overload_sched.app.stage import Source, Stage
from overload_sched.app.views import details, loads, moves, price, scenarios
from overload_sched.app.workspace import Workspace
from overload_sched.errors import InputError, printable, quoted
from overload_sched.options import OPTIONS
from overload_sched.plans.model.question import Question
from overload_sched.problem.model import limits

_EXAMPLE = files("overload_sched.app") / "examples" / "office-fit-out.csv"
_MOST_SCENARIOS = 12
_LONGEST_QUESTION = 5_000_000  # bytes

Seconds = Annotated[float, Field(gt=0, le=86_400)]
Slots = Annotated[int, Field(ge=-2 * limits.HORIZON, le=2 * limits.HORIZON)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=60)]


class Changes:
    """One that returns nothing is answered with the whole view."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def example(self) -> None:
        (copy := self._workspace.place_for(_EXAMPLE.name)).write_bytes(_EXAMPLE.read_bytes())
        self._workspace.open(Source(str(_EXAMPLE), copy, is_path=True), Question())

    def retry(self, question: dict[str, Any]) -> None:
        if refusal := self._workspace.refusal:
            self._workspace.open(refusal.source, from_page(question, refusal.question), refusal.question)

    def dismiss(self) -> None:
        self._workspace.refusal = None

    def resume(self, id: str) -> None:
        workspace = self._workspace
        workspace.take_up(saving.restored(*workspace.shelf.members(id), workspace.place_for, id))

    def forget(self, id: str) -> None:
        self._workspace.shelf.forget(id)

    def ask(self, question: dict[str, Any]) -> None:
        stage = self._workspace.stage
        if (asked := from_page(question, stage.question)) != stage.question:
            self._workspace.push(stage.asked(asked))

    def ask_again(self) -> None:
        """The question of the file that was open before."""
        if (earlier := views.earlier(self._workspace.history)) is None:
            raise InputError("there is no earlier question")
        self._workspace.push(self._workspace.stage.asked(earlier.question, is_saved=True))

    def solve(self, limit: Seconds) -> None:
        self._workspace.begin(searches.solved, limit)

    def move(self, key: str, by: Slots) -> None:
        self._workspace.push(self._workspace.tools(self._workspace.stage).steering.dropped(key, by))

    def pin(self, key: str) -> None:
        """Or frees a task that is pinned."""
        self._workspace.tools(stage := self._workspace.stage).steering.bar(key)
        self._workspace.push(stage.freed(key) if key in stage.pins else stage.pinned(key))

    def tick(self, move: NonNegativeInt, taken: bool) -> Any:
        stage = review.ticked(before := self._workspace.stage, move, taken)
        self._workspace.push(stage)
        return moves.of_acceptance(stage, before)

    def first(self, count: NonNegativeInt, sliding: bool = False) -> Any:
        """One slide is one step to undo."""
        stage = review.first(before := self._workspace.stage, count)
        self._workspace.push(stage, amending=sliding and len(self._workspace.history) > 1)
        return moves.of_acceptance(stage, before)

    def rule_out(self, move: NonNegativeInt) -> None:
        self._workspace.push(review.ruled_out(self._workspace.stage, move))

    def undo(self) -> None:
        self._workspace.undo()

    def apply(self, number: NonNegativeInt, limit: Seconds) -> None:
        stage = self._workspace.stage
        if stage.answer is None or number >= len(stage.answer.cures):
            raise InputError("there is no such suggestion")
        self._workspace.begin(partial(searches.with_suggestion, number), limit)

    def curve(self, limit: Seconds) -> None:
        self._workspace.begin(searches.traced, limit)

    def pick(self, horizon: int) -> None:
        stage = self._workspace.stage
        if stage.curve is None or horizon not in stage.curve.results:
            raise InputError("there is no such point")
        self._workspace.push(stage.at_point(horizon))

    def close_curve(self) -> None:
        self._workspace.push(replace(self._workspace.stage, curve=None), amending=True)

    def keep_scenario(self, name: Name) -> None:
        kept, name = self._scenarios(), printable(name)
        if name == scenarios.ON_SCREEN:
            raise InputError(f"the name {quoted(name)} is taken. Choose another")
        if name not in kept and len(kept) >= _MOST_SCENARIOS:
            raise InputError(f"at most {_MOST_SCENARIOS} scenarios are kept. Remove one first")
        kept[name] = replace(self._workspace.stage, remarks=(), curve=None)

    def open_scenario(self, name: str) -> None:
        self._workspace.push(self._scenarios(name)[name])

    def remove_scenario(self, name: str) -> None:
        del self._scenarios(name)[name]

    def _scenarios(self, name: str | None = None) -> dict[str, Stage]:
        kept = self._workspace.scenarios[self._workspace.stage.source]
        if name is not None and name not in kept:
            raise InputError(f"there is no scenario {quoted(name)}")
        return kept


def open_file(workspace: Workspace, source: Source) -> None:
    """A plan, saved work, or a question for the plan that is open."""
    if source.copy.suffix.lower() == saving.SUFFIX:
        workspace.take_up(saving.restored(*saving.members(source.copy), workspace.place_for))
    elif (data := _question_in(source)) is None:
        workspace.open(source, Question())
    elif not workspace.history:
        raise InputError("this is a question. Open a plan first, and then the question", file=source.name)
    else:
        workspace.push(workspace.stage.asked(from_page(data, Question()), is_saved=True))


def _question_in(source: Source) -> dict[str, Any] | None:
    if source.copy.suffix.lower() == ".json" and source.copy.stat().st_size <= _LONGEST_QUESTION:
        with suppress(ValueError, RecursionError):
            if isinstance(data := json.loads(source.copy.read_bytes()), dict) and data.keys() <= {*OPTIONS, "format"}:
                is_plan = any(isinstance(each, dict) for each in data.get("resources") or ())
                return None if is_plan else {name: value for name, value in data.items() if name != "format"}
    return None


class Queries:
    """These leave the plan as it is. With a `version`, they answer only while it is the one that the tab shows."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def view(self, version: int | None = None) -> Any:
        return views.of_workspace(self._workspace)

    def pulse(self, version: int | None = None) -> Any:
        search = views.of_search(self._workspace.search)
        return {"version": self._workspace.version, "search": search, "unkept": self._workspace.unkept}

    def progress(self, version: int | None = None) -> Any:
        return views.of_search(self._workspace.search)

    def stop(self, version: int | None = None) -> None:
        self._workspace.stop()

    def price(self, key: str, by: Slots, version: int | None = None) -> Any:
        stage = self._workspace.as_shown(version).stage
        return price.of(self._workspace.tools(stage).pricing.of(key, by), stage, key)

    def causes(self, resource: str, first: Slots, end: Slots, version: int | None = None) -> Any:
        stage = self._workspace.as_shown(version).stage
        return loads.of_causes(self._workspace.tools(stage).steering, resource, first, end)

    def details(self, version: int | None = None) -> Any:
        return details.of(self._workspace.as_shown(version).stage)

    def moves(self, version: int | None = None) -> Any:
        listed = moves.of(stage := self._workspace.as_shown(version).stage.whole)
        with self._workspace.lock:
            review.prepare(stage)
        return listed

    def scenarios(self, version: int | None = None) -> Any:
        return scenarios.of(self._workspace.as_shown(version))
