import pytest

from overload_sched import rules
from overload_sched.problem.calendar import Calendar
from overload_sched.problem.model import Activity, Precedence, Problem, Resource
from overload_sched.problem.result import Result
from overload_sched.solving.board import Board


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
