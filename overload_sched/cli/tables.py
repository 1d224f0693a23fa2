"""`tables`: the paper's Tables 1 to 4, measured again."""

from pathlib import Path

import click

from overload_sched.cli import running


@click.command("tables", short_help="Run the experiments of the paper's Tables 1 to 4.")
@click.option("--table", "numbers", type=running.Whole(1, 4), metavar="N", multiple=True, help="Only this table.")
@click.option(
    "--node-limit",
    type=running.Whole(min=1),
    default=10_000,
    metavar="N",
    show_default=True,
    help="Nodes for a solve by the native engine.",
)
@running.time_limit_option
@click.option("--output", type=running.FILE, metavar="OUT.md", help="Markdown. Replaces a page's block of tables.")
def command(numbers: tuple[int, ...], node_limit: int, time_limit: float, output: Path | None) -> None:
    """Run the experiments of Petit and Poder's Tables 1 to 4 on seeded instances of the same sizes.

    The default setting, CP-SAT and the paper's own figures stand beside them. It takes about two minutes.
    """
    from overload_sched.report import comparison, paper_tables
    from overload_sched.report.facts.comparison import contradictions
    from overload_sched.report.terminal.comparison import live_solves
    from overload_sched.studies.compare import Limits
    from overload_sched.studies.paper_tables import measure

    if output:
        comparison.vet(output, [".md"])
        running.vet_outputs([output], [])
    limits = Limits(time_limit, workers=1, node_limit=node_limit)
    with running.stop_on_signal() as stop, live_solves() as on_solve:
        tables = list(measure(numbers or (1, 2, 3, 4), limits, stop, on_solve))
    paper_tables.show(tables, limits)
    if stop.is_set():
        running.show_notes(["It was stopped, so the tables are not whole, and no file is written."])
    elif output:
        paper_tables.write(tables, limits, output)
    disputes = contradictions([trial for _, trials in tables for trial in trials])
    running.show_notes(disputes)
    click.get_current_context().exit(1 if disputes else 0)
