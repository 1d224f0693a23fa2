"""The workbook's sheet of moves, and those that a planner has accepted on it."""

import json
from collections.abc import Sequence
from pathlib import Path

from overload_sched.errors import InputError
from overload_sched.formats.edited import ListedMove
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.cells import is_number, number, truth
from overload_sched.formats.sheets.columns.headings import find_header
from overload_sched.formats.sheets.table import Faults, Sheet, Value, tidy
from overload_sched.formats.sheets.tasks.people import stated_json
from overload_sched.formats.sheets.words import Vocabulary, folded
from overload_sched.plans.answers.count import rounded
from overload_sched.plans.answers.moves import Moves
from overload_sched.plans.model.question import Question

_HEADINGS = ["Move", "Accept", "Tasks", "Saves hours", "Saved so far", "Relieves", "Reason"]
_ROLES = Vocabulary({"move": ["move"], "accept": ["accept"], "tasks": ["tasks"], "saves": ["saves hours"]})
_IN_A_CELL = 25  # tasks. A larger move goes on in further rows


def moves_sheet(moves: Moves) -> Sheet:
    rows: list[list[Value]] = []
    for count, move in enumerate(moves.all, 1):
        figures: list[Value] = [rounded(move.saves, 2), rounded(moves.saved[count], 2)]
        rows.append([count, None, _cell(move.tasks[:_IN_A_CELL]), *figures, ", ".join(move.relieves[:9]), move.reason])
        further = range(_IN_A_CELL, len(move.tasks), _IN_A_CELL)
        rows += [[count, None, _cell(move.tasks[k : k + _IN_A_CELL]), None, None, None, None] for k in further]
    return Sheet("Moves", _HEADINGS, rows)


def _cell(tasks: Sequence[str]) -> str:
    """As JSON where an ID would not survive a plain list."""
    text = "; ".join(tasks)
    return text if text[:1].isalnum() and _tasks(tidy(text)) == list(tasks) else json.dumps(tasks)


def _tasks(text: str) -> list[str]:
    return list(map(str, stated_json(text))) if text.startswith("[") else [k.strip() for k in text.split(";") if k]


def read_moves(path: Path, options: Question) -> list[ListedMove] | None:
    """In the order of their numbers, however the sheet has been sorted."""
    tables = [table for table in files.load(path, options, []) if folded(table.name) == "moves"]
    if not tables:
        return None
    header = find_header(tables[0], _ROLES, lambda roles, _: {"move", "tasks"} <= set(roles), Faults())
    if header is None:
        raise InputError('needs the columns "Move" and "Tasks", as they were written', 'sheet "Moves"')
    found: dict[int, ListedMove] = {}
    for row in (row for row in header.rows() if row.text("move") or row.text("tasks")):
        if not row.text("move").isdecimal():
            row.fault("must be the number of a move", "move")
            continue
        move = found.setdefault(int(row.text("move")), ListedMove([]))
        move.tasks += row.parsed("tasks", _tasks) or []
        move.accepted = row.parsed("accept", truth) if row.text("accept") else move.accepted
        move.saves = float(number(row.text("saves"), ".")) if is_number(row.text("saves")) else move.saves
    header.faults.raise_any()
    if sorted(found) != list(range(1, len(found) + 1)):
        raise InputError("some moves have been deleted. Keep every row, and choose under Accept", 'sheet "Moves"')
    return [move for _, move in sorted(found.items())]
