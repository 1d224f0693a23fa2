"""The price of a drag in words, in the goal's own terms."""

from typing import Any

from overload_sched.app import wording
from overload_sched.app.pricing import Price
from overload_sched.app.stage import Stage
from overload_sched.app.views.frame import Frame
from overload_sched.app.views.loads import work
from overload_sched.errors import plural
from overload_sched.plans.answers.count import people
from overload_sched.problem.wording import listed

_NOISE = 1e-9


def of(price: Price, stage: Stage, key: str) -> dict[str, Any]:
    timeline, frame, counted = stage.facts.timeline, Frame(stage), price.new.counted
    effects = [*_for_the_goal(price, stage), _overload(price, stage)]
    effects += [f"mends {plural(price.mended, 'breach', 'breaches')}"] * bool(price.mended)
    when = timeline.end(price.end) if price.start == price.end else timeline.stretch(price.start, price.end)
    tone = "worse" if price.change > _NOISE else "better" if price.change < -_NOISE else "same"
    loads = {
        each.name: {
            "total": price.new.overload[each.name],
            "load": frame.summed(each, counted.load[each.name]),
            "over": frame.summed(each, counted.overload[each.name]),
        }
        for each in stage.problem.resources
        if counted.load.get(each.name) != price.old.counted.load.get(each.name)
    }
    return {
        "by": price.start - stage.placement.starts[key],
        "at": [price.start, price.end],
        "text": " ".join([f"{when}: {listed(effects)}.", *price.cautions]),
        "verdict": "breaks" if price.broken else tone,
        "broken": wording.few(price.broken),
        "loads": loads,
    }


def _overload(price: Price, stage: Stage) -> str:
    facts, changes = stage.facts, price.overload
    change = sum(changes.values())
    effect = f"no change in {facts.excess}"
    if abs(change) > _NOISE:
        effect = f"{'adds' if change > 0 else 'saves'} {work(facts, abs(change))} of {facts.excess}"
    shares = [f"{name} {'+' if by > 0 else '−'}{work(facts, abs(by))}" for name, by in changes.items()]
    return effect + f" ({', '.join(shares)})" * (len(shares) > 1)


def _for_the_goal(price: Price, stage: Stage) -> list[str]:
    problem, words, change = stage.problem, stage.facts.words, price.change
    way = "more" if change > 0 else "less"
    if problem.goal == "overload" and stage.facts.said.is_plain:
        return []
    if problem.goal == "finish":
        ends = f"the plan finishes {'later' if change > 0 else 'earlier'}, {words.at} {words.end(price.new.end)}"
        return [ends if change else "no change in the finish"]
    if abs(change) <= _NOISE:
        subject = {"peak": "the extra hands", "smooth": "how even the load is"}.get(problem.goal, "cost")
        return [f"no change in {subject}"]
    if problem.goal == "money" or (problem.goal == "overload" and words.parts == 1):
        return [f"costs {wording.roughly(abs(change))} {way}"]
    if problem.goal == "overload":
        return [f"costs {abs(change) / max(float(stage.verdict.cost or 0), abs(change)):.1%} {way}"]
    return [f"the load is {'less' if change > 0 else 'more'} even"] * (problem.goal == "smooth") + _peaks(price, stage)


def _peaks(price: Price, stage: Stage) -> list[str]:
    problem, effects = stage.problem, []
    for each in (each for each in problem.resources if each.name in price.new.overload):
        if problem.goal == "peak":
            what, verdicts = "worst overload", (price.old.verdict, price.new.verdict)
            old, new = (stage.facts.words.load(each, max(k.overload[each.name])) for k in verdicts)
        else:
            what, verdicts = "peak", (price.old.counted, price.new.counted)
            old, new = (wording.roughly(people(problem, each, max(k.load[each.name]))) for k in verdicts)
        effects += [f"the {what} of {each.name} goes from {old} to {new}"] * (old != new)
    return effects
