"""`check`: judge anyone's schedule."""

from pathlib import Path
from typing import Any

import click

from overload_sched.cli.reading import instance_options
from overload_sched.cli.running import FILE, show_notes
from overload_sched.errors import printable


@click.command("check", short_help="Judge a schedule: its cost, or every breach.")
@click.argument("file", type=FILE)
@click.argument("result", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Print the verdict as JSON.")
@click.option("--trust", type=click.Choice(["slots", "dates"]), help="Which counts where a start and its date differ.")
@instance_options
def command(file: Path, result: Path, as_json: bool, trust: Any, reading: dict[str, Any]) -> None:
    """Judge the schedule in RESULT (JSON, CSV or Excel) against the problem in FILE.

    Only the starts, modes and teams are read, so you can move an activity by hand and see what that costs.
    Exits 0 with its hours or its cost, or 1 with every breach.
    """
    from overload_sched import formats
    from overload_sched.formats import json_text
    from overload_sched.formats.verdict import Judgement
    from overload_sched.plans.origin import question_of

    problem = formats.read(file, **reading)
    show_notes(problem.notes)
    notes: list[str] = []
    question = question_of(problem)
    schedule = formats.read_schedule(
        result, problem, trust=trust, notes=notes, date_order=question.date_order, encoding=question.encoding
    )
    show_notes(notes)
    judged = Judgement(problem, schedule)
    click.echo("\n".join([json_text.line(judged.as_data())] if as_json else map(printable, judged.as_lines())))
    raise click.exceptions.Exit(0 if judged.verdict.valid else 1)
