from dataclasses import replace

import pytest

from overload_sched import Activity, InputError, Mode, Precedence, Problem, Resource, check, rules, solve

CREW = Resource("crew", 2, 4)
PAIR = Problem(6, [CREW], [Activity("a", 3, {"crew": 2}), Activity("b", 2, {"crew": 2})])


def test_cost_is_the_weighted_penalty_of_the_overload():
    priced = replace(PAIR, resources=[replace(CREW, penalty="quadratic", weight=[1, 1, 5, 1, 1, 1])])
    verdict = check(priced, {"a": 0, "b": 1})
    assert verdict.valid
    assert verdict.load == {"crew": [2, 4, 4, 0, 0, 0]}
    assert verdict.overload == {"crew": [0, 2, 2, 0, 0, 0]}
    assert verdict.cost == 4 + 5 * 4


def test_soft_terms_are_priced_and_broken_down():
    problem = Problem(
        8,
        [CREW],
        [Activity("a", 3, due=2, late_cost=10), Activity("b", modes=[Mode(1), Mode(4)], planned=0, move_cost=100)],
        [Precedence("a", "b", lag=1, cost=1000)],
        deadline=5,
        late_cost=7,
    )
    verdict = check(problem, {"a": 1, "b": 3}, {"b": 1})
    assert verdict.valid
    assert verdict.breakdown == {"overload": {"crew": 0}, "late": 20, "moved": 300, "precedences": 2000, "deadline": 14}
    assert verdict.cost == 2334


@pytest.mark.parametrize(("kind", "first_start"), [("FS", 4), ("SS", 1), ("FF", 2), ("SF", -1)])
def test_each_link_type_ties_its_own_points(kind, first_start):
    problem = replace(PAIR, horizon=12, precedences=[Precedence("a", "b", kind, lag=1)])
    assert check(problem, {"a": 3, "b": 3 + first_start}).valid
    assert "1 too early" in check(problem, {"a": 3, "b": 2 + first_start}).breaches[0]


def test_rules_see_buckets():
    problem = replace(PAIR, resources=[replace(CREW, bucket=2)], rules=[rules.AtMostOverloaded(3, 1)])
    assert check(problem, {"a": 0, "b": 0}).valid
    assert "buckets 0 to 2" in check(problem, {"a": 0, "b": 1}).breaches[0]


def test_every_breach_is_listed():
    activities = [Activity("a", 3, {"crew": 3}, release=5), Activity("b", 2, {"crew": 2}, due=3, start=0)]
    breaches = check(Problem(6, [CREW], activities), {"a": 4, "b": 4, "bb": 0}).breaches
    expected = [
        "not in the problem",
        "before its release",
        "past the horizon",
        "pinned",
        "due at 3",
        "slot 4",
        "slot 5",
    ]
    assert len(breaches) == len(expected)
    assert all(words in breach for words, breach in zip(expected, breaches, strict=True))


@pytest.mark.parametrize("starts", [{"a": 0}, {"a": 0, "b": 1.5}, {"a": 0, "b": True}, {"a": 0, "b": "1"}])
def test_a_schedule_without_a_usable_start_has_no_cost(starts):
    verdict = check(PAIR, starts)
    assert not verdict
    assert verdict.cost is None


def test_a_result_its_table_and_a_series_get_the_same_verdict():
    jobs = [Activity("a", 2, choices=[{"from": ["Ann", "Bo"]}]), Activity("b", 9, skip_cost=2), Activity("c", 1)]
    problem = Problem(3, [Resource("Ann", 0), Resource("Bo", 0.5)], jobs)
    result = solve(problem, engine="native")
    table = result.schedule()
    verdicts = [
        check(problem, result),
        check(problem, table),
        check(problem, table.set_index("activity").start, chosen=result.chosen),
    ]
    assert [(each.valid, each.cost) for each in verdicts] == [(True, 3)] * 3
    assert solve(problem, engine="native", warm_start=table, on_improvement=lambda _: True).chosen == {"a": [["Bo"]]}
    with pytest.raises(InputError, match="starts: must be a Result, or starts by name, not list"):
        check(problem, [0, 0])


@pytest.mark.parametrize(
    ("chosen", "skipped", "breach"),
    [
        ({}, [], '"a" has 1 choice, and none is made.'),
        ({"a": [["Ann"]]}, [], '"a" needs 2 of "Ann, Bo", and has 1.'),
        ({"a": [["Ann", "Ann"]]}, [], '"a" is given to "Ann" twice.'),
        ({"a": [["Ann", "Cy"]]}, [], '"a" is given to "Cy", who is not among "Ann, Bo".'),
        ({"a": [["Ann", "Bo"]]}, ["a"], '"a" is left out, but may not be.'),
    ],
)
def test_a_wrong_team_or_omission_is_a_breach(chosen, skipped, breach):
    job = Activity("a", 2, choices=[{"from": ["Ann", "Bo"], "count": 2}])
    problem = Problem(3, [Resource(name, 1) for name in ("Ann", "Bo", "Cy")], [job])
    assert check(problem, {"a": 0}, chosen=chosen, skipped=skipped).breaches == (breach,)
