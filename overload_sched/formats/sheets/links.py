"""Predecessors and successors, such as "6SS+2 days", and what a link to a summary row means for its tasks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.draft import Draft
from overload_sched.formats.sheets.cells import Scale, folded, integer, number
from overload_sched.formats.sheets.columns import few
from overload_sched.formats.sheets.outline import Directory, Task
from overload_sched.problem import limits

# As MS Project spells them in English, German, French and Spanish.
_TYPES = {
    spelling: kind
    for kind, spellings in {"FS": "FS EA FD FC", "SS": "SS AA DD CC", "FF": "FF EE", "SF": "SF AE DF CF"}.items()
    for spelling in spellings.split()
}
_COST = re.compile(r" ?\(cost (\d{1,30})\)$", re.IGNORECASE)
_LAG = re.compile(
    r"(?: ?([-+−]) ?|(?<=: [FS]{2}) )([\d.,]{1,30} ?(?:[^\W\d_]{1,20}|%)?)\.?\??$"
)  # Primavera omits the plus
_TYPE = re.compile(rf"(?:(?<=\d)|[ :] ?)({'|'.join(_TYPES)})$", re.IGNORECASE)
_SEPARATOR = re.compile(r"([;\n]|,(?!\d{1,2} ?(?:d|days?|h|hrs?|hours?|w|wks?|weeks?|Tage?|Std|jours?)\b))")
_COMMAS_IN_A_NAME = 5


@dataclass(frozen=True)
class Link:
    before: Task
    after: Task
    place: str = field(compare=False)
    type: str = "FS"
    lag: int = 0
    cost: int | None = None


def read_links(tasks: Sequence[Task], directory: Directory, scale: Scale) -> list[Link]:
    """A link that stands in both columns counts once."""
    links = [link for task in tasks for link in _links_in(task, "predecessors", directory, scale)]
    stated = set(links)
    mirrored = (link for task in tasks for link in _links_in(task, "successors", directory, scale))
    return links + [link for link in mirrored if link not in stated]


def _links_in(task: Task, role: str, directory: Directory, scale: Scale) -> Iterator[Link]:
    text = task.row.text(role)
    if not text:
        return
    place = task.row.place(role)
    try:
        for other, kind, lag, cost in _references(text, directory, task, role):
            before, after = (other, task) if role == "predecessors" else (task, other)
            yield Link(before, after, place, kind, _lag(lag, before, scale), cost)
    except InputError as error:
        raise InputError(error.cause, place) from None


Reference = tuple[Task, str, str, int | None]  # with the type, the lag as typed, and the cost


def _references(text: str, directory: Directory, task: Task, role: str) -> Iterator[Reference]:
    pieces = _SEPARATOR.split(text)  # the separators stand at the odd indices
    first = 0
    while first < len(pieces):
        # A name may hold commas, so the longest run of pieces that means something wins.
        for last in range(min(first + 2 * _COMMAS_IN_A_NAME, len(pieces) - 1), first - 1, -2):
            item = "".join(pieces[first : last + 1]).strip()
            if found := _reference(item, directory):
                yield found
                first = last
                break
        else:
            spaced = [_reference(word, directory) for word in item.split()]
            if all(spaced):
                yield from filter(None, spaced)
            elif folded(text) not in ("", "na", "none") or text.startswith("#"):
                verb = "follows" if role == "predecessors" else "precedes"
                raise InputError(f"{quoted(task.name)} {verb} {directory.missing(_without_link(item))}")
        first += 2


def _without_link(item: str) -> str:
    bare = _TYPE.sub("", _LAG.sub("", item[: limits.NAME_LENGTH]))
    return bare if bare.isdecimal() else item


def _reference(item: str, directory: Directory) -> Reference | None:
    """Takes off the cost, the lag and the type in turn, until what is left is a task."""
    if not item or len(item) > 2 * limits.NAME_LENGTH:
        return None
    kind, lag, cost = "FS", "", None
    if not (task := directory.find(item)) and (match := _COST.search(item)):
        cost, task = integer(match[1]), directory.find(item := item[: match.start()])
    if not task and (match := _LAG.search(item)):
        lag, task = (match[1] or "+") + match[2], directory.find(item := item[: match.start()])
        if task and match[1] == "-" and item.isdecimal() and match[2].isdecimal():
            raise InputError(f"{quoted(item + lag)} may be a range or a lead. List each task, or write {item}FS{lag}")
    if not task and (match := _TYPE.search(item)):
        kind, task = _TYPES.get(match[1].upper(), ""), directory.find(item[: match.start()])
    return (task, kind, lag, cost) if task and kind else None


def _lag(text: str, before: Task, scale: Scale) -> int:
    if not text.endswith("%"):
        return scale.slots(text, -limits.MAGNITUDE) if text else 0
    if "duration" not in before.fields:
        raise InputError(f"the lag {quoted(text)} is a share of {quoted(before.name)}, which has no one duration")
    lag = number(text[:-1]) * int(before.fields["duration"]) / 100
    if lag.denominator != 1:
        scale.rounded.append(text)
    return ceil(lag)


def add_links(links: Sequence[Link], draft: Draft) -> None:
    """A summary's links go to each of its tasks."""
    precedences: list[dict[str, Any]] = draft.data.setdefault("precedences", [])
    stricter = []
    for link in links:
        before, after = link.before, link.after
        if before in after.ancestors() or after in before.ancestors() or (before is after and before.children):
            cause = f"{quoted(before.name)} and {quoted(after.name)} are linked, but one is a summary of the other"
            raise InputError(cause, link.place)
        firsts, seconds = before.leaves(), after.leaves()
        if len(precedences) + len(firsts) * len(seconds) > limits.PRECEDENCES:
            raise InputError(f"the links pass the limit of {limits.PRECEDENCES:,}. Link through milestones", link.place)
        if (len(firsts) > 1 and link.type[0] == "S") or (len(seconds) > 1 and link.type[1] == "F"):
            stricter.append(f"{quoted(before.name)} to {quoted(after.name)}")
        for first in firsts:
            for second in seconds:
                draft.places["precedences", len(precedences)] = link.place
                names = {"before": first.name, "after": second.name}
                precedences.append({**names, "type": link.type, "lag": link.lag, "cost": link.cost})
    if stricter:
        draft.notes.append(
            "A link from a summary's start, or to its finish, now binds each of its tasks, which is stricter than "
            f"binding the first or the last: {few(stricter)}."
        )
