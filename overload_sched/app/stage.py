"""One state of the planner's work. It never changes, so going back to an earlier one is all that undoing takes."""

import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

from overload_sched.app import reading
from overload_sched.app.rules import restated
from overload_sched.plans.answers.dates import carried
from overload_sched.plans.answers.moves import Moves
from overload_sched.plans.answers.outcome import Outcome, outcome_of
from overload_sched.plans.model.question import Question
from overload_sched.plans.origin import lowered_of, question_of
from overload_sched.plans.posing import reposed
from overload_sched.plans.steering import Tasks, taking
from overload_sched.problem.check import change
from overload_sched.problem.check.checker import Verdict, check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.figures import Figure
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.model.rules import parse_rules
from overload_sched.problem.numeric.timing import earliest_spans
from overload_sched.problem.result import Result, judged
from overload_sched.report.facts import Facts, facts_of
from overload_sched.studies.tradeoff import Curve

Origin = Literal["present", "solved", "edited", "accepted"]
_token = partial(secrets.token_hex, 8)


@dataclass(frozen=True)
class Source:
    name: str  # as its user knows it
    copy: Path  # the page works on a copy, and never touches the user's own
    is_path: bool = False  # the name leads to the file. A browser does not say where an upload lies
    id: str = field(default_factory=_token)  # of the piece of work that began with it


class Bound(NamedTuple):
    """No schedule of this problem costs less."""

    problem: Problem
    cost: Figure


