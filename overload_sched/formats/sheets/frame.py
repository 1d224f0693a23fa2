"""A DataFrame as a table."""

from datetime import timedelta
from typing import Any

import pandas as pd

from overload_sched.errors import InputError
from overload_sched.formats.sheets.table import Table, as_text


def table_of(frame: pd.DataFrame) -> Table:
    """Rows are numbered by position, from 0. An index that has a name, or holds text, is a column."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a task list must be a pandas DataFrame, not {type(frame).__name__}")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.inferred_type == "string" and frame.index.name is None:
        frame = frame.rename_axis("key").reset_index(allow_duplicates=True)
    rows = enumerate(list(map(_text, row)) for row in frame.itertuples(index=False, name=None))
    lines = [(-1, list(map(_text, frame.columns))), *(line for line in rows if any(map(str.strip, line[1])))]
    return Table(lines, separator=",")


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}[{_text(amount)}]" for name, amount in value.items())
    if pd.api.types.is_list_like(value):
        return "; ".join(map(_text, value))
    if pd.isna(value):
        return ""
    if isinstance(value, timedelta):
        return f"{value.days} days" if value.days and not value.seconds else f"{value / timedelta(minutes=1):.15g} min"
    return as_text(value)
