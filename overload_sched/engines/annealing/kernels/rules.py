"""How far the rules' primitives are from holding, kept up to date as the overload changes."""

from overload_sched.engines.annealing.layout import UNBOUNDED, Search
from overload_sched.engines.compiled.jit import kernel


@kernel
def tally_breach(s: Search, number: int) -> int:
    tally = s.tallies[number]
    return max(0, max(tally.total - tally.at_most, tally.at_least - tally.total))


@kernel
def rerun_automaton(s: Search, resource_number: int, number: int, index: int) -> None:
    """Runs on from a changed cost variable until the old run is met. A value with no transition takes the nearest."""
    resource = s.resources[resource_number]
    first = s.automata[number].first_step
    while index < resource.size:
        step = s.steps[first + index]
        value = s.variables[resource.first_variable + index].value
        following, miss = step.state, UNBOUNDED
        for k in range(s.states[step.state].first_transition, s.states[step.state].end_transition):
            distance = abs(s.transitions[k].value - value)
            if distance < miss:
                following, miss = s.transitions[k].state, distance
        if miss == UNBOUNDED:
            miss = 1
        index += 1
        if index == resource.size:
            miss += 1 - s.states[following].accepting
        s.now.broken_rules += miss - step.miss
        s.now.work += 4
        step.miss = miss
        if s.steps[first + index].state == following:
            break
        s.steps[first + index].state = following


@kernel
def remeasure_evenness(s: Search, number: int) -> None:
    even = s.evenness[number]
    whole = measure = 0
    for k in range(even.first_total, even.first_total + even.windows):
        whole += s.window_totals[k]
    for k in range(even.first_total, even.first_total + even.windows):
        total = s.window_totals[k]
        measure += even.windows * total * total if even.spread else abs(even.windows * total - whole)
    measure -= even.spread * whole * whole
    breach = max(0, (measure + even.windows - 1) // even.windows - even.limit)
    s.now.broken_rules += breach - even.breach
    s.now.work += even.windows
    even.breach, even.stale = breach, 0


@kernel
def change_variable(s: Search, resource_number: int, index: int, change: int) -> None:
    resource = s.resources[resource_number]
    variable = s.variables[resource.first_variable + index]
    old = variable.value
    new = variable.value = old + change
    for k in range(variable.first_term, variable.end_term):
        term = s.terms[k]
        scored = change if term.amount else int(term.low <= new <= term.high) - int(term.low <= old <= term.high)
        if scored:
            before = tally_breach(s, term.tally)
            s.tallies[term.tally].total += scored * term.weight
            s.now.broken_rules += tally_breach(s, term.tally) - before
    s.now.work += 2 + 2 * (variable.end_term - variable.first_term)
    for k in range(resource.first_automaton, resource.end_automaton):
        rerun_automaton(s, resource_number, k, index)
    for k in range(resource.first_evenness, resource.end_evenness):
        s.window_totals[s.evenness[k].first_total + index // s.evenness[k].window] += change
        s.evenness[k].stale = 1


@kernel
def tell_rules(s: Search, resource_number: int, first: int, end: int) -> None:
    """Passes on every change of overload in these periods."""
    resource = s.resources[resource_number]
    if resource.has_rules:
        bucket = resource.bucket
        for index in range(first, end):
            cell = resource.first_cell + index
            change = max(s.excess[cell], 0) - s.seen[cell]
            if change:
                s.seen[cell] += change
                change_variable(s, resource_number, index if bucket == 1 else index // bucket, change)
        s.now.work += end - first
