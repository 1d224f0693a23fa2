"""`tradeoff`: what one more day, or one more person, saves."""

from contextlib import suppress
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import click

from overload_sched.cli import running
from overload_sched.cli.reading import inputs, instance_options
from overload_sched.errors import InputError
from overload_sched.problem.model import limits


@click.command("tradeoff")
@click.argument("file", type=running.FILE)
@click.option("--resource", metavar="NAME", help="Vary this resource's ideal capacity, and not the deadline.")
@click.option("--moves", is_flag=True, help="Vary the most tasks that may move.")
@click.option("--from", "first", metavar="N|DATE", help="The smallest capacity, or the earliest deadline.")
@click.option("--to", "last", metavar="N|DATE", help="The largest capacity, or the latest deadline.")
@click.option("--step", metavar="N", help="The distance between points.")
@click.option("--json", "as_json", is_flag=True, help="Print only JSON, with each point's schedule.")
@click.option(
    "--output", "outputs", type=running.FILE, metavar="OUT", multiple=True, help=".csv, .json, .png, .svg or .html."
)
@running.time_limit_option
@running.workers_option
@running.seed_option
@running.engine_option
@running.overwrite_option
@partial(instance_options, without="resources")
def command(
    file: Path,
    resource: str | None,
    moves: bool,
    first: str | None,
    last: str | None,
    step: str | None,
    as_json: bool,
    outputs: tuple[Path, ...],
    overwrite_input: bool,
    reading: dict[str, Any],
    **search: Any,
) -> None:
    """Show the least cost at each deadline, at each ideal capacity, or with so many moves.

    Without --from and --to, the points surround the file's own value. The time limit is for each point.
    """
    from overload_sched.formats import json_text, read
    from overload_sched.plans.model.values import typed
    from overload_sched.report import curve as report
    from overload_sched.report.terminal.curve import live_points, show
    from overload_sched.studies.tradeoff import Sweep, trace

    running.vet_outputs(outputs, inputs(file, reading), overwrite_input)
    for output in outputs:
        report.vet(output)
    problem = read(file, **reading)
    running.show_notes(problem.notes)
    sweep = Sweep.of(problem, resource, moves)

    def value(flag: str, text: Any) -> Any:
        try:
            with suppress(InputError):
                text = text and typed(text)
            if isinstance(text, int) and not 0 <= text <= limits.MAGNITUDE:
                raise InputError(f"{text} is not in the range from 0 to {limits.MAGNITUDE:,}")
            if flag == "--step" and text is not None and not (isinstance(text, int | Decimal) and text > 0):
                raise InputError("must be a number above 0")
            return None if text is None else sweep.value(text)
        except InputError as error:
            raise InputError(error.cause, flag) from None

    values = sweep.values(value("--from", first), value("--to", last), value("--step", step))
    with running.stop_on_signal() as stop, live_points(sweep, len(values)) as on_point:
        curve = trace(sweep, values, stop=stop, on_point=on_point, **search)
    running.show_notes(curve.notes())
    for output in outputs:
        report.write(curve, output)
    if as_json:
        click.echo(json_text.line(curve.to_dict()))
    else:
        show(curve)
    click.get_current_context().exit(curve.exit_code)
