"""Prints the table of features by engine for docs/how-it-works.md, from what the engines declare."""

from typing import get_args

from overload_sched.problem.numeric.indexed import Feature
from overload_sched.solving.portfolio import PORTFOLIOS

ENGINES = {kind.name: kind for stages in PORTFOLIOS.values() for stage in stages for kind in stage}


def table():
    def row(*cells):
        return f"| {' | '.join(cells)} |"

    def word(kind, feature):
        return "yes" if feature in kind.handles else "relaxed" if feature in kind.relaxes else "no"

    head = [row("feature", *(name.removeprefix("The ") for name in ENGINES)), "|---" * (1 + len(ENGINES)) + "|"]
    rows = [row(f"`{each}`", *(word(kind, each) for kind in ENGINES.values())) for each in get_args(Feature)]
    return "\n".join([*head, *rows])


if __name__ == "__main__":
    print(table())
