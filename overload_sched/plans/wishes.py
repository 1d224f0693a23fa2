"""What the user asks of a plan, beside what its file says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

Period = Literal["slot", "day", "week"]


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """The reading options of the same names, once they are checked."""

    horizon: int | date | None = None
    ideal: Mapping[str | None, Any] | Any = None  # in full-time units: one figure, or figures by name
    maximum: Mapping[str | None, Any] | Any = None
    start_date: date | None = None
    slot: str | None = None
    work_days: Sequence[str] | None = None
    work_hours: Sequence[str] | None = None
    holidays: Sequence[date] | None = None
    project: str | None = None
    per: Period | None = None
    resources: Sequence[str] | None = None
    skip_resources: Sequence[str] | None = None
    move_projects: Sequence[str] | None = None
    today: datetime | None = None
    goal: str | None = None
    keep_manual: bool | None = None
    open_roles: bool | None = None
