"""`template`: a task list to fill in."""

from pathlib import Path

import click

from overload_sched.cli.running import FILE, show_notes


@click.command("template", short_help="Write a spreadsheet to fill in.")
@click.argument("target", metavar="OUT", type=FILE)
def command(target: Path) -> None:
    """Write a small example plan to OUT (.xlsx, .csv or .tsv), to replace with your own. OUT must not exist yet."""
    from overload_sched.formats.sheets.writing.template import write_template

    show_notes(write_template(target))
