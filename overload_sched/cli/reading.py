"""The options of every command that reads an instance."""

import functools
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import click


def number(text: str) -> int | Decimal:
    """Exactly as it is typed."""
    if not re.fullmatch(r"\s*[-+]?(\d[\d_]*\.?\d*|\.\d+)\s*", text):
        raise ValueError(text)
    return Decimal(text) if "." in text else int(text)


def _cost(ctx: click.Context, option: click.Parameter, text: str | None) -> int | Decimal | None:
    try:
        return None if text is None else number(text)
    except ValueError:
        raise click.BadParameter(f"must be a number such as 2 or 0.5, not {text!r}") from None


def _capacities(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str | None, Any] | None:
    figures: dict[str | None, Any] = {}
    for text in given:
        name, _, figure = text.rpartition("=")
        try:
            figures[name or None] = number(figure)
        except ValueError:
            raise click.BadParameter(f"must be a number, or NAME=N, not {text!r}") from None
    return figures or None


def _columns(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str] | None:
    if any("=" not in text for text in given):
        raise click.BadParameter("must be a heading and what its column holds, such as Job=name")
    return dict(text.rsplit("=", 1) for text in given) or None


_OPTIONS = {
    "horizon": click.option("--horizon", metavar="N|DATE", help="The hard deadline: a number of slots, or a last day."),
    "ideal": click.option(
        "--ideal", metavar="[NAME=]N", multiple=True, callback=_capacities, help="Capacity at no cost. Repeatable."
    ),
    "maximum": click.option(
        "--max", "maximum", metavar="[NAME=]N", multiple=True, callback=_capacities, help="Hard ceiling. Repeatable."
    ),
    "goal": click.option(
        "--goal",
        type=click.Choice(["overload", "finish", "peak"]),
        help="The least overload, the earliest finish, or the fewest extra hands.  [default: overload]",
    ),
    "penalty": click.option("--penalty", type=click.Choice(["linear", "quadratic"]), help="How overload is priced."),
    "rules": click.option("--rules", metavar="paper|FILE", help="The paper's rules, or a JSON file of rules."),
    "move_cost": click.option(
        "--move-cost", callback=_cost, metavar="N", help="Cost per slot moved from the current plan."
    ),
    "change_cost": click.option(
        "--change-cost", callback=_cost, metavar="N", help="Cost of moving an activity at all, however far."
    ),
    "start_date": click.option("--start-date", metavar="DATE", help="The day of slot 0, such as 2027-03-01."),
    "slot": click.option("--slot", metavar="day|hour|15min", help="The working time in one slot."),
    "work_days": click.option("--work-days", metavar="DAYS", help="Such as mon-sat.  [default: mon-fri]"),
    "work_hours": click.option(
        "--work-hours",
        metavar="PERIODS",
        help="Such as 09:00-17:00 or 22:00-06:00.  [default: 08:00-12:00,13:00-17:00]",
    ),
    "holidays": click.option("--holidays", metavar="DATES", multiple=True, help="Days off, with commas. Repeatable."),
    "project": click.option("--project", metavar="NAME", help="Read this project alone, of a file that holds several."),
    "move_projects": click.option(
        "--move-project", "move_projects", metavar="NAME", multiple=True, help="Move only this project. Repeatable."
    ),
    "resources": click.option(
        "--resource", "resources", metavar="NAME", multiple=True, help="Level only this resource. Repeatable."
    ),
    "skip_resources": click.option(
        "--skip-resource", "skip_resources", metavar="NAME", multiple=True, help="Do not level this one. Repeatable."
    ),
    "per": click.option(
        "--per", type=click.Choice(["slot", "day", "week"]), help="The period over which work is set against time."
    ),
    "today": click.option("--today", metavar="DATE", help="No work that remains starts before this day."),
    "keep_manual": click.option("--keep-manual", is_flag=True, default=None, help="Keep manually scheduled tasks."),
    "open_roles": click.option(
        "--open-roles", is_flag=True, default=None, help="Give a Primavera role's work to those who have the role."
    ),
    "sheet": click.option("--sheet", metavar="NAME", help="Which sheet of a workbook holds the tasks."),
    "columns": click.option(
        "--column",
        "columns",
        metavar="HEADING=ROLE",
        multiple=True,
        callback=_columns,
        help="What a column holds: name, duration, resource, ignore, ... Repeatable.",
    ),
    "date_order": click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="How to read 03/04/2027."),
    "encoding": click.option("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1252."),
}


def instance_options(command: Callable[..., None], without: str = "") -> Callable[..., None]:
    """Adds the options, and hands them over as one argument, `reading`: keyword arguments for `read`."""
    options = {name: option for name, option in _OPTIONS.items() if name != without}

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in options}
        command(reading={name: value for name, value in given.items() if value not in (None, ())}, **arguments)

    wrapped: Callable[..., None] = gathered
    for option in reversed(options.values()):
        wrapped = option(wrapped)
    return wrapped
