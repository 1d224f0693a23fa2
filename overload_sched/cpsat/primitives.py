"""The three primitives that rules lower to, as constraints on cost variables."""

from math import isqrt

from overload_sched.cpsat.expressions import Expression, total
from overload_sched.cpsat.levels import Levels
from overload_sched.problem.model.primitives import Automaton, Evenness, Primitive, Score, Tally, windows


def post(costs: Levels, primitive: Primitive) -> None:
    if isinstance(primitive, Tally):
        _tally_is_in_range(costs, primitive)
    elif costs.lows == costs.highs:
        costs.model.add(primitive.holds(costs.lows))
    elif isinstance(primitive, Automaton):
        _automaton_accepts(costs, primitive)
    else:
        _totals_are_even(costs, primitive)


def _scored(costs: Levels, index: int, score: Score) -> Expression:
    if score.amount:
        return costs.values[index]
    if score.high is None:
        return costs.above(index, score.low - 1)
    return costs.above(index, score.low - 1) - costs.above(index, score.high) if score.low <= score.high else 0


def _tally_is_in_range(costs: Levels, tally: Tally) -> None:
    if all(costs.lows[index] == costs.highs[index] for index in tally.indices):
        if not tally.holds(costs.lows):
            costs.model.add(False)
        return
    scored = total([int(weight) * _scored(costs, index, tally.score) for index, weight in tally.terms()])
    if tally.at_most is not None:
        costs.model.add(scored <= int(tally.at_most))
    if tally.at_least is not None:
        costs.model.add(scored >= int(tally.at_least))


def _automaton_accepts(costs: Levels, automaton: Automaton) -> None:
    highest = max(costs.highs)
    transitions = [move for move in automaton.transitions if move[1] <= highest]
    if transitions and automaton.accept:
        costs.model.add_automaton(costs.values, automaton.start, automaton.accept, transitions)
    else:
        costs.model.add(False)


def _totals_are_even(costs: Levels, evenness: Evenness) -> None:
    """Works from the mean rounded down and its remainder, which keeps every figure small."""
    model, limit = costs.model, evenness.limit
    spans = list(windows(len(costs.values), evenness.window))
    count = len(spans)
    totals = [total([costs.values[index] for index in span]) for span in spans]
    highest = max(sum(costs.highs[index] for index in span) for span in spans)
    mean, remainder = model.new_int_var(0, highest, ""), model.new_int_var(0, count - 1, "")
    model.add(total(totals) == count * mean + remainder)
    farthest = min(highest, 1 + (limit if evenness.measure == "deviation" else isqrt(limit)))
    offsets = [model.new_int_var(-farthest, farthest, "") for _ in totals]
    for offset, each in zip(offsets, totals, strict=True):
        model.add(offset == each - mean)

    if evenness.measure == "deviation":
        # The distances above the mean add up to those below it, so one side is half the deviation.
        excesses = [model.new_int_var(0, min(count * farthest, count * limit // 2), "") for _ in totals]
        for excess, offset in zip(excesses, offsets, strict=True):
            model.add(excess >= count * offset - remainder)
        model.add(total([*excesses]) <= count * limit // 2)
    else:
        squares = [model.new_int_var(0, farthest**2, "") for _ in totals]
        for square, offset in zip(squares, offsets, strict=True):
            model.add_multiplication_equality(square, offset, offset)
        summed, correction = model.new_int_var(0, limit + count, ""), model.new_int_var(0, count**2, "")
        model.add(summed == total([*squares]))
        model.add_multiplication_equality(correction, remainder, remainder)
        model.add(count * summed - correction <= count * limit)
