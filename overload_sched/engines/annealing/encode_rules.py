"""Lays the rules' primitives out in the annealer's arrays."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from overload_sched.engines.annealing import layout
from overload_sched.engines.annealing.layout import UNBOUNDED
from overload_sched.engines.compiled.arrays import spans, table
from overload_sched.problem.model.primitives import Automaton, Evenness, Tally
from overload_sched.problem.numeric.indexed import Indexed, Resource


def tally_breaches(tallies: Any) -> int:
    return int(
        np.maximum(0, np.maximum(tallies["total"] - tallies["at_most"], tallies["at_least"] - tallies["total"])).sum()
    )


def encode_rules(indexed: Indexed) -> dict[str, Any]:
    """The resources, and the arrays of their rules as they stand with no overload."""
    given = indexed.resources
    first_variable, end_variable = spans([resource.size if resource.primitives else 0 for resource in given])
    tallies = [
        (number, each) for number, resource in enumerate(given) for each in resource.primitives if type(each) is Tally
    ]
    automata = [[(resource, each) for each in resource.primitives if isinstance(each, Automaton)] for resource in given]
    evenness = [[(resource, each) for each in resource.primitives if isinstance(each, Evenness)] for resource in given]
    resources = table(
        layout.RESOURCE,
        len(given),
        has_rules=[bool(resource.primitives) for resource in given],
        period=[resource.period for resource in given],
        bucket=[resource.bucket for resource in given],
        size=[resource.size for resource in given],
        first_variable=first_variable,
    )
    resources["first_automaton"], resources["end_automaton"] = spans(list(map(len, automata)))
    resources["first_evenness"], resources["end_evenness"] = spans(list(map(len, evenness)))
    return {
        "resources": resources,
        **_tallies(tallies, resources, int(end_variable.max(initial=0))),
        **_automata(list(chain(*automata))),
        **_evenness(list(chain(*evenness))),
    }


def _tallies(given: Sequence[tuple[int, Tally]], resources: Any, variable_count: int) -> dict[str, Any]:
    rows = [
        (
            resource,
            len(tally.indices),
            min(tally.indices, default=0),
            max(tally.indices, default=0),
            -UNBOUNDED if tally.at_least is None else tally.at_least,
            UNBOUNDED if tally.at_most is None else tally.at_most,
            tally.score.low,
            UNBOUNDED if tally.score.high is None else tally.score.high,
            tally.score.amount,
        )
        for resource, tally in given
    ]
    resource, length, first, last, at_least, at_most, low, high, amount = np.array(rows, np.int64).reshape(-1, 9).T
    owner = np.repeat(np.arange(len(given)), length)
    variable = np.fromiter(chain.from_iterable(tally.indices for _, tally in given), np.int64)
    variable += resources["first_variable"][resource][owner]
    weight = np.fromiter(chain.from_iterable(t.weights or [1] * len(t.indices) for _, t in given), np.int64)
    terms = table(
        layout.TERM, len(owner), tally=owner, weight=weight, low=low[owner], high=high[owner], amount=amount[owner]
    )
    bucket = (resources["bucket"] * resources["period"])[resource]
    tallies = table(layout.TALLY, len(given), at_least=at_least, at_most=at_most, first_slot=first * bucket)
    tallies["slots"] = (last - first + 1) * bucket
    np.add.at(tallies["total"], owner, weight * ((low <= 0) & (high >= 0) & (amount == 0))[owner])
    first_term, end_term = spans(np.bincount(variable, minlength=variable_count))
    variables = table(layout.VARIABLE, variable_count, first_term=first_term, end_term=end_term)
    return {"variables": variables, "terms": terms[np.argsort(variable, kind="stable")], "tallies": tallies}


def _automata(given: Sequence[tuple[Resource, Automaton]]) -> dict[str, Any]:
    first_steps, steps, states, transitions = [], [], [], []  # type: ignore[var-annotated]
    for resource, automaton in given:
        base = len(states)
        moves = _live_moves(automaton)
        for state, leaving in enumerate(moves):
            states.append((state in automaton.accept, len(transitions), len(transitions) + len(leaving)))
            transitions += [(value, base + to) for value, to in leaving]
        first_steps.append((len(steps),))
        state = automaton.start
        for index in range(resource.size):  # the run on all zeros, as the kernel would make it
            miss, following = moves[state][0] if moves[state] else (1, state)
            steps.append((base + state, miss + (index == resource.size - 1 and following not in automaton.accept)))
            state = following
        steps.append((base + state, 0))
    return {
        "automata": np.array(first_steps, layout.AUTOMATON),
        "steps": np.array(steps, layout.STEP),
        "states": np.array(states, layout.STATE),
        "transitions": np.array(transitions, layout.TRANSITION),
    }


def _live_moves(automaton: Automaton) -> list[list[tuple[int, int]]]:
    """Each state's (value, next) pairs, without those into a trap: so a breach shows where it happens."""
    sources: list[list[int]] = [[] for _ in range(automaton.states)]
    for state, _, to in automaton.transitions:
        sources[to].append(state)
    live, frontier = set(automaton.accept), list(automaton.accept)
    while frontier:
        found = set(sources[frontier.pop()]) - live
        live |= found
        frontier += found
    moves: list[list[tuple[int, int]]] = [[] for _ in sources]
    for state, value, to in sorted(automaton.transitions):
        if to in live:
            moves[state].append((value, to))
    return moves


def _evenness(given: Sequence[tuple[Resource, Evenness]]) -> dict[str, Any]:
    windows = [-(-resource.size // each.window) for resource, each in given]
    evenness = table(
        layout.EVENNESS,
        len(given),
        window=[each.window for _, each in given],
        windows=windows,
        first_total=spans(windows)[0],
        spread=[each.measure == "spread" for _, each in given],
        limit=[each.limit for _, each in given],
    )
    return {"evenness": evenness, "window_totals": np.zeros(sum(windows), np.int64)}
