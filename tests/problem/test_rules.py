import random
from dataclasses import dataclass
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import InputError, Problem, Resource, rules
from tests.strategies import random_rule


def holds(rule, costs):
    return not list(rule.breaches(costs))


@pytest.mark.parametrize(
    ("rule", "kept", "broken"),
    [
        (rules.AtMostOverloaded(3, 1), [0, 0, 1, 1, 0], [1, 0, 1, 0, 0]),
        (rules.AtMostOverloaded(3, 1, step=1), [1, 0, 0, 1, 0], [0, 0, 1, 1, 0]),
        (rules.AtMostOverloaded(3, 1, above=1), [1, 1, 4], [2, 0, 2]),
        (rules.MaxTotal(2, 3), [1, 2, 2, 1, 3], [0, 0, 0, 0, 4]),
        (rules.Cardinality(3, {0: (2, 3)}), [0, 1, 0, 5], [0, 1, 0, 5, 5]),
        (rules.Cardinality(2, {"1": [0, 1]}), [1, 2], [1, 1]),
        (rules.NotAcrossBoundary(2), [1, 1, 0, 1], [0, 1, 1, 0]),
        (rules.Excludes([0, 1], [3]), [1, 1, 1, 0], [0, 1, 0, 1]),
        (rules.MaxConsecutive(2), [1, 1, 0, 1, 1], [0, 1, 1, 1]),
        (rules.RestAfter(2), [1, 1, 0, 0, 1, 0], [1, 0, 1]),
        (rules.Smooth(1), [3, 2, 2, 3], [0, 2]),
        (rules.Pattern("a", ["a"], [("a", 0, "a"), ("a", 1, "b"), ("b", 0, "a")]), [1, 0, 0], [0, 0, 1]),
        (rules.Balance(2, "deviation", 2), [1, 2, 1, 0], [2, 2, 1, 0]),
        (rules.Balance(1, "spread", 2), [0, 2], [0, 3]),
    ],
)
def test_a_rule_means_what_the_reference_says(rule, kept, broken):
    assert holds(rule, kept)
    assert not holds(rule, broken)


@settings(max_examples=300)
@given(st.integers(0, 2**32), st.integers(1, 5))
def test_a_lowering_holds_exactly_when_its_rule_does(seed, size):
    rule = random_rule(random.Random(seed), size)
    primitives, looser = list(rule.lower(size)), rule.loosened()
    for costs in product(range(3), repeat=size):
        assert all(primitive.holds(costs) for primitive in primitives) == holds(rule, costs), (rule, costs)
        if looser and holds(rule, costs):
            assert holds(looser, costs)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"type": "max_total", "window": 0, "total": 1}, "window: must be at least 1, not 0"),
        ({"type": "smoth", "max_change": 1}, 'Did you mean "smooth"'),
        ({"type": "smooth", "max_chang": 1}, 'Did you mean "max_change"'),
        ({"type": "smooth", "max_change": 1, "resource": "crow"}, 'Did you mean "crew"'),
        ({"type": "excludes", "first": [9], "second": [0]}, "first: 9 is past the last cost variable"),
        ({"type": "cardinality", "window": 2, "counts": {"0": [2, 1]}}, "the least, 2, is above the most"),
        ({"type": "cardinality", "window": 2, "counts": {"x": [0, 1]}}, "must be a whole number"),
        ({"type": "balance", "window": 2, "measure": "mean", "limit": 1}, 'measure: must be "deviation" or'),
        ({"type": "pattern", "start": 0, "accept": [], "transitions": []}, "accept: must list at least one"),
        ({"window": 2}, "type: is missing"),
    ],
)
def test_a_senseless_rule_is_refused_by_name(rule, words):
    with pytest.raises(InputError, match=words):
        Problem(4, [Resource("crew", 1)], [], rules=[rule])


def test_a_rule_of_ones_own_is_refused_if_it_reads_past_the_end():
    @dataclass(frozen=True)
    class Late(rules.Rule):
        def lower(self, size):
            yield rules.Tally([size], at_most=0)

    with pytest.raises(InputError, match="reads past the 4 cost variables"):
        Problem(4, [Resource("crew", 1)], [], rules=[Late()])
