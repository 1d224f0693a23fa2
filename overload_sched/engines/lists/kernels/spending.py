"""Modes within the budgets."""

from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.lists.layout import NONE, Lists

_SAMPLES = 10  # changes of mode, of which the best is taken
_REPAIRS = 4  # for each task


@kernel
def below(s: Lists, count: int) -> int:
    s.now.random = s.now.random * 6364136223846793005 + 1442695040888963407
    return (((s.now.random >> 32) & (2**32 - 1)) * count) >> 32


@kernel
def excess_with(s: Lists, old: int, new: int) -> int:
    """What would lie past the budgets with one mode in place of another."""
    count, excess = s.now.budget_count, 0
    for budget in range(count):
        excess += max(0, s.overspent[budget] + s.spends[new * count + budget] - s.spends[old * count + budget])
    return excess


@kernel
def thrift(s: Lists, old: int, new: int) -> float:
    """The share of the budgets that the new mode saves."""
    count, saved = s.now.budget_count, 0.0
    for budget in range(count):
        saved += (s.spends[old * count + budget] - s.spends[new * count + budget]) / (1.0 + s.budgets[budget])
    return saved


@kernel
def change_mode(s: Lists, number: int, mode: int) -> None:
    count, task = s.now.budget_count, s.tasks[number]
    for budget in range(count):
        s.overspent[budget] += s.spends[mode * count + budget] - s.spends[task.mode * count + budget]
    task.mode = mode


@kernel
def repair(s: Lists) -> None:
    """Counts what the modes spend, and changes those that save most for the time that they add, until it fits."""
    now = s.now
    for budget in range(now.budget_count):
        s.overspent[budget] = -s.budgets[budget]
        for number in range(now.task_count):
            s.overspent[budget] += s.spends[s.tasks[number].mode * now.budget_count + budget]
    now.work += now.budget_count * now.task_count
    for _ in range(_REPAIRS * now.task_count):
        excess = excess_with(s, 0, 0)
        if not excess:
            return
        chosen = chosen_mode = NONE
        best = -1e-9
        for _sample in range(_SAMPLES):
            number = below(s, now.task_count)
            task = s.tasks[number]
            mode = task.first_mode + below(s, task.end_mode - task.first_mode)
            longer = max(0, s.modes[mode].duration - s.modes[task.mode].duration)
            worth = (excess - excess_with(s, task.mode, mode)) / (1.0 + longer)
            if worth > best:
                chosen, chosen_mode = number, mode
            best = max(best, worth)
        if chosen != NONE:
            change_mode(s, chosen, chosen_mode)
        now.work += 12 * _SAMPLES
