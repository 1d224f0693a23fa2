"""`convert`: a problem from one format to another."""

from pathlib import Path
from typing import Any

import click

from overload_sched.cli.reading import inputs, instance_options
from overload_sched.cli.running import FILE, overwrite_option, show_notes, vet_outputs


@click.command("convert", short_help="Write a problem in another format.")
@click.argument("source", metavar="IN", type=FILE)
@click.argument("target", metavar="OUT", type=FILE)
@overwrite_option
@instance_options
def command(source: Path, target: Path, overwrite_input: bool, reading: dict[str, Any]) -> None:
    """Write the problem in IN, with the options applied, to OUT: .json, .xlsx, .csv, .tsv or .xml.

    JSON and Excel hold everything. For the others, a note says what is left out.
    """
    from overload_sched import formats, writing

    writing.ensure_supported(target, "problem")
    vet_outputs([target], inputs(source, reading), overwrite_input)
    problem = formats.read(source, **reading)
    show_notes(problem.notes)
    show_notes(writing.write(problem, target))
