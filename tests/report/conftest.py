import pytest

from overload_sched import rules
from overload_sched.engines.board import Board
from overload_sched.problem.check.checker import check
from overload_sched.problem.model.calendar import WEEKDAYS, Calendar
from overload_sched.problem.model.choice import Choice
from overload_sched.problem.model.problem import Activity, Precedence, Problem, Resource
from overload_sched.problem.model.working_time import WorkingTime
from overload_sched.problem.result import Result


def result_at(problem, starts, modes=None, chosen=None, skipped=()):
    verdict = check(problem, starts, modes, chosen, skipped)
    placed = {"starts": starts, "modes": modes or {}, "chosen": chosen or {}, "skipped": list(skipped)}
    judged = {"cost": verdict.cost, "overload": verdict.overload, "breakdown": verdict.breakdown}
    return Result(problem=problem, status="feasible", lower_bound=0, **placed, **judged)


def result_of(problem, starts, bound=0):
    board = Board(problem, 1)
    board.offer(board.indexed.numbered(starts, {}))
    board.raise_bound(bound)
    return board.result()


@pytest.fixture(scope="session")
def scheduled():
    """Makes the checked result of given starts, with no engine."""
    return result_of


@pytest.fixture(scope="session")
def refit():
    """A dated plan whose overload falls from 4 to 1 when two activities move."""
    activities = [
        Activity("Strip", 2, {"crew": 2}, planned=0),
        Activity("Wire", 2, {"crew": 2, "hoist": 1}, planned=0),
        Activity("Paint", 3, {"crew": 1}, planned=2, due=6),
        Activity("Handover", 0, planned=6),
    ]
    resources = [Resource("crew", 2, 4), Resource("hoist", [1, 1, 1, 1, 0, 0, 1])]
    limits = [rules.MaxTotal(5, 3), rules.MaxConsecutive(1), rules.NotAcrossBoundary(5)]
    links = [Precedence("Strip", "Paint")]
    problem = Problem(7, resources, activities, links, limits, name="Refit", calendar=Calendar("2027-03-01"))
    return result_of(problem, {"Strip": 0, "Wire": 2, "Paint": 3, "Handover": 6})


def round_the_clock(days, resources, activities):
    """Every hour has a slot, people work office hours, and their load is summed by the day."""
    office = WorkingTime([[24 * day + at, 24 * day + at + 4] for day in range(5) for at in (8, 13)], 168)
    crews = [Resource(name, list(office.mask(24 * days)), period=24) for name in resources]
    calendar = Calendar("2027-03-01", "hour", WEEKDAYS, ["00:00-24:00"])
    return Problem(24 * days, crews, activities, calendar=calendar, working_times={"office": office})


@pytest.fixture(scope="session")
def site():
    """Half a person too many on Friday, work over a weekend, a choice, and a task that is left out."""
    office = {"working_time": "office"}
    activities = [
        Activity("Dig", 16, {"crew": 1}, planned=80, **office),
        Activity("Pour", 16, {"crew": [[8, 0.5], [8, 1]]}, planned=80, **office),
        Activity("Paint", 8, choices=[Choice(["Ann", "Bo"])], planned=176, **office),
        Activity("Polish", 8, {"Ann": 1}, planned=176, skip_cost=0, **office),
    ]
    problem = round_the_clock(9, ["Ann", "Bo", "crew"], activities)
    return result_at(problem, {"Dig": 80, "Pour": 104, "Paint": 176}, {}, {"Paint": [["Bo"]]}, ["Polish"])


@pytest.fixture(scope="session")
def tower():
    """2,000 tasks on 30 crews over a year of hours."""
    starts = {f"task {k}": 168 * (k % 50) + 24 * (k % 3) + 8 for k in range(2000)}
    activities = [
        Activity(name, 16, {f"crew {k // 7 % 30}": 1}, planned=start + 24 * (k % 2), working_time="office")
        for k, (name, start) in enumerate(starts.items())
    ]
    return result_at(round_the_clock(364, [f"crew {k}" for k in range(30)], activities), starts)


@pytest.fixture(scope="session")
def impossible(refit):
    return Result(problem=refit.problem, status="infeasible", conflict=["A <b> clashes."], suggestions=["Add a day."])


@pytest.fixture(scope="session")
def hostile():
    """Names that a page, a plot or a terminal might run or format."""
    names = [
        "</script><script>ran=1</script>",
        "<img src=x onerror=ran=1>",
        "<a href='x'>link</a> &amp;",
        "[/bold] :smile: =1+1",
        r"$\frac{$ {{7*7}} %{x}",
        "塗装 Müller",
    ]
    activities = [Activity(name, 2, {names[0]: 1, names[4]: 1}, planned=0) for name in names]
    problem = Problem(9, [Resource(names[0], 1), Resource(names[4], 1)], activities, name=names[1])
    return result_of(problem, {name: start for start, name in enumerate(names)})


@pytest.fixture(scope="session")
def large():
    """5,000 activities on 200 resources."""
    activities = [Activity(f"task {k}", 1 + k % 9, {f"crew {k % 200}": 1 + k % 3}) for k in range(5000)]
    problem = Problem(1010, [Resource(f"crew {k}", 2) for k in range(200)], activities)
    return result_of(problem, {f"task {k}": k // 5 for k in range(5000)})
