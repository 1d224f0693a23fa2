"""The options of every command that reads an instance."""

import functools
from collections.abc import Callable
from typing import Any

import click


def _capacities(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str | None, int] | None:
    figures: dict[str | None, int] = {}
    for text in given:
        name, _, figure = text.rpartition("=")
        figures[name or None] = click.IntRange(min=0).convert(figure, option, ctx)
    return figures or None


_OPTIONS = {
    "horizon": click.option("--horizon", type=int, metavar="N", help="Number of slots: the hard deadline."),
    "ideal": click.option(
        "--ideal", metavar="[NAME=]N", multiple=True, callback=_capacities, help="Capacity at no cost. Repeatable."
    ),
    "maximum": click.option(
        "--max", "maximum", metavar="[NAME=]N", multiple=True, callback=_capacities, help="Hard ceiling. Repeatable."
    ),
    "penalty": click.option("--penalty", type=click.Choice(["linear", "quadratic"]), help="How overload is priced."),
    "rules": click.option("--rules", metavar="paper|FILE", help="The paper's rules, or a JSON file of rules."),
}


def instance_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and hands them over as one argument, `reading`: keyword arguments for `read`."""

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _OPTIONS}
        command(reading={name: value for name, value in given.items() if value is not None}, **arguments)

    wrapped: Callable[..., None] = gathered
    for option in reversed(_OPTIONS.values()):
        wrapped = option(wrapped)
    return wrapped
