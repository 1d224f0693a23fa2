"""Plans for the page's tests."""

import random

from overload_sched import Activity, Calendar, Precedence, Problem, Resource

# The plan of two-jobs.xer: Dig and Fence share one crew on 1 and 2 March, and Permit takes the week.
SHEET = b"""Task,Duration,Start,Resources,Remark
Dig,3 days,2027-03-01,Crew,Deep
Fence,2 days,2027-03-01,Crew,
Permit,5 days,2027-03-01,,
"""


def endless():
    """A dated project that no search proves."""
    chance, crews = random.Random(1), [f"crew {k}" for k in range(4)]
    activities = [
        Activity(f"task {k}", chance.randint(1, 9), {crew: chance.randint(0, 5) for crew in crews}) for k in range(150)
    ]
    links = [Precedence(f"task {k - chance.randint(10, 30)}", f"task {k}") for k in range(30, 150)]
    return Problem(100, [Resource(crew, 18) for crew in crews], activities, links, calendar=Calendar("2027-03-01"))
