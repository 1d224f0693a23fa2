"""The answer in a planner's sentences: the overtime, the finish, what moved, and what is proved."""

from datetime import datetime
from functools import cached_property

from overload_sched.errors import plural, quoted
from overload_sched.plans.answers.outcome import Outcome, cost_is_overload, outcome_of
from overload_sched.problem.result import Result
from overload_sched.problem.wording import Words, hours, listed, number

_NAMED = 4  # resources or tasks in one sentence


def working_days(count: float) -> str:
    figure = number(abs(count))
    return "under a working day" if figure == "0" else f"{figure} working day{'s' * (figure != '1')}"


def deadline(words: Words, end: int) -> str:
    """When work that must end by a slot is due: a day, or a moment if that lies within one."""
    if words.calendar is None or end % words.calendar.slots_per_day:
        return words.end(end)
    return words.start(max(0, end - 1))[:10]


def some(items: list[str]) -> str:
    return listed(items if len(items) <= _NAMED else [*items[: _NAMED - 1], f"{len(items) - _NAMED + 1:,} more"])


class Answer:
    """`outcome` is None where the problem has no dates, and then only a goal has words of its own."""

    def __init__(self, result: Result, outcome: Outcome | None) -> None:
        self.result, self.outcome, self.problem = result, outcome, result.problem
        self.words = Words(result.problem)
        self.scope = " for the plan as it was read" if outcome and outcome.inexact else ""
        self.proved = result.status == "optimal"

    @classmethod
    def of(cls, result: Result) -> "Answer":
        return cls(result, outcome_of(result))

    @cached_property
    def is_plain(self) -> bool:
        return cost_is_overload(self.problem)

    @property
    def before(self) -> float | None:
        """Hours of overtime in the present plan."""
        return None if not self.outcome or self.outcome.before is None else round(self.outcome.before.total, 2)

    @property
    def after(self) -> float:
        return round(self.outcome.after.total, 2) if self.outcome and self.outcome.after else 0

    @property
    def least(self) -> float:
        """Hours of overtime that no schedule avoids. It holds only where the cost is plain."""
        return round(self.outcome.least or 0, 2) if self.outcome else 0

    @property
    def headline(self) -> str:
        status = self.result.status
        if status == "infeasible":
            return f"Infeasible: it is proved that no schedule exists{self.scope}."
        if status == "unknown":
            return "Unknown: the search stopped with no schedule, and no proof that none exists. Give it more time."
        if self.outcome and self.outcome.idle and self.problem.goal != "finish":
            return f"There is nothing to level: {self.outcome.idle}."
        goals = {"finish": self._finish, "peak": self._hands, "money": self._money, "smooth": self._evenness}
        found, proof = goals.get(self.problem.goal, self._overtime)()
        opening = f"Optimal{self.scope}" if self.proved else "Feasible"
        return " ".join([f"{opening}: {found}{proof}.", *self.cautions])

    @property
    def cautions(self) -> list[str]:
        """What the new dates cost besides, which no figure of the cost shows."""
        if self.outcome is None or self.outcome.after is None:
            return []
        late, tight = self.outcome.late, self.outcome.without_float
        cure = " (--keep-due prevents that)" * self.outcome.has_free_dues
        ends = f"{plural(len(late), 'task ends', 'tasks end')} after a due date{cure}."
        return [ends] * bool(late) + [f"{plural(len(tight), 'task loses', 'tasks lose')} all float."] * bool(tight)

    def _overtime(self) -> tuple[str, str]:
        result, found = self.result, self.overtime
        if not (self.after if self.is_plain else result.cost):
            return found, ""
        if self.is_plain:
            if self.proved and self.least == self.after:
                return found, ", and no schedule has less"
            floor = (
                f", but none has less than {hours(self.least)}{self.scope * (not self.proved)}" if self.least else ""
            )
            return found, f". A schedule with less may exist{floor}"
        # A cost that is counted in fractions of a person would mean nothing to a planner.
        cost = f"Its cost{f' of {result.cost:,}' * (self.words.parts == 1)}, with weights and penalties,"
        if self.proved:
            return found, f". {cost} is the least possible"
        return found, f". {cost} might still fall by {result.gap:.1%}"

    @property
    def overtime(self) -> str:
        before, after = self.before, self.after
        if before is None or before == after:
            like = "" if before is None else ", like the present plan"
            return f"this schedule has {f'{hours(after)} of' if after else 'no'} overtime{like}"
        return f"overtime {'falls' if after < before else 'rises'} from {hours(before)} to {number(after)}"

    def _money(self) -> tuple[str, str]:
        assert self.outcome is not None
        if not (found := self.money) or not self.result.cost:
            return found or self.overtime, ""
        if (least := self.outcome.least_money) is None:
            return found, self._overtime()[1]
        if self.proved:
            return found, ", and no schedule costs less"
        floor = f", but none costs less than {number(int(least))}{self.scope}" * bool(least)
        return found, f". A cheaper schedule may exist{floor}"

    def _evenness(self) -> tuple[str, str]:
        proof = ", and no schedule is more even"
        if not self.proved:
            proof = f". The sum of the squared loads might still fall by {self.result.gap:.1%}"
        if self.outcome is None or self.outcome.after is None:
            peaks = {name: max(load) for name, load in self.result.overload.items()}
            return f"the load peaks at {some([f'{peak:,} for {quoted(name)}' for name, peak in peaks.items()])}", proof
        after, before = self.outcome.after.peaks, (self.outcome.before or self.outcome.after).peaks
        lower = sorted((name for name in after if after[name] < before[name]), key=lambda k: after[k] - before[k])
        if lower:
            falls = [f"from {number(before[k])} to {number(after[k])} for {quoted(k)}" for k in lower]
            return f"the peak falls {some(falls)}", proof
        highest = [f"{number(after[name])} for {quoted(name)}" for name in sorted(after, key=lambda k: -after[k])]
        return f"the load peaks at {some(highest)}", proof

    def _finish(self) -> tuple[str, str]:
        found = self.finish if self.outcome else f"the schedule finishes at {self.result.cost:,}"
        if self.proved:
            return found, ", and nothing can finish sooner"
        earliest = self.words.end(-int(-(self.result.lower_bound or 0) // 1))
        return found, f", and nothing can finish before {earliest}{self.scope}"

    @property
    def finish(self) -> str:
        outcome, calendar = self.outcome, self.problem.calendar
        assert outcome is not None and calendar is not None
        before, after = None if outcome.before is None else outcome.finish_before, outcome.finish_after
        if after is None:
            return "the plan has no task"
        found = f"the plan finishes on {calendar.label(after)}"
        if before is None or calendar.label(before) == calendar.label(after):
            return found + ("" if before is None else ", as before")
        found += f", {self._between(before, after)} {'later' if after > before else 'earlier'}"
        return found + " than in the file, which has work that is overdue" * outcome.is_pushed

    def _between(self, one: datetime, other: datetime) -> str:
        """In whole days where the dates differ, and otherwise in hours."""
        calendar = self.problem.calendar
        assert calendar is not None
        first, last = sorted([one, other])
        begin, end = calendar.slots_done_by(first.date()), calendar.slots_done_by(last.date())
        return self.words.shift(begin, end - begin) if end > begin else hours((last - first).total_seconds() / 3600)

    def _hands(self) -> tuple[str, str]:
        result, words = self.result, self.words
        peaks = [(each, max(result.overload.get(each.name, [0]))) for each in self.problem.resources]
        peaks = sorted(((each, peak) for each, peak in peaks if peak), key=lambda pair: -pair[1])
        if not peaks:
            return "no extra hands are needed", ""
        by_head = all(each.period == 1 for each, _ in peaks)
        each_one = some([f"{words.load(each, peak)} for {quoted(each.name)}" for each, peak in peaks])
        if by_head:
            hands = words.units(round(sum(peak for _, peak in peaks), 9))
            found = f"it takes {hands} extra hand{'s' * (hands != '1')} ({each_one})"
        else:
            found = f"the extra work in the worst {self.outcome.per if self.outcome else 'period'} is {each_one}"
        if self.proved:
            is_count = by_head and all(each.peak_cost == 1 for each in self.problem.resources)
            return found, f", and no schedule {'needs fewer' if is_count else 'hires for less'}"
        return found, f". A better schedule saves at most {result.gap:.1%} of that"

    @property
    def money(self) -> str:
        assert self.outcome is not None
        before, after = (each.money if each else None for each in (self.outcome.before, self.outcome.after))
        if after is None or not (before or after):
            return ""
        if before is None or before == after:
            return f"the overtime costs {number(after)}"
        return f"the cost of overtime {'falls' if after < before else 'rises'} from {number(before)} to {number(after)}"

    @property
    def movement(self) -> str:
        assert self.outcome is not None
        moves = [abs(row.moved) for row in self.outcome.tasks if row.moved]
        others = sum(row.is_changed and not row.moved for row in self.outcome.tasks)
        bent = f"{plural(others, 'task')} with the same start {'is' if others == 1 else 'are'} done another way"
        if not moves:
            return bent if others else "no task moves"
        count, furthest = f"{len(moves):,} of {plural(len(self.outcome.tasks), 'task')}", working_days(max(moves))
        moved = f"{count} moves, by {furthest}" if len(moves) == 1 else f"{count} move, by at most {furthest}"
        return f"{moved}, and {bent}" if others else moved

    @property
    def details(self) -> list[str]:
        """What the headline leaves out of the overtime, the finish and the moves."""
        outcome, goal, sentences = self.outcome, self.problem.goal, []
        if outcome and outcome.idle and goal == "finish":
            sentences.append(f"there is nothing to level: {outcome.idle}")
        if outcome and self.result.cost is None:
            sentences += [] if self.before is None else [f"the present plan has {hours(self.before)} of overtime"]
        elif outcome:
            sentences += [self.overtime] * (goal != "overload" and not outcome.idle)
            sentences += filter(None, [self.money] * (goal != "money"))
            sentences += [self.finish] * (goal != "finish")
            sentences += [self.movement] * (outcome.before is not None)
        if skipped := [self.words.task(name) for name in self.result.skipped]:
            sentences.append(f"{some(skipped)} {'is' if len(skipped) == 1 else 'are'} left out")
        return [f"{each[0].upper()}{each[1:]}." for each in sentences]

    @property
    def basis(self) -> str:
        """What counts as overtime."""
        assert self.outcome is not None
        return f"Overtime is work beyond what is available in each {self.outcome.per}."

    @property
    def size(self) -> str:
        outcome, problem = self.outcome, self.problem
        assert outcome is not None
        tasks = [plural(len(outcome.tasks), "task")] * (self.result.cost is not None)
        resources = plural(len(problem.resources), "resource")
        until = "" if problem.goal == "finish" else f", to be done by {deadline(self.words, problem.horizon)}"
        return ", ".join([*tasks, resources]) + until

    def opening(self) -> list[str]:
        """The first lines of `str(result)` for a problem with dates."""
        assert self.outcome is not None
        inexact = [f"Inexact: {sentence}" for sentence in self.outcome.inexact]
        lines = [self.headline, " ".join(self.details), self.basis * (not self.outcome.idle), *inexact]
        return [*filter(None, lines), f"{self.size}, {self.result.seconds:.2f} s"]
