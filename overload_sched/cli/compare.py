"""`compare`: the engines side by side."""

from pathlib import Path
from typing import Any

import click

from overload_sched.cli import running
from overload_sched.cli.reading import instance_options

_COUNT = running.Whole(min=1)


@click.command("compare", short_help="Run the engines side by side, and check them against each other.")
@click.argument("files", nargs=-1, type=running.FILE)
@click.option(
    "--engine",
    "--engines",
    "engines",
    metavar="NAME",
    multiple=True,
    help="Repeatable, or with commas.  [default: auto, cpsat, native]",
)
@click.option("--generate", "count", type=_COUNT, metavar="N", help="Add N seeded instances of the paper's family.")
@click.option("--activities", type=_COUNT, metavar="N", help="Activities in each of those.  [default: 25]")
@click.option("--output", "outputs", type=running.FILE, metavar="OUT", multiple=True, help=".csv, .md or .html.")
@click.option("--report", type=running.FILE, metavar="OUT.html", help="A self-contained page with plots.")
@click.option("--save-dir", type=running.FILE, default=".", metavar="DIR", help="Where a disputed instance is saved.")
@click.option("--node-limit", type=_COUNT, metavar="N", help="Nodes for a solve by the native engine.")
@running.time_limit_option
@running.workers_option
@running.seed_option
@running.overwrite_option
@instance_options
def command(
    files: tuple[Path, ...],
    engines: tuple[str, ...],
    count: int | None,
    activities: int | None,
    outputs: tuple[Path, ...],
    report: Path | None,
    save_dir: Path,
    overwrite_input: bool,
    reading: dict[str, Any],
    **search: Any,
) -> None:
    """Solve each instance with each engine, and show status, cost, bound, nodes and time.

    The engines are auto, cpsat, local and native, and the native engine's other settings: native:paper,
    native:external-sum, native:valuation, native:partition and native:local-violations.

    If they contradict each other, the instance is saved and the exit code is 1.
    """
    from overload_sched.formats import read
    from overload_sched.report import comparison
    from overload_sched.report.facts.comparison import contradictions, warnings
    from overload_sched.report.terminal.comparison import live_solves, show
    from overload_sched.studies.compare import USUAL_ENGINES, Limits, engine_names, family, trials

    if not files and not count:
        raise click.UsageError("Give one or more files, or --generate N.")
    if activities and not count:
        raise click.UsageError("--activities goes with --generate N.")
    chosen, limits = engine_names(engines or USUAL_ENGINES), Limits(**search)
    if report:
        comparison.vet(report, [".html"])
        outputs += (report,)
    running.vet_outputs(outputs, files, overwrite_input)
    for output in outputs:
        comparison.vet(output)
    problems = [read(file, **reading) for file in files]
    running.show_notes(
        f"{file}: {note}" for file, problem in zip(files, problems, strict=True) for note in problem.notes
    )
    problems += family(count or 0, activities or 25, limits.seed, reading)
    with running.stop_on_signal() as stop, live_solves() as on_solve:
        done = list(trials(problems, chosen, limits, stop, on_solve))
    if stop.is_set():
        running.show_notes(["It was stopped, so the last solve is cut short and any others are left out."])
    running.show_notes(warnings(done))
    show(done)
    running.show_notes(f"The disputed instance is in {path}." for path in comparison.save_disputed(done, save_dir))
    for output in outputs:
        comparison.write(done, output)
    click.get_current_context().exit(1 if contradictions(done) else 0)
