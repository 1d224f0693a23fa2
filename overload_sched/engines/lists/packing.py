"""Packs the capacities of several resources into one integer, so that one subtraction tests them all."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from overload_sched.engines.compiled.arrays import spans, table
from overload_sched.engines.lists import layout

_BITS = 63


class Field(NamedTuple):
    word: int
    shift: int


class Packing:
    """`capacities` has an array for each resource, and `largest` the most that its field must hold."""

    def __init__(self, capacities: Sequence[Any], periods: Sequence[int], largest: Sequence[int]) -> None:
        self.fields: list[Field] = []
        cells: list[Any] = []
        rows: list[list[int]] = []  # each word's period, guards and bits in use
        open_word: dict[int, int] = {}
        for capacity, period, most in zip(capacities, periods, largest, strict=True):
            width = most.bit_length() + 1
            if period not in open_word or rows[open_word[period]][2] + width > _BITS:
                open_word[period] = len(rows)
                rows.append([period, 0, 0])
                cells.append(np.zeros(len(capacity), np.int64))
            word = open_word[period]
            shift = rows[word][2]
            guard = 1 << (shift + width - 1)
            cells[word] += (capacity << shift) + guard
            rows[word][1:] = rows[word][1] + guard, shift + width
            self.fields.append(Field(word, shift))
        period_column, guards, _ = np.array(rows, np.int64).reshape(-1, 3).T
        lengths = list(map(len, cells))
        self.words = table(layout.WORD, len(rows), period=period_column, guards=guards, periods=lengths)
        self.words["first_cell"] = spans(lengths)[0]
        self.capacity = np.concatenate([*cells, np.zeros(0, np.int64)])

    def packed(self, pieces: Iterable[tuple[int, int, int, int]]) -> list[tuple[int, int, int, int]]:
        """Demands (resource, first, end, amount) as demands on words, with those of one word and time joined."""
        joined: dict[tuple[int, int, int], int] = {}
        for resource, first, end, amount in pieces:
            word, shift = self.fields[resource]
            joined[word, first, end] = joined.get((word, first, end), 0) + (amount << shift)
        return [(*key, amount) for key, amount in joined.items() if amount]
