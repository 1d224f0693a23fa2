import pytest
from hypothesis import given
from hypothesis import strategies as st

from overload_sched.engines.native.kernel import HOLE_SPAN, ConflictError, OutOfTimeError, Propagator, Store

SPANS = st.tuples(st.integers(-2, 14), st.integers(-2, 14))


@given(st.lists(st.tuples(st.sampled_from(["remove", "remove", "restrict"]), SPANS), max_size=8), SPANS)
def test_a_domain_behaves_as_a_set_and_undo_restores_it(steps, asked):
    store = Store()
    variable, values, history = store.variable(0, 12), set(range(13)), []
    for operation, (first, last) in steps:
        history.append((store.mark(), sorted(values)))
        span = set(range(first, last + 1))
        values = values - span if operation == "remove" else values & span
        if not values:
            with pytest.raises(ConflictError):
                getattr(store, operation)(variable, first, last)
            break
        getattr(store, operation)(variable, first, last)
        assert list(store.values(variable)) == [value for value in range(-2, 15) if store.contains(variable, value)]
        assert set(store.values(variable)) == values
        assert (store.low[variable], store.high[variable]) == (min(values), max(values))
        assert store.meets(variable, *asked) == any(asked[0] <= value <= asked[1] for value in values)
    for mark, earlier in reversed(history):
        store.undo(mark)
        assert list(store.values(variable)) == earlier


def test_a_far_hole_takes_no_memory():
    store = Store()
    variable = store.variable(0, 1_000_000)
    store.remove(variable, 5, 6)
    store.remove(variable, 900_000, 900_001)
    assert not store.contains(variable, 5)
    assert store.holes[variable].bit_length() <= HOLE_SPAN


class Below(Propagator):
    def __init__(self, store, smaller, larger):
        self.store, self.smaller, self.larger = store, smaller, larger
        store.post(self, [smaller, larger])

    def propagate(self):
        self.store.set_min(self.larger, self.store.low[self.smaller] + 1)
        self.store.set_max(self.smaller, self.store.high[self.larger] - 1)


def test_propagation_reaches_a_fixed_point():
    store = Store()
    x, y, z = store.variables([0] * 3, [2] * 3)
    Below(store, y, z)
    Below(store, x, y)
    store.propagate()
    assert store.low == store.high == [0, 1, 2]


def test_the_clock_stops_a_propagation_that_creeps():
    looks = iter(range(1000))
    store = Store(lambda: next(looks) > 100)
    x, y = store.variables([0, 0], [10**12] * 2)
    Below(store, x, y)
    Below(store, y, x)
    with pytest.raises(OutOfTimeError):
        store.propagate()
