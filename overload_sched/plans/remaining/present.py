"""The plan as it stands today: what may move, from when on, and where work that is overdue is pushed to."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime

from overload_sched.errors import UnknownName, did_you_mean, plural, quoted
from overload_sched.plans.model.calendars import midnight
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.plan import Plan
from overload_sched.plans.model.question import Question
from overload_sched.plans.remaining.jobs import Job, Span
from overload_sched.plans.remaining.network import Network


def project_named(plan: Plan, wanted: str, flag: str) -> int:
    """By its name or else its title, in any letter case."""
    names = [project.name for project in plan.projects]
    for labels in (names, [project.title for project in plan.projects]):
        if wanted.casefold() in (folded := [label.casefold() for label in labels]):
            return folded.index(wanted.casefold())
    listing = ", ".join(map(quoted, names[:20])) + (", ..." if names[20:] else "")
    cure = did_you_mean(wanted, names) or f" The file holds {listing if any(names) else 'one project, without a name'}."
    raise UnknownName.of(wanted, f"there is no project {quoted(wanted)}.{cure}", flag)


def alone(plan: Plan, project: int) -> Plan:
    """The plan with the tasks of one project."""
    tasks = {task.uid: task for task in plan.tasks if task.project == project}
    links = [link for link in plan.links if link.before in tasks and link.after in tasks]
    cut = sum(link.before in tasks or link.after in tasks for link in plan.links) - len(links)
    doubts = [f"Links to other projects are left out: {cut:,}."] if cut else []
    return replace(plan, tasks=list(tasks.values()), links=links, inexact=[*plan.inexact, *doubts])


def without(plan: Plan, names: Sequence[str]) -> Plan:
    """The plan less some projects, summaries or tasks. What is left keeps its deadline."""
    outline, gone = Outline(plan), set[int]()
    labels = {
        task.uid: [
            plan.projects[task.project].name,
            plan.projects[task.project].title,
            outline.ids[task.uid],
            task.name,
        ]
        for task in plan.tasks
    }
    for name in names:
        found = {uid for uid, own in labels.items() if name.casefold() in (k.strip().casefold() for k in own if k)}
        if not found:
            cure = did_you_mean(name, {label for own in labels.values() for label in own})
            raise UnknownName.of(name, f"there is no project or task {quoted(name)}.{cure}", "--leave-out")
        gone |= {task.uid for task in plan.tasks if any(each.uid in found for each in outline.lineage(task))}
    projects = list(plan.projects)
    for task in (each for each in outline.work if each.uid in gone and each.start):
        end, project = (
            task.finish or plan.calendar.advance(task.start or datetime.min, task.minutes),
            projects[task.project],
        )
        projects[task.project] = replace(project, finish=max(end, project.finish or end))
    return replace(
        plan,
        tasks=[task for task in plan.tasks if task.uid not in gone],
        links=[link for link in plan.links if gone.isdisjoint((link.before, link.after))],
        projects=projects,
        notes=[*plan.notes, f"Left out with their links, as asked: {plural(len(gone), 'task')}."],
    )


class Present:
    """`starts` is the present plan: the file's, but with no work that remains before today."""

    def __init__(self, network: Network, question: Question) -> None:
        self.network, self.plan, self.notes, self.question = network, network.plan, network.notes, question
        self.todays = {number: self._today(number) for number in sorted({job.task.project for job in network.order})}
        self._fix()
        self.starts = dict(network.stored)
        self._push()

    def today(self, job: Job) -> datetime | None:
        return self.todays[job.task.project]

    def span(self, job: Job) -> Span | None:
        return job.span(self.starts[job])

    def floor(self, job: Job) -> datetime | None:
        """No work moves to before today or the project's start. What is before that start already may stay."""
        given, start = self.question.start_date, self.starts[job]
        opening = self._opening(given) if given else self.plan.projects[job.task.project].start
        if opening and start and not given:
            opening = min(opening, start)
        return max(filter(None, (opening, self.today(job))), default=None)

    def _opening(self, day: date) -> datetime:
        return self.plan.grid.opening(day) if self.plan.grid else midnight(day)

    def _today(self, number: int) -> datetime | None:
        stated = self.question.today or self.plan.projects[number].status_date
        if stated and stated == midnight(stated):
            stated = self._opening(stated.date())
        done = [
            job.stored for job in self.network.jobs.values() if job.state == "finished" and job.task.project == number
        ]
        today = stated or max(filter(None, done), default=None)
        if today and len(self.plan.projects) > 1 and not self.question.today:
            self.notes.say("Nothing starts before its project's data date. Set another day with --today.")
        elif today:
            source = (
                "--today"
                if self.question.today
                else "the status date"
                if stated
                else "when the last finished task ended"
            )
            cure = "" if self.question.today else " Set another day with --today."
            self.notes.say(f"Nothing starts before {today:%Y-%m-%d %H:%M}, {source}.{cure}".replace(" 00:00,", ","))
        return today

    def _fix(self) -> None:
        question, notes = self.question, self.notes
        moving = {project_named(self.plan, name, "--move-project") for name in question.move_projects or ()}
        planned = self.plan.policies.infers_deadline or any(task.start for task in self.plan.tasks)
        for job in self.network.jobs.values():
            task = job.task
            if job.state == "finished":
                notes.task("Finished, so they are history and count as no load", job.name)
            elif job.stored is None:
                if planned:
                    notes.task("No dates in the file, so the present plan is incomplete", job.name)
            elif task.pin:
                job.state = "fixed"
            elif moving and task.project not in moving:
                job.state = "fixed"
                notes.task("In projects that stay put and keep their load", job.name)
            elif job.state == "under way":
                notes.task(f"Under way, so what remains of them goes on ({self.network.logic(job)})", job.name)
            elif task.held:
                job.state = "fixed"
                notes.task("Kept in place for a priority of 1000, or as part of another file", job.name)
            elif task.manual and question.keep_manual:
                job.state = "fixed"
                notes.task("Manually scheduled, and kept in place", job.name)
            elif task.manual:
                notes.task("Manually scheduled, and moved like any other (--keep-manual keeps them)", job.name)
            elif job.is_late_as_possible:
                notes.task('"As late as possible", and moved like any other', job.name)

    def _push(self) -> None:
        network, starts = self.network, self.starts
        for job in network.order:
            if (start := starts[job]) is None or job.state in ("finished", "fixed"):
                continue
            pushing = [
                edge
                for edge in network.into[job]
                if (starts[edge.before] != edge.before.stored or job.state == "under way") and not edge.is_soft
            ]
            latest = max(filter(None, [start, self.today(job), *(edge.earliest(starts) for edge in pushing)]))
            if latest > start and not (job.shape.minutes and job.shape.same(start, latest)):
                starts[job] = job.shape.begin(latest)
                if job.shape.minutes:
                    self.notes.task(
                        "Overdue, or waiting for work that is, so the present plan has them later", job.name
                    )
