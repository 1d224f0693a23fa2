"""One state of the planner's work. It never changes, so going back to an earlier one is all that undoing takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from overload_sched.app.question import Question, answerable
from overload_sched.plans.headline import deadline
from overload_sched.plans.outcome import lowered_of
from overload_sched.problem import change
from overload_sched.problem.checker import Verdict, check
from overload_sched.problem.edits import with_horizon
from overload_sched.problem.fields import as_data
from overload_sched.problem.figures import Figure
from overload_sched.problem.model import Problem
from overload_sched.problem.placement import Placement
from overload_sched.problem.result import Result
from overload_sched.problem.timing import earliest_spans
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
    read: Problem  # without the pins
    placement: Placement  # the schedule on the screen, which may break anything
    origin: Literal["present", "solved", "edited"] = "present"
    pins: Mapping[str, int] = field(default_factory=dict)
    answer: Result | None = None  # of the last solve, if nothing has changed since
    curve: Curve | None = None
    changes: tuple[str, ...] = ()  # suggestions in `read` that the question cannot state
    remarks: tuple[str, ...] = ()  # on the step that led here

    @classmethod
    def opened(cls, source: Source, question: Question) -> "Stage":
        problem, question, said = answerable(source.copy, question)
        return cls(source, question, problem, _present(problem), remarks=tuple(said))

    @cached_property
    def problem(self) -> Problem:
        if not self.pins:
            return self.read
        pinned = [replace(a, start=self.pins[a.name]) if a.name in self.pins else a for a in self.read.activities]
        return replace(self.read, activities=pinned)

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
        problem, (starts, modes, _, _) = self.problem, self.placement
        ends = (problem.end(a, starts[a.name], modes.get(a.name, 0)) for a in problem.activities if a.name in starts)
        if (finish := max(ends, default=0)) <= problem.horizon:
            return judged(problem, self.placement, self.verdict)
        longer = with_horizon(replace(problem, rules=()), finish)  # work past the deadline is overload too
        return judged(longer, self.placement, check(longer, *self.placement))

    @cached_property
    def facts(self) -> Facts:
        return facts_of(self.result, self.verdict if self.result.problem is self.problem else None)

    def answered(self, result: Result) -> "Stage":
        if result.cost is None:
            return replace(self, answer=result, remarks=())
        return replace(self, answer=result, placement=Placement.of(result), origin="solved", remarks=())

    def moved(self, starts: Mapping[str, int], pins: Mapping[str, int]) -> "Stage":
        placement = self.placement._replace(starts={**self.placement.starts, **starts})
        origin = "edited" if starts or self.origin == "solved" else self.origin
        return replace(self, placement=placement, pins=pins, origin=origin, answer=None, curve=None, remarks=())

    def asked(self, question: Question) -> "Stage":
        """The file read again. The schedule and the pins stay, if its tasks and its steps of time are the same."""
        fresh = Stage.opened(self.source, question)
        if (rescaled := _in_the_same_hours(question, self.read, fresh.read)) != question:
            fresh = Stage.opened(self.source, rescaled)
        remarks = [*fresh.remarks, *(f"No longer applied: {sentence}" for sentence in self.changes)]
        if self.origin == "present" and not self.pins:
            return replace(fresh, remarks=tuple(remarks))
        if _timing(fresh.read) != _timing(self.read) or check(fresh.read, *self.placement).cost is None:
            return replace(
                fresh, remarks=(*remarks, "The tasks are read differently now, so this is the present plan.")
            )
        return replace(fresh, placement=self.placement, pins=self.pins, origin="edited", remarks=tuple(remarks))

    def cured(self, sentence: str, cure: Problem) -> "Stage":
        """With a suggestion applied. `cure` is the problem that it leads to, pins and all."""
        activities, pins = [], {}
        own = {each.name: each for each in self.read.activities}
        for each in cure.activities:
            if each.name in self.pins and each.start == self.pins[each.name]:
                pins[each.name], each = self.pins[each.name], replace(each, start=own[each.name].start)
            elif each.name in self.pins:  # it frees the pin
                each = own[each.name]
            old = own.get(each.name, each)  # a solve around the pins has its own plan to keep close to
            activities.append(replace(each, planned=old.planned, change_cost=old.change_cost))
        problem = replace(cure, activities=activities)
        question, is_whole = _following(self.question, self.read, problem)
        changes = self.changes if is_whole else (*self.changes, sentence)
        stage = Stage(self.source, question, problem, self.placement, self.origin, pins, changes=changes)
        return stage if stage.verdict.cost is not None else replace(stage, placement=_present(problem))

    def at_point(self, horizon: int) -> "Stage":
        """With a deadline of the curve, and the schedule that was found for it."""
        assert self.curve is not None
        point = self.curve.results[horizon]
        stage = self.cured(f"The last deadline is {deadline(self.facts.words, horizon)}.", point.problem)
        return replace(stage.answered(replace(point, problem=stage.problem)), curve=self.curve)


def judged(problem: Problem, placement: Placement, verdict: Verdict, bound: Figure = 0) -> Result:
    """A schedule as a result, with a bound that is known from elsewhere."""
    return Result(
        problem=problem,
        status="optimal" if verdict.valid and verdict.cost == bound else "feasible",
        cost=verdict.cost,
        lower_bound=bound,
        starts=dict(placement.starts),
        modes=dict(placement.modes),
        chosen={name: list(map(list, team)) for name, team in placement.chosen.items()},
        skipped=list(placement.skipped or ()),
        overload=verdict.overload,
        breakdown=verdict.breakdown,
    )


def _present(problem: Problem) -> Placement:
    """What has no planned start stands as early as its links allow."""
    activities = problem.activities
    starts = {a.name: at for a in activities if (at := a.start if a.planned is None else a.planned) is not None}
    if len(starts) < len(activities):
        starts = {each.name: span[0] for each, span in zip(activities, earliest_spans(problem), strict=True)} | starts
    modes = {each.name: 0 for each in activities if each.modes}
    return Placement(starts, modes, {each.name: each.team() for each in activities if each.choices}, ())


def _timing(problem: Problem) -> object:
    return problem.calendar, [(each.name, each.planned, each.duration) for each in problem.activities]


def _in_the_same_hours(question: Question, old: Problem, new: Problem) -> Question:
    """A rule's total counts the smallest share of a person in the plan, which a new crew can change."""
    if not (question.rules and old.calendar and new.calendar):
        return question
    factor = Words(old).in_hours(1) / Words(new).in_hours(1)
    scaled = (
        {**rule, "total": int(rule["total"] * factor + 1e-9)} if "total" in rule else rule for rule in question.rules
    )
    return question.but(rules=list(scaled))


