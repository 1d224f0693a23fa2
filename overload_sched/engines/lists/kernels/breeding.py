"""A population of schedules. A child keeps one parent's order within a stretch of time, and the other's around it.

It is then justified: placed as late as it can be in the order of its ends, and as early again (Valls and others,
2005). The crossing follows Debels and Vanhoucke (2007).
"""

from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.lists.kernels.placing import place_all
from overload_sched.engines.lists.kernels.spending import below, repair
from overload_sched.engines.lists.layout import FINE, LARGEST_POPULATION, NONE, Lists


@kernel
def hire(s: Lists, number: int, level: int) -> None:
    each = s.hires[number]
    level = max(0, min(each.most, level))
    if level != each.level:
        s.words[each.word].extra += (level - each.level) * each.unit
        each.level, s.now.dirty = level, s.now.span


@kernel
def forward_from_late(s: Lists, slack: int) -> None:
    for number in range(s.now.task_count):
        task = s.tasks[number]
        s.late_ends[number], task.key = task.end - slack, FINE * task.start + below(s, FINE)
    place_all(s, False, 0, 0)


@kernel
def justify(s: Lists) -> None:
    for number in range(s.now.task_count):
        s.tasks[number].key = below(s, FINE) - FINE * s.tasks[number].end
    place_all(s, True, s.now.finish, s.now.overrun)
    forward_from_late(s, 0)


@kernel
def make_random(s: Lists) -> None:
    """Urgent tasks come first, more or less."""
    now = s.now
    noise = 1 + below(s, 1 + FINE * (s.members[0].finish if s.now.filled else 0) // 3)
    for number in range(now.task_count):
        task = s.tasks[number]
        task.key = FINE * task.latest + below(s, noise)
        task.mode = task.first_mode + below(s, task.end_mode - task.first_mode) * (now.filled % 2)
        if now.has_favourites and below(s, 8 * (1 + now.filled % 4)):
            task.mode = task.favourite
    for number in range(now.hire_count):
        best = s.levels[LARGEST_POPULATION * now.hire_count + number]
        hire(s, number, best + below(s, 3 + best // 4) - 1 - best // 8)
    repair(s)
    place_all(s, False, 0, 0)
    justify(s)


@kernel
def inherit(s: Lists, member: int, number: int) -> None:
    task = s.tasks[number]
    task.mode = s.genes[member * s.now.task_count + number].mode
    for k in range(task.first_assignment, task.end_assignment):
        s.assignments[k].use = s.teams[member * s.now.assignment_count + k]


@kernel
def mutate(s: Lists, finish: int) -> None:
    now = s.now
    for _ in range(below(s, 4)):
        task = s.tasks[below(s, now.task_count)]
        task.key += FINE * (below(s, 1 + finish // 3) - finish // 6)
        task.mode = task.first_mode + below(s, task.end_mode - task.first_mode)
    for _ in range(below(s, 3) if now.has_modes else 0):
        task = s.tasks[below(s, now.task_count)]
        task.mode = task.first_mode + below(s, task.end_mode - task.first_mode)
        if now.has_favourites and below(s, 2):
            task.mode = task.favourite
    for change in range(-1, below(s, 5) - 2 if now.hire_count else -1):
        number = below(s, now.hire_count)
        size = 1 + below(s, 1 + below(s, 2 + s.hires[number].level // 8))
        hire(s, number, s.hires[number].level + (size if change == 0 or below(s, 4) == 0 else -size))


@kernel
def make_child(s: Lists) -> None:
    now, count = s.now, s.now.task_count
    one, rival, other = below(s, now.size), below(s, now.size), below(s, now.size)
    one = one if s.members[one].score <= s.members[rival].score else rival
    finish, back = s.members[one].finish, below(s, 2) == 1
    length = finish // 8 + below(s, 1 + 3 * finish // 4)
    first = below(s, 1 + finish) - length // 2
    for number in range(count):
        own, theirs = s.genes[one * count + number], s.genes[other * count + number]
        at, moment = (own.late_end, theirs.late_end) if back else (own.start, theirs.start)
        outside = int(at > first + length) - int(at < first)
        key = FINE * (moment + outside * finish if outside else at) + below(s, FINE)
        s.tasks[number].key = -key if back else key
        if now.has_modes or now.assignment_count:
            inherit(s, other if outside else one, number)
    for number in range(now.hire_count):
        hire(s, number, s.levels[one * now.hire_count + number])
    mutate(s, finish)
    repair(s)
    if back:
        slack = finish // 8
        place_all(s, True, finish + slack, s.members[one].overrun + slack)
        forward_from_late(s, slack)
    else:
        place_all(s, False, 0, 0)
    justify(s)


@kernel
def score(s: Lists) -> int:
    now = s.now
    total = now.overrun_cost * now.overrun + now.finish_cost * now.finish
    for number in range(now.hire_count):
        total += s.hires[number].cost * s.hires[number].level
    return total


@kernel
def store(s: Lists, member: int) -> None:
    now, kept = s.now, s.members[member]
    kept.score, kept.finish, kept.overrun = score(s), now.finish, now.overrun
    for number in range(now.task_count):
        gene, task = s.genes[member * now.task_count + number], s.tasks[number]
        gene.start, gene.late_end, gene.mode = task.start, s.late_ends[number], task.mode
    for k in range(now.assignment_count):
        s.teams[member * now.assignment_count + k] = s.assignments[k].use
    for k in range(now.hire_count):
        s.levels[member * now.hire_count + k] = s.hires[k].level


@kernel
def is_twin(s: Lists, member: int, limit: int) -> bool:
    distance, number, count = 0, 0, s.now.task_count
    while number < count and distance <= limit:
        distance += abs(s.genes[member * count + number].start - s.tasks[number].start)
        number += 1
    s.now.work += 4 + number
    return distance <= limit


@kernel
def admit(s: Lists) -> None:
    """A child replaces its near twins if none is better, or else the worst."""
    now, worst, twin, own = s.now, 0, NONE, score(s)
    for member in range(now.size):
        worst = member if s.members[member].score >= s.members[worst].score else worst
    now.work += now.size
    if own > s.members[worst].score:
        return
    limit = int(now.crowding * now.task_count * now.finish)
    for member in range(now.size):
        if is_twin(s, member, limit):
            if s.members[member].score < own:
                return
            twin = member
    store(s, worst if twin == NONE else twin)


@kernel
def breed(s: Lists) -> None:
    now, best = s.now, s.members[LARGEST_POPULATION]
    while now.work < now.work_limit and (best.overrun > 0 or best.score > now.target):
        if now.filled < now.size:
            make_random(s)
        else:
            make_child(s)
        if now.stop:  # in the middle of a list
            return
        if now.filled < now.size:
            store(s, now.filled)
            now.filled += 1
        else:
            admit(s)
        now.children += 1
        if now.overrun < best.overrun or (now.overrun == best.overrun and score(s) < best.score):
            store(s, LARGEST_POPULATION)
