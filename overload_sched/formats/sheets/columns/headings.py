"""Finds the row, or the two rows, that hold a table's headings, and where the table ends."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import zip_longest

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.table import Faults, Header, Table, unguarded
from overload_sched.formats.sheets.words import TASKS, WORDS, Vocabulary, folded

HEADER_WITHIN = 100  # rows that may hold a title, and other details, above the header
_BETTER_WITHIN = 12  # rows below a likely header in which a better one may stand

Fits = Callable[[Collection[str], Sequence[str]], bool]  # from the roles that the headings may have, and the headings


def find_header(table: Table, vocabulary: Vocabulary, fits: Fits, faults: Faults) -> Header | None:
    """The one with the most roles. Each role has the column whose heading ranks first."""

    def fitting(headings: Sequence[str]) -> int:
        roles = {meaning.role for heading in headings for meaning in vocabulary.meanings(heading)}
        return 1 + sum(bool(vocabulary.meanings(each)) for each in set(headings)) if fits(roles, headings) else 0

    best: tuple[int, int, list[str]] | None = None
    for index in range(min(len(table.lines), HEADER_WITHIN)):
        if best and index > best[1] + _BETTER_WITHIN:
            break
        last, headings = index, _qualified(table, index)
        if below := _words_below(table, index):
            stacked = _stacked(headings, below, vocabulary) if vocabulary is TASKS else None
            covered = not fitting(headings) or sum(map(bool, below)) >= sum(map(bool, headings))
            gaps = any(vocabulary.meanings(top) and not own for top, own in zip_longest(headings, below, fillvalue=""))
            if stacked and fitting(stacked) and (not fitting(below) or (gaps and fitting(headings))):
                last, headings = index + 1, stacked
            elif fitting(below) and covered:
                continue  # field names or a title, above the headings proper
        if (score := fitting(headings)) > (best[0] if best else 0):
            best = score, last, headings
    if best is None:
        return None
    header = Header(table, best[1], best[2], faults)
    ranked = ((rank, k, role) for k, each in enumerate(header.headings) for role, rank in vocabulary.meanings(each))
    for _, column, role in sorted(ranked):
        if column not in header.columns.values():
            header.columns.setdefault(role, column)
    return header


def texts_at(table: Table, index: int) -> list[str]:
    return list(map(unguarded, table.lines[index][1]))


def is_worded(texts: Sequence[str]) -> bool:
    return sum(map(bool, texts)) > 1 and not any(text[:1].isdigit() for text in texts)


def _words_below(table: Table, index: int) -> list[str]:
    """The next row, if it may hold headings too. The days of a painted chart may stand to their right."""
    if index + 1 >= len(table.lines) or table.lines[index + 1][0] != table.lines[index][0] + 1:
        return []
    below = texts_at(table, index + 1)
    numbered = [k for k, text in enumerate(below) if text[:1].isdigit()]
    painted = len(numbered) > 4 and numbered == list(range(numbered[0], len(below)))
    above = texts_at(table, index)[numbered[0] + 1 :] if painted else []
    words = below[: numbered[0]] if painted and not (above and all(above) and is_worded(above)) else below
    return below if is_worded(words) else []


def _groups(above: Sequence[str], width: int) -> list[str]:
    """Each heading stands for the empty cells to its right too."""
    groups = [""]
    for text in [*above, *[""] * width][:width]:
        groups.append(text or groups[-1])
    return groups[1:]


def _qualified(table: Table, index: int) -> list[str]:
    """With the word above them where that tells two apart, as "Planned" and "Actual" do."""
    headings = texts_at(table, index)
    if not index or table.lines[index - 1][0] != table.lines[index][0] - 1:
        return headings
    above, counts = texts_at(table, index - 1), Counter(headings)
    return [
        f"{group} {own}"
        if own and group not in ("", own) and (counts[own] > 1 or folded(group) in WORDS["other"])
        else own
        for own, group in zip(headings, _groups(above, len(headings)), strict=True)
    ]


def _stacked(above: Sequence[str], below: Sequence[str], vocabulary: Vocabulary) -> list[str] | None:
    """Two rows as one row of headings, or None if the lower holds anything else."""
    width, counts = max(len(above), len(below)) + 1, Counter(below)
    groups, tops, bottoms = _groups(above, width), *([*each, *[""] * width] for each in (above, below))
    headings = []
    for k in range(width - 1):
        group, top, bottom = groups[k], tops[k], bottoms[k]
        if not bottom or top == bottom:
            headings.append(top)
        elif not top or (not tops[k + 1] and bottoms[k + 1]):  # under a heading for several columns
            told_apart = group and (counts[bottom] > 1 or folded(group) in WORDS["other"])
            headings.append(f"{group} {bottom}" if told_apart else bottom)
        elif vocabulary.meanings(f"{top} {bottom}") or not vocabulary.meanings(top):
            headings.append(f"{top} {bottom}" if vocabulary.meanings(f"{top} {bottom}") else bottom)
            if not vocabulary.meanings(headings[-1]) or folded(bottom) in WORDS["heads"]:
                return None
        else:
            return None
    return headings


def cut_below(header: Header, opens_table: Callable[[Sequence[str]], bool]) -> Table | None:
    """Takes off what follows an empty row and other headings, as a table of its own."""
    table, own = header.table, texts_at(header.table, header.index)
    for index in range(header.index + 2, len(table.lines)):
        if table.lines[index][0] > table.lines[index - 1][0] + 1:
            for first in range(index, min(index + 2, len(table.lines))):  # it may have a title
                texts = texts_at(table, first)
                if is_worded(texts) and any(a != b for a, b in zip(texts, own, strict=False)) and opens_table(texts):
                    header.table = replace(table, lines=table.lines[:index])
                    return replace(table, lines=table.lines[first:])
                if sum(map(bool, texts)) > 1:
                    break
    return None


def refuse_twins(header: Header) -> None:
    """Two columns under one heading leave it open which is meant."""
    counts = Counter(heading.casefold() for heading in header.headings)
    for role, column in header.columns.items():
        if counts[(heading := header.headings[column]).casefold()] > 1 and heading and role not in header.further:
            raise InputError(f"duplicate heading: two columns are called {quoted(heading)}. Rename one", header.place)
