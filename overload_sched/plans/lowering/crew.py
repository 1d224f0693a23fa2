"""Which resources are levelled, and over which period their work is set against their time."""

from collections.abc import Iterable, Sequence

from overload_sched.errors import InputError, known_name, quoted
from overload_sched.plans.model.calendars import WorkCalendar
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.question import Period, Question
from overload_sched.plans.remaining.jobs import Job


class Crew:
    """`levelled` has unique IDs. `idle` says why there is nothing to level, if so."""

    def __init__(self, outline: Outline, jobs: Sequence[Job], question: Question, notes: Notes) -> None:
        self.plan, self.notes, self.jobs = outline.plan, notes, jobs
        self.names = outline.resource_names()
        active = [task for task in self.plan.tasks if task.active]
        self._assigned = {
            uid for task in active for a in task.assignments if a.units > 0 or a.work for uid in a.among or [a.resource]
        }
        self._busy = {uid for job in jobs for uid in job.resources}
        skipped = self._named(question.skip_resources or (), "--skip-resource")
        chosen = self._asked(question.resources) if question.resources else self._usual(skipped)
        self.levelled = [uid for uid in self.plan.resources if uid in chosen and uid not in skipped]
        self.idle = "" if self._busy.intersection(self.levelled) else self._why_idle()
        if self.idle:
            why = f", as {self.plan.unstaffed}" if self.plan.unstaffed else f": {self.idle}"
            notes.say(f"There is nothing to level{why}.")

    def _named(self, wanted: Iterable[str], flag: str) -> set[int]:
        uids = {name: uid for uid, name in self.names.items()}
        return {uids[known_name(name, list(uids), "resource", flag)] for name in wanted}

    def _asked(self, wanted: Iterable[str]) -> set[int]:
        chosen = self._named(wanted, "--resource")
        for uid in sorted(chosen):
            if (kind := self.plan.resources[uid].kind) in ("material", "cost"):
                raise InputError(f"{quoted(self.names[uid])} is a {kind}, which has no hours to level", "--resource")
        return chosen

    def _usual(self, skipped: set[int]) -> set[int]:
        resources, notes = self.plan.resources, self.notes
        working = {uid for uid, each in resources.items() if each.kind in ("work", "role")}
        assigned = working if self.plan.policies.loads_as_stated else self._assigned & working
        marked = {uid for uid in assigned if not resources[uid].can_level}
        if marked and self._busy - skipped <= marked and self._busy & marked:
            notes.say("Every resource that has work is marked as not to be levelled, so the mark is ignored.")
            marked = set()
        for uid in resources:
            if uid in marked:
                notes.resource("Marked as not to be levelled, and left out (--resource asks for one)", self.names[uid])
            elif uid in self._assigned - working:
                notes.resource("Materials and costs are left out", self.names[uid])
            elif assigned and uid in working - assigned and resources[uid].kind == "work":
                notes.resource("Left out, as no work is assigned to them", self.names[uid])
        return (assigned or working) - marked

    def _why_idle(self) -> str:
        if not self.jobs:
            return "the plan has no tasks"
        if self._busy:
            return "the resources that were asked for have no work left"
        if not self._assigned & set(self.plan.resources):
            return "nobody is assigned to any task"
        if all(self.plan.resources[uid].kind in ("material", "cost") for uid in self._assigned & set(self.names)):
            return "only materials and costs are assigned"
        return "no assigned work is left"

    def is_loaded(self, job: Job) -> bool:
        return not job.resources.isdisjoint(self.levelled)

    def usual_period(self) -> Period:
        """Where tasks and resources keep different hours, only their days can be compared."""
        plan = self.plan
        calendars = {plan.resources[uid].calendar or plan.calendar for uid in self._busy.intersection(self.levelled)}
        calendars |= {job.task.calendar or plan.calendar for job in self.jobs if self.is_loaded(job)}
        return "slot" if _keep_the_same_hours(calendars) else "day"


def _keep_the_same_hours(calendars: Iterable[WorkCalendar]) -> bool:
    weeks = [calendar.week for calendar in calendars]
    usual = {calendar.usual_hours for calendar in calendars}
    return len(usual) <= 1 and all(len({week[day] for week in weeks} - {()}) <= 1 for day in range(7))