def _following(question: Question, old: Problem, new: Problem) -> tuple[Question, bool]:
    """The question that asks for the changed problem, and whether it says all of the change."""
    words = Words(new)
    is_whole = (new.activities, new.precedences) == (old.activities, old.precedences)
    if new.horizon != old.horizon:
        if question.horizon is None and (lowered := lowered_of(old)):  # the option moves every project's deadline
            is_whole &= len({job.task.project for job in lowered.placed}) <= 1
        by_day = new.calendar is not None and new.horizon % new.calendar.slots_per_day == 0
        question = question.but(horizon=deadline(words, new.horizon) if by_day else new.horizon)
        old = with_horizon(old, new.horizon)
    if new.rules != old.rules:
        question = question.but(rules=[as_data(rule) for rule in new.rules])
    for before, after in zip(old.resources, new.resources, strict=False):
        for name, option in (("ideal", "ideal"), ("max", "maximum")):
            figure: Any = getattr(after, name)
            if figure != getattr(before, name) and isinstance(figure, int | float):
                given = {**getattr(question, option), after.name: figure if words.parts == 1 else figure / words.parts}
                changed: dict[str, Any] = {name: figure}
                question, before = question.but(**{option: given}), replace(before, **changed)
        is_whole &= before == after
    return question, is_whole
