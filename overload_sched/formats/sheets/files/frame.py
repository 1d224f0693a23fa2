"""A DataFrame as a table."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.table import Table, Typed, as_text

_DAY = timedelta(days=1)


def table_of(frame: pd.DataFrame, slot: str | None, notes: list[str]) -> Table:
    """Rows are numbered by position, from 0. An index that has a name, or holds text, is a column."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a task list must be a pandas DataFrame, not {type(frame).__name__}")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.inferred_type == "string" and frame.index.name is None:
        frame = frame.rename_axis("key").reset_index(allow_duplicates=True)
    labels = [" ".join(map(str, label)) if isinstance(label, tuple) else _text(label) for label in frame.columns]
    _ensure_one_zone(frame)
    columns = [_texts(label, frame.iloc[:, index].array, slot, notes) for index, label in enumerate(labels)]
    rows = enumerate(map(list, zip(*columns, strict=True)))
    return Table([(-1, labels), *(line for line in rows if any(map(str.strip, line[1])))], separator=",")


def _ensure_one_zone(frame: pd.DataFrame) -> None:
    """Dates are read by the clock on the wall, so they keep their place when the clocks change."""
    zones = sorted({str(kind.tz) for kind in frame.dtypes if isinstance(kind, pd.DatetimeTZDtype)})
    if zones[1:]:
        raise InputError(
            f"its dates are in different time zones, {' and '.join(zones)}. Convert them to the site's own"
        )


def _texts(label: str, column: Any, slot: str | None, notes: list[str]) -> Sequence[str]:
    """Lengths of time are all read in one unit, so that a longer one never comes out shorter."""
    values = [_plain(value, label) for value in column]
    lengths = [value for value in values if isinstance(value, timedelta)]
    in_days = slot in (None, "day") and not any(length % _DAY for length in lengths)
    if any(length >= _DAY for length in lengths):
        how = "whole days, which count as working days" if in_days else "hours of work, so that 1 day is 24 of them"
        notes.append(f"The Timedeltas of {quoted(label)} are {how}.")
    unit, name = (_DAY, "days") if in_days else (timedelta(minutes=1), "min")
    return [Typed(f"{each / unit:.15g} {name}") if isinstance(each, timedelta) else _text(each) for each in values]


def _plain(value: Any, label: str) -> Any:
    """NumPy's and pandas' scalars as Python's."""
    try:
        if isinstance(value, np.timedelta64):
            return pd.Timedelta(value)
        if isinstance(value, np.datetime64):
            return pd.Timestamp(value)
    except (ValueError, OverflowError):
        raise InputError(
            f"{quoted(value)} is no fixed time. Give it in days or hours", f"column {quoted(label)}"
        ) from None
    return float(str(value)) if isinstance(value, np.floating) else value


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}[{_text(amount)}]" for name, amount in value.items())
    if pd.api.types.is_list_like(value):
        return "; ".join(map(_text, value))
    return "" if pd.isna(value) else as_text(value)
