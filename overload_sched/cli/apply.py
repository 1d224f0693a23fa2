"""`apply`: take some of an answer's moves."""

from pathlib import Path
from typing import Any

import click

from overload_sched.cli import running
from overload_sched.cli.reading import inputs, instance_options
from overload_sched.cli.running import FILE
from overload_sched.errors import InputError, plural, printable


@click.command("apply", short_help="Take some of a result's moves, and write the plan.")
@click.argument("file", type=FILE)
@click.argument("result", type=FILE)
@click.option("--moves", metavar="1-3,7", help="The moves to take.  [default: those under Accept, or else all]")
@click.option("--output", "-o", "outputs", type=FILE, multiple=True, metavar="OUT", help="As for solve. Repeatable.")
@click.option("--keep-layout/--no-keep-layout", default=True, help="Write a task list in its own rows and columns.")
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON.")
@running.overwrite_option
@instance_options
def command(
    file: Path,
    result: Path,
    moves: str | None,
    outputs: tuple[Path, ...],
    keep_layout: bool,
    as_json: bool,
    overwrite_input: bool,
    reading: dict[str, Any],
) -> None:
    """Take some of the moves in RESULT, say what they save, and write the plan in FILE with them.

    Give the options that RESULT was solved with. A move that needs another brings it along.
    Exit code: 0, or 1 if the plan still has a breach.
    """
    from overload_sched import formats, writing
    from overload_sched.formats import json_text
    from overload_sched.formats.verdict import Judgement
    from overload_sched.plans.origin import question_of
    from overload_sched.studies.applying import applied, as_listed, in_ranges, numbers_in

    numbers = None if moves is None else numbers_in(moves)
    running.vet_outputs(outputs, [result, *inputs(file, reading)], overwrite_input)
    problem = formats.read(file, **reading)
    if problem.calendar is None:
        raise InputError("moves need dates, and the problem has none. Give its first day with --start-date")
    for output in outputs:
        writing.ensure_supported(output, "result", problem, keep_layout=keep_layout)
    notes, question = list(problem.notes), question_of(problem)
    whole = Judgement(problem, formats.read_schedule(result, problem, notes=notes, date_order=question.date_order))
    if whole.outcome is None:
        raise InputError(f"this is no schedule of {file.name}: {whole.verdict.breaches[0]}", file=str(result))
    listing = formats.read_moves(result, question)
    if numbers is None and any(each.accepted is not None for each in listing or ()):
        is_any = any(each.accepted for each in listing or ())
        numbers = [
            k for k, each in enumerate(listing or (), 1) if each.accepted or not (is_any or each.accepted is False)
        ]
    taken, more, numbers = applied(as_listed(whole.outcome, listing, notes), numbers)
    running.show_notes([*notes, *more])
    for output in outputs:
        running.show_notes(writing.write(taken, output, keep_layout=keep_layout and formats.is_task_list(file)))
    judged = Judgement(problem, taken)
    if as_json:
        click.echo(json_text.line(judged.as_data() | {"taken": numbers}))
    else:
        took = f"Took {plural(len(numbers), 'move')}{f' ({in_ranges(numbers)})' * bool(numbers)}"
        click.echo("\n".join(map(printable, [f"{took}, {judged.saving}.", *judged.as_lines()])))
    raise click.exceptions.Exit(0 if judged.verdict.valid else 1)
