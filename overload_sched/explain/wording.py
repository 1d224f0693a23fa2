"""A conflict in plain sentences and the user's names."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from overload_sched.errors import plural, quoted
from overload_sched.explain.parts import DATES, HORIZON, MOVES, Part
from overload_sched.problem.model.bending import Effort
from overload_sched.problem.model.choice import Choice
from overload_sched.problem.model.fields import Demand, height
from overload_sched.problem.model.figures import exact, figure
from overload_sched.problem.model.problem import Activity, Precedence, Problem, Resource
from overload_sched.problem.wording import Words, listed

_MOST_LISTED = 12  # more activities than this, with no dates or links, are a matter of volume
_MOST_SHOWN = 40


def in_words(problem: Problem, conflict: Collection[Part]) -> list[str]:
    parts, words = sorted(conflict), Words(problem)
    resources = [each for each in problem.resources if any(part.resource == each.name for part in parts)]
    names = [resource.name for resource in resources]
    activities = [part.number for part in parts if part.kind == "activity"]
    links = [_link(words, problem.precedences[part.number]) for part in parts if part.kind == "link"]
    dated = {part.number for part in parts if part.kind in DATES}
    if len(activities) > _MOST_LISTED and names and not links:
        sentences = [_volume(words, [problem.activities[number] for number in activities], names)]
        activities = sorted(dated)
    elif activities:
        sentences = []
    elif any(part.kind == "min" for part in parts):
        sentences = ["However the work is arranged, the load leaves its limits."]
    else:
        sentences = ["However the work is arranged, its overload breaks a rule."]
    facts = [_activity(problem, words, number, names, conflict) for number in activities]
    sentences += _cut(facts, "activity", "activities") + _cut(links, "link", "links")
    for resource in resources:
        sentences += _limits(problem, words, resource, parts)
    for name in (list(problem.budgets)[part.number] for part in parts if part.kind == "budget"):
        sentences.append(f"The budget {quoted(name)} is {problem.budgets[name]:,}.")
    if MOVES in conflict:
        sentences.append(f"At most {plural(problem.max_moves or 0, 'task')} may move.")
    if HORIZON in conflict:
        sentences.append(f"The {words.horizon} is {words.end(problem.horizon)}.")
    return sentences


def _limits(problem: Problem, words: Words, resource: Resource, parts: Sequence[Part]) -> Iterator[str]:
    name = quoted(resource.name)
    summed = f", summed over each {words.shift(0, resource.period).removeprefix('1 ')}" if resource.period > 1 else ""
    for field, limit in (("max", resource.max), ("min", resource.min)):
        if limit is not None and (field, 0, resource.name) in parts:
            yield f"{name} has a {field} of {words.capacity(limit)}{summed}."
    for part in parts:
        if part.kind == "rule" and part.resource == resource.name:
            rule = words.rule(problem.rules[part.number])
            yield f'{name} has an ideal of {words.capacity(resource.ideal)}{summed}, and the rule "{rule}".'


def _cut(sentences: list[str], noun: str, nouns: str) -> list[str]:
    hidden = len(sentences) - _MOST_SHOWN
    if hidden <= 1:
        return sentences
    return [*sentences[:_MOST_SHOWN], f"The conflict has {plural(hidden, f'more {noun}', f'more {nouns}')}."]


def _volume(words: Words, activities: Sequence[Activity], resources: Sequence[str]) -> str:
    own = {name: figure(sum(min(each.work(name)) for each in activities)) for name in resources}
    shared = figure(
        sum(
            choice.count * exact(choice.units) * min(duration for duration, _ in each.ways())
            for each in activities
            for choice in each.choices
        )
    )
    shared += figure(sum(exact(each.effort.amount) for each in activities if each.effort))
    amounts = [f"{words.work(work)} of {quoted(name)}" for name, work in own.items() if work or not shared]
    amounts += [f"{words.work(shared)} of those whom they choose from"] if shared else []
    return f"The work does not fit, however it is arranged: {len(activities):,} activities need {listed(amounts)}."


def _way(words: Words, duration: int, demand: Mapping[str, Demand], resources: Sequence[str]) -> str:
    needs = [
        f"{'up to ' * isinstance(demand[name], tuple)}{words.amount(height(demand[name]))} of {quoted(name)}"
        for name in resources
        if height(demand.get(name, 0))
    ]
    return words.length(duration) + (f" with {listed(needs)}" if needs else "")


def _effort(words: Words, effort: Effort) -> str:
    limit = "" if effort.most is None else f", with at most {words.amount(effort.most)} at once"
    return f"{words.work(effort.amount)} of {listed([quoted(name) for name in effort.among], 'or')}{limit}"


def _choice(words: Words, choice: Choice) -> str:
    names = [quoted(name) for name in choice.among]
    who = listed(names, "or") if choice.count == 1 else f"{choice.count} of {listed(names)}"
    return f"needs {who}" + (f" ({words.amount(choice.units)} each)" if choice.units != words.parts else "")


def _activity(problem: Problem, words: Words, number: int, resources: Sequence[str], conflict: Collection[Part]) -> str:
    activity = problem.activities[number]
    budgets = [name for k, name in enumerate(problem.budgets) if Part("budget", k) in conflict]
    ways = dict.fromkeys(
        (_effort(words, activity.effort) if activity.effort else _way(words, *way, resources))
        + "".join(f" for {figure(n):,} of {quoted(name)}" for name, n in activity.spent(k).items() if name in budgets)
        for k, way in enumerate(activity.ways())
    )
    facts = ["is a milestone" if activity.duration == 0 and not budgets else f"takes {listed(list(ways), 'or')}"]
    if activity.split and activity.split.pauses:
        facts.append(f"may have {plural(activity.split.pauses, 'pause')}")
    if activity.not_with:
        present = {problem.activities[part.number].name for part in conflict if part.kind == "activity"}
        apart = [words.task(name) for name in activity.not_with if name in present]
        facts += [f"may not overlap {listed(apart, 'or')}"] * bool(apart)
    facts += [*(_choice(words, choice) for choice in activity.choices), *words.times(activity)]
    if activity.start is not None and Part("start", number) in conflict:
        facts.append(f"is pinned to {words.start(activity.start)}")
    if activity.planned is not None and MOVES in conflict:
        facts.append(f"is planned to start {words.at} {words.start(activity.planned)}")
    if Part("release", number) in conflict:
        facts.append(f"cannot start before {words.start(activity.release)}")
    if activity.due is not None and Part("due", number) in conflict:
        facts.append(f"is due {words.at} {words.end(activity.due)}")
    return f"{words.task(activity.name)} {listed(facts)}."


def _link(words: Words, link: Precedence) -> str:
    target, source = words.points(link)
    when = "no earlier than"
    if link.lag:
        when += f" {words.length(abs(link.lag))} {'after' if link.lag > 0 else 'before'}"
    return f"{words.task(link.after)} must {target} {when} {source}{words.counted_in(link)}."
