"""Plans for the page's tests."""

import random
from pathlib import Path

from overload_sched import Activity, Calendar, Precedence, Problem, Resource

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
EXAMPLE = ROOT / "overload_sched" / "app" / "examples" / "office-fit-out.csv"

# Two clashes that have nothing to do with each other: 16 hours for Ann, and 8 for Bo. Survey is finished.
CLASHES = b"""ID,Task,Duration,Start,Resources,Predecessors,% Complete
A0,Survey,1 day,2027-02-26,Ann,,100
A1,Dig,3 days,2027-03-01,Ann,,0
A2,Fence,2 days,2027-03-01,Ann,,0
B1,Wire,4 days,2027-03-01,Bo,,0
B2,Test,1 day,2027-03-01,Bo,,0
C1,Permit,7 days,2027-03-01,,,0
C2,Open,1 day,2027-03-10,,C1,0
"""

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


def chain(count):
    """Tasks that begin a day apart, on many crews."""
    crews = [Resource(f"crew {k}", 1) for k in range(30)]
    activities = [Activity(f"task {k}", 2, {f"crew {k // 2 % 30}": 1}, planned=k) for k in range(count)]
    return Problem(count + 5, crews, activities, calendar=Calendar("2027-03-01"))
