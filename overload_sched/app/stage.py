"""One state of the planner's work. It never changes, so going back to an earlier one is all that undoing takes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from overload_sched.app.question import answerable
from overload_sched.plans.answers.dates import carried
from overload_sched.plans.model.question import Question
from overload_sched.plans.origin import lowered_of
from overload_sched.plans.posing import reposed
from overload_sched.plans.steering import Tasks, taking
from overload_sched.problem.check import change
from overload_sched.problem.check.checker import Verdict, check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.model.rules import MaxTotal
from overload_sched.problem.numeric.timing import earliest_spans
from overload_sched.problem.result import Result, judged
from overload_sched.problem.wording import Words
from overload_sched.report.facts import Facts, facts_of
from overload_sched.studies.tradeoff import Curve


@dataclass(frozen=True)
class Source:
    name: str  # as its user knows it
    copy: Path  # the page works on a copy, and never touches the user's own


@dataclass(frozen=True)
class Stage:
    source: Source
    question: Question
    problem: Problem
    placement: Placement  # the schedule on the screen, which may break anything
    origin: Literal["present", "solved", "edited"] = "present"
    answer: Result | None = None  # of the last solve, if nothing has changed since
    curve: Curve | None = None
    remarks: tuple[str, ...] = ()  # on the step that led here

    @classmethod
    def opened(cls, source: Source, question: Question) -> "Stage":
        problem, question, said = answerable(source.copy, question)
        return cls(source, question, problem, _present(problem), remarks=tuple(said))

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
        return judged(self.problem, self.placement, self.verdict)

    @cached_property
    def facts(self) -> Facts:
        return facts_of(self.result, self.verdict)

    def answered(self, result: Result) -> "Stage":
        if result.cost is None:
            return replace(self, answer=result, remarks=())
        return replace(self, answer=result, placement=Placement.of(result), origin="solved", remarks=())

    def moved(self, starts: Mapping[str, int]) -> "Stage":
        placement = self.placement._replace(starts={**self.placement.starts, **starts})
        placement = carried(placement, self.problem, self.problem)
        return replace(self, placement=placement, origin="edited", answer=None, curve=None, remarks=())

    def pinned(self, activity: str) -> "Stage":
        """Where it is on the screen."""
        tasks = Tasks(self.problem)
        point = tasks.opening(tasks.activities[activity], self.placement.starts[activity])
        return self._steered({**(self.question.pins or {}), self.pins.get(activity) or tasks.mark(activity): point})

    def freed(self, activity: str) -> "Stage":
        return self._steered(
            {task: at for task, at in (self.question.pins or {}).items() if task != self.pins[activity]}
        )

    def _steered(self, pins: Mapping[str, Any]) -> "Stage":
        question = self.question.but(pins=pins)
        problem = reposed(self.problem, pins=pins) or answerable(self.source.copy, question)[0]
        return Stage(
            self.source, question, problem, self.placement, "present" if self.origin == "present" else "edited"
        )

    def asked(self, question: Question) -> "Stage":
        """The file read again. The schedule stays, if its tasks are the same."""
        fresh = Stage.opened(self.source, question)
        if (rescaled := _in_the_same_hours(question, self.problem, fresh.problem)) != question:
            fresh = Stage.opened(self.source, rescaled)
        if self.origin == "present":
            return fresh
        placement = (
            carried(self.placement, self.problem, fresh.problem)
            if _names(fresh.problem) == _names(self.problem)
            else None
        )
        if placement is None or check(fresh.problem, *placement).cost is None:
            remark = "The tasks are read differently now, so this is the present plan."
            return replace(fresh, remarks=(*fresh.remarks, remark))
        return replace(fresh, placement=placement, origin="edited")

    def cured(self, cure: Problem) -> "Stage":
        """With the change that leads to a suggestion's problem made to the question."""
        stage = self.asked(taking(self.problem, cure).over(self.question))
        pins = {
            each.name: each.start
            for each in stage.problem.activities
            if each.name in stage.pins and each.start is not None
        }
        return stage if pins.items() <= stage.placement.starts.items() else stage.moved(pins)

    def at_point(self, horizon: int) -> "Stage":
        """With a deadline of the curve, and the schedule that was found for it."""
        assert self.curve is not None
        point, stage = self.curve.results[horizon], self.asked(self.question.but(**self.curve.sweep.options(horizon)))
        return replace(stage.answered(replace(point, problem=stage.problem)), curve=self.curve)


def _present(problem: Problem) -> Placement:
    """What has no planned start stands as early as its links allow."""
    activities = problem.activities
    starts = {a.name: at for a in activities if (at := a.start if a.planned is None else a.planned) is not None}
    if len(starts) < len(activities):
        starts = {each.name: span[0] for each, span in zip(activities, earliest_spans(problem), strict=True)} | starts
    modes = {each.name: 0 for each in activities if each.modes}
    return Placement(starts, modes, {each.name: each.team() for each in activities if each.choices}, ())


def _names(problem: Problem) -> object:
    """Without a plan to date them by, slots must also mean the same."""
    return [each.name for each in problem.activities], lowered_of(problem) is None and problem.calendar


def _in_the_same_hours(question: Question, old: Problem, new: Problem) -> Question:
    """A rule's total counts the smallest share of a person in the plan, which a new crew can change."""
    if not (question.rules and old.calendar and new.calendar):
        return question
    factor = Words(old).in_hours(1) / Words(new).in_hours(1)
    scaled = (
        replace(rule, total=int(rule.total * factor + 1e-9)) if isinstance(rule, MaxTotal) else rule
        for rule in question.rules
    )
    return question.but(rules=list(scaled))
