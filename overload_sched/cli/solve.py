from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from overload_sched.cli import running
from overload_sched.cli.reading import inputs, instance_options
from overload_sched.cli.running import FILE
from overload_sched.errors import InputError, printable


@click.command("solve", short_help="Find the schedule with the least overload.")
@click.argument("file", type=FILE)
@running.time_limit_option
@running.workers_option
@running.seed_option
@running.engine_option
@click.option("--json", "as_json", is_flag=True, help="Print only the result, as JSON.")
@click.option(
    "--output",
    "-o",
    "outputs",
    type=FILE,
    multiple=True,
    metavar="OUT",
    help="Write the result: .json, .csv, .xlsx, .xlsm, .xml (MS Project), .xer, .pmxml, .png, .svg, .html. Repeatable.",
)
@click.option("--keep-layout", is_flag=True, help="Write a task list back in its own rows and columns.")
@click.option("--report", type=FILE, metavar="OUT.html", help="Write a report that opens in any browser, offline.")
@click.option("--warm-start", type=FILE, metavar="RESULT", help="Start from the schedule in this file.")
@running.overwrite_option
@instance_options
def command(
    file: Path,
    as_json: bool,
    outputs: tuple[Path, ...],
    keep_layout: bool,
    report: Path | None,
    warm_start: Path | None,
    overwrite_input: bool,
    reading: dict[str, Any],
    **settings: Any,
) -> None:
    """Find the schedule of FILE with the least overload that keeps its rules.

    FILE is an instance (.json), a task list (.csv, .xlsx, .ods), a project file (.mpp, .xml, .xer, .gan) or a PSPLIB
    file. Exit code: 0 with a schedule, 3 if none exists, 4 if time ran out with neither, 2 for bad input.
    """
    from overload_sched import formats, writing
    from overload_sched.formats import json_text
    from overload_sched.problem.result import EXIT_CODES
    from overload_sched.report.terminal import live_progress, show
    from overload_sched.solving.pipeline import solve

    if report is not None:
        running.vet_report(report)
    outputs += (report,) if report else ()
    running.vet_outputs(outputs, inputs(file, reading), overwrite_input)
    problem = formats.read(file, **reading)
    for output in outputs:
        writing.ensure_supported(output, "result", problem, keep_layout=keep_layout)
    notes, earlier = list(problem.notes), None
    if warm_start is not None:
        earlier = formats.read_schedule(warm_start, problem, notes=notes)
    running.show_notes(notes)

    with running.stop_on_signal() as stop:
        with live_progress(problem) as progress:
            result = solve(problem, warm_start=earlier, on_improvement=progress, stop=stop, **settings)
        if stop.is_set():
            result = replace(result, warnings=[*result.warnings, "The search was stopped before its time limit."])
        failures = []
        for output in outputs:
            try:
                running.show_notes(writing.write(result, output, keep_layout=keep_layout))
            except InputError as error:
                failures.append(error)
        if as_json:
            click.echo(json_text.line(result.to_dict()))
        else:
            show(result)
    for warning in result.warnings:
        click.echo(f"Warning: {printable(warning)}", err=True)
    for failure in failures:
        click.echo(f"Error: {failure}", err=True)
    raise SystemExit(EXIT_CODES[result.status] or (2 if failures else 0))