@dataclass(frozen=True, eq=False)
class Stage:
    source: Source
    question: Question
    problem: Problem
    placement: Placement  # the schedule on the screen, which may break anything
    origin: Origin = "present"
    answer: Result | None = None  # of the last solve, if nothing has changed since
    curve: Curve | None = None
    remarks: tuple[str, ...] = ()  # on the step that led here
    filled: tuple[str, ...] = ()  # on what the file lacks and the planner has not said
    bound: Bound | None = None  # of the last solve that found a schedule
    proposal: "Stage | None" = None  # the one of whose moves only some are `accepted`, counted from 0
    accepted: Sequence[int] = ()
    id: str = field(default_factory=_token)  # of the schedule

    @classmethod
    def opened(cls, source: Source, question: Question, earlier: Question | None = None) -> "Stage":
        problem, question, filled, dropped = reading.read(source.copy, question, earlier)
        return cls(source, question, problem, _present(problem), remarks=dropped, filled=filled)

    @cached_property
    def pins(self) -> Mapping[str, str]:
        """By activity, what the question calls the task that it pins."""
        tasks = Tasks(self.problem) if self.question.pins else None
        return {name: task for task in self.question.pins or () if tasks for name in tasks.find(task) or ()}

    @cached_property
    def verdict(self) -> Verdict:
        present = change.of(Result(problem=self.problem, status="unknown")) if self.origin == "present" else None
        if present and present.starts == self.placement.starts and present.finish <= self.problem.horizon:
            return present.verdict  # the facts need it anyway
        return check(self.problem, *self.placement)

    @cached_property
    def result(self) -> Result:
        """The schedule on the screen. Unless `verdict` is valid, it is only for drawing."""
        if self.answer is not None and self.answer.cost is not None:
            return self.answer
        least = self.bound.cost if self.bound and self.bound.problem is self.problem and self.verdict.valid else 0
        return judged(self.problem, self.placement, self.verdict, least)

    @cached_property
    def facts(self) -> Facts:
        return facts_of(self.result, self.verdict)

    @cached_property
    def outcome(self) -> Outcome | None:
        """None without dates."""
        return outcome_of(self.result, self.verdict)

    @property
    def whole(self) -> "Stage":
        """With all its moves."""
        return self.proposal or self

    @property
    def moves(self) -> Moves | None:
        whole = self.whole
        return whole.outcome.moves if whole.origin != "present" and whole.outcome else None

    def _then(self, **changes: Any) -> "Stage":
        fresh = replace(self, answer=None, curve=None, remarks=(), proposal=None, accepted=(), id=_token())
        return replace(fresh, **changes)

    def answered(self, result: Result) -> "Stage":
        if result.cost is None:
            return replace(self, answer=result, remarks=())
        bound = Bound(self.problem, result.lower_bound or 0)
        return self._then(answer=result, placement=Placement.of(result), origin="solved", bound=bound, curve=self.curve)

    def placed(self, placement: Placement) -> "Stage":
        return self._then(placement=carried(placement, self.problem, self.problem), origin="edited")

    def accepting(self, chosen: Collection[int]) -> "Stage":
        """The present plan with some of the moves."""
        whole, moves = self.whole, self.moves
        if moves is None or len(chosen) == len(moves.all):
            return whole
        placement, accepted = moves.placement(chosen), sorted(chosen)
        return whole._then(placement=placement, origin="accepted", proposal=whole, accepted=accepted, curve=self.curve)

    def pinned(self, *activities: str) -> "Stage":
        """Where they are on the screen."""
        tasks, pins = Tasks(self.problem), dict(self.question.pins or {})
        for name in activities:
            pins[tasks.mark(name)] = tasks.opening(tasks.activities[name], self.placement.starts[name])
        return self._steered(pins)

    def freed(self, activity: str) -> "Stage":
        pins = self.question.pins or {}
        return self._steered({task: at for task, at in pins.items() if task != self.pins[activity]})

    def _steered(self, pins: Mapping[str, Any]) -> "Stage":
        question = self.question.but(pins=pins)
        problem = reposed(self.problem, pins=pins) or reading.read(self.source.copy, question).problem
        return self._then(
            question=question, problem=problem, origin="present" if self.origin == "present" else "edited"
        )

    def asked(self, question: Question, *, is_saved: bool = False) -> "Stage":
        """The file read again. The schedule stays, if its tasks are the same.

        A saved question may be older than the file, so anything that it names may have gone.
        """
        fresh = Stage.opened(self.source, question, question) if is_saved else self._reread(question)
        if self.origin == "present":
            return fresh
        if _tasks(fresh.problem) == _tasks(self.problem):
            placement = carried(self.placement, self.problem, fresh.problem)
            if check(fresh.problem, *placement).cost is not None:
                return replace(fresh, placement=placement, origin="edited", bound=self.bound)
        remark = "The tasks are read differently now, so this is the present plan. Undo brings the schedule back."
        return replace(fresh.on_its_pins(), remarks=(*fresh.remarks, remark))

    def _reread(self, question: Question) -> "Stage":
        if question.rules in (None, "paper") or question.rules != self.question.rules:
            return Stage.opened(self.source, question, self.question)
        bare = Stage.opened(self.source, question.but(rules=[]), self.question)
        rules, remarks = restated(list(parse_rules(question.rules)), self.problem, bare.problem)
        fresh = Stage.opened(self.source, asked := bare.question.but(rules=rules), asked) if rules else bare
        return replace(fresh, remarks=(*bare.remarks, *remarks, *fresh.remarks * bool(rules)))

    def on_its_pins(self) -> "Stage":
        """With each pinned task where its pin is."""
        pins = {k.name: k.start for k in self.problem.activities if k.name in self.pins and k.start is not None}
        if pins.items() <= self.placement.starts.items():
            return self
        return replace(self.placed(self.placement.moved(pins)), remarks=self.remarks)

    def cured(self, cure: Problem) -> "Stage":
        """With the change that leads to a suggestion's problem made to the question."""
        return self.asked(taking(self.problem, cure).over(self.question)).on_its_pins()

    def at_point(self, horizon: int) -> "Stage":
        """With a deadline of the curve, and the schedule that was found for it."""
        assert self.curve is not None
        point, stage = self.curve.results[horizon], self.asked(self.question.but(**self.curve.sweep.options(horizon)))
        if point.problem == stage.problem:
            return replace(stage.answered(replace(point, problem=stage.problem)), curve=self.curve)
        return replace(stage.placed(carried(Placement.of(point), point.problem, stage.problem)), curve=self.curve)

    def least(self) -> Figure:
        """A bound that still holds: the question is the same, but for new pins in places that were allowed."""
        if self.bound is None:
            return 0
        problem, cost = self.bound
        if problem is self.problem:
            return cost
        old, new = question_of(problem), question_of(self.problem)
        if old.but(pins=new.pins) != new or not (old.pins or {}).items() <= (new.pins or {}).items():
            return 0
        return cost if self.verdict.valid and check(problem, *self.placement).valid else 0


def _present(problem: Problem) -> Placement:
    """What has no planned start stands as early as its links allow."""
    activities = problem.activities
    starts = {a.name: at for a in activities if (at := a.start if a.planned is None else a.planned) is not None}
    if len(starts) < len(activities):
        starts = {each.name: span[0] for each, span in zip(activities, earliest_spans(problem), strict=True)} | starts
    return Placement.usual(problem, starts)


def _tasks(problem: Problem) -> object:
    """Without a plan to date them by, slots must also mean the same."""
    if lowered := lowered_of(problem):
        return [(job.task.uid, job.name) for job in lowered.present.network.jobs.values()]
    return [each.name for each in problem.activities], problem.calendar
