import signal

import pytest
from ortools.sat.python import cp_model

from overload_sched import InputError, rules
from overload_sched.cpsat import add_hints, add_soft_cumulative, add_soft_cumulative_sum, drop_in


def jobs(model, durations, horizon=12):
    """With a variable for each end, as many users write them."""
    points = [[model.new_int_var(0, horizon, "") for _ in "se"] for _ in durations]
    return [model.new_interval_var(start, size, end, "") for (start, end), size in zip(points, durations, strict=True)]


def objective(model, **parameters):
    solver = cp_model.CpSolver()
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


@pytest.mark.parametrize("encoding", ["counts", "runs", "filler"])
def test_the_hint_is_an_optimal_solution_of_a_model_that_is_all_understood(encoding, monkeypatch):
    monkeypatch.setattr(drop_in, "_encoding", lambda _: encoding)
    model = cp_model.CpModel()
    a, b, c, d, e = intervals = jobs(model, [4, 3, 5, 2, 4])
    setup = model.new_fixed_size_interval_var(c.start_expr() + 1, 2, "")
    crew = add_soft_cumulative_sum(model, intervals, [2, 3, 2, 3, 2], ideal=3, maximum=6, horizon=12)
    crane = add_soft_cumulative_sum(model, [a, setup, e], [2, 2, 2], ideal=[2] * 5 + [1] * 6, penalty="quadratic")
    crew.add_rules(rules.MaxConsecutive(3))
    gate = model.new_int_var(0, 99, "")
    model.add(gate >= a.end_expr())
    model.add(b.start_expr() >= gate + 1)
    model.add(d.start_expr() >= 3)
    model.add_no_overlap([c, d])
    model.add_cumulative([b, e, model.new_fixed_size_interval_var(0, 2, "")], [2, 2, 2], 3)
    model.minimize(crew.cost + 5 * crane.cost)
    assert add_hints(model, [crew, crane], time_limit=30, workers=1)
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)
    assert objective(model, fix_variables_to_their_hinted_value=True) == objective(model) > 0


def test_what_it_does_not_understand_is_completed_by_cp_sat_or_left_open():
    model = cp_model.CpModel()
    a, b = jobs(model, [4, 4], horizon=8)
    spare = model.new_optional_fixed_size_interval_var(model.new_int_var(0, 6, ""), 2, model.new_bool_var(""), "")
    soft = add_soft_cumulative(model, [a, b, spare], [2, 2, 1], ideal=2, maximum=4)
    assert add_hints(model, soft, workers=1)
    model.add(2 * a.start_expr() == b.start_expr())
    with pytest.warns(UserWarning, match="1 interval that may be absent.*1 constraint of a kind"):
        assert not add_hints(model, soft, workers=1)
    assert sorted(model.proto.solution_hint.values) == [0, 4]
    model.add(a.end_expr() <= 3)
    with pytest.warns(UserWarning, match="has no schedule"):
        assert not add_hints(model, soft, workers=1)


def test_a_constraint_of_another_model_is_refused():
    model = cp_model.CpModel()
    soft = add_soft_cumulative(model, jobs(model, [2]), [1], ideal=1)
    with pytest.raises(InputError, match="constraints: must be what"):
        add_hints(cp_model.CpModel(), soft)


@pytest.mark.parametrize("style", ["one start", "own starts", "one literal"])
def test_an_operation_on_either_of_two_machines_is_understood(style):
    model, machines, horizon = cp_model.CpModel(), ([], []), 16
    for job in range(3):
        reached = 0
        for sizes in [(2 + job, 3), (3, 2 + job % 2)]:
            start, size, end = (model.new_int_var(0, horizon, "") for _ in range(3))
            first = model.new_bool_var("")
            literals = [first, ~first if style == "one literal" else model.new_bool_var("")]
            if style != "one literal":
                model.add_exactly_one(literals) if job else model.add(sum(literals) == 1)
            if style == "own starts":
                model.new_interval_var(start, size, end, "")
            for machine, length, literal in zip(machines, sizes, literals, strict=True):
                if style == "own starts":
                    own = model.new_int_var(0, horizon, "")
                    model.add(start == own).only_enforce_if(literal)
                    model.add(size == length).only_enforce_if(literal)
                    machine.append(model.new_optional_fixed_size_interval_var(own, length, literal, ""))
                else:
                    machine.append(model.new_optional_interval_var(start, length, end, literal, ""))
            model.add(start >= reached)
            reached = end
    for machine in machines:
        model.add_no_overlap(machine)
    power = add_soft_cumulative_sum(model, [*machines[0], *machines[1]], [3] * 6 + [4] * 6, ideal=3, horizon=horizon)
    model.minimize(power.cost)
    assert add_hints(model, power, time_limit=30, workers=1)
    assert objective(model, fix_variables_to_their_hinted_value=True) == objective(model) > 0


def test_a_crew_that_the_model_chooses_is_hinted_and_ctrl_c_still_raises():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # any other solver of CP-SAT takes it away
    model = cp_model.CpModel()
    crew = model.new_int_var(1, 9, "")
    soft = add_soft_cumulative_sum(model, jobs(model, [4] * 6), [2] * 6, ideal=crew, maximum=crew + 1, horizon=12)
    model.minimize(5 * crew + soft.cost)
    assert add_hints(model, soft, time_limit=30, workers=1)
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
    assert objective(model, fix_variables_to_their_hinted_value=True, catch_sigint_signal=False) == 20
