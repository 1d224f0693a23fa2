"""`batch`: many files, on this machine or on a Dask cluster."""

from pathlib import Path
from typing import Any

import click

from overload_sched.cli.reading import instance_options
from overload_sched.cli.running import FILE, Whole, engine_option, seed_option, stop_on_signal, time_limit_option

# The first of these statuses that any file has decides the exit code.
_EXIT_CODES = {"stopped": 130, "invalid": 2, "failed": 1}


@click.command("batch", short_help="Solve many files, on this machine or a Dask cluster.")
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
@click.option("--output-dir", required=True, type=FILE, metavar="DIR", help="Gets <stem>.json for each file.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to run on.  [default: this machine]")
@time_limit_option
@click.option(
    "--workers",
    type=Whole(min=1),
    metavar="N",
    help="Cores that the solves share [default: all usable]; on a cluster, cores for each solve [default: 1].",
)
@seed_option
@engine_option
@click.option("--resume/--no-resume", default=True, show_default=True, help="Keep the results that are up to date.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
@instance_options
def command(files: tuple[Path, ...], as_json: bool, reading: dict[str, Any], **settings: Any) -> None:
    """Solve many files, on this machine or a Dask cluster.

    Each result is written as it arrives. Run the same command again to resume.
    """
    with stop_on_signal() as stop:
        from overload_sched.studies.batch import batch
        from overload_sched.studies.batch_display import progress, summary

        with progress(len(set(files))) as show:
            table = batch(files, on_result=show, stop=stop, **settings, **reading)
        click.echo(table.to_json(orient="records") if as_json else summary(table))
    statuses = set(table["status"])
    raise SystemExit(next((code for status, code in _EXIT_CODES.items() if status in statuses), 0))
