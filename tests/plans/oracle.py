"""The overtime of a generated plan, day by day, and its least by brute force over dates."""

from collections import Counter


def overtime(plan, starts):
    load = Counter()
    for job, start in starts.items():
        for share in job.shares:
            for hour in job.worked(share, start):
                load[share.person, hour // 24] += share.units * (hour >= (plan.today or 0))
    return sum(
        max(0, work - person.on(day) * sum(hour // 24 == day for hour in person.shifts.run(24 * day, 24)))
        for (person, day), work in load.items()
    )


def schedules(plan, starts=None):
    """Each task starts with a day of its own, or at the moment that its links let it."""
    starts = starts or {}
    if len(starts) == len(plan.jobs):
        yield starts
        return
    job = plan.jobs[len(starts)]
    first = job.begin(max(plan.today or 0, *job.allowed(starts)))
    days = range(first // 24 + 1, plan.finish // 24 + 1) if job.shares else ()
    for start in (
        [job.start] if job.start < (plan.today or 0) else sorted({first, *(job.begin(24 * day) for day in days)})
    ):
        if job.end(start) <= plan.finish:
            yield from schedules(plan, {**starts, job: start})


def least_overtime(plan):
    return min(overtime(plan, starts) for starts in schedules(plan))
