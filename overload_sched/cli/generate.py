"""`generate`: seeded instances of the paper's family."""

from pathlib import Path

import click

from overload_sched.cli.running import FILE, Whole, show_notes, vet_outputs

_NATURAL = Whole(min=0)


@click.command("generate", short_help="Draw seeded instances of the paper's family.")
@click.option("--activities", type=_NATURAL, default=25, metavar="N", show_default=True, help="How many activities.")
@click.option("--horizon", default=35, metavar="N", show_default=True, help="Number of slots.")
@click.option("--ideal", type=_NATURAL, default=3, metavar="N", show_default=True, help="Capacity at no cost.")
@click.option("--max", "maximum", type=_NATURAL, default=7, metavar="N", show_default=True, help="Hard ceiling.")
@click.option("--rules", default="paper", metavar="paper|none|FILE", show_default=True, help="The rules to keep.")
@click.option("--seed", type=_NATURAL, default=0, metavar="N", show_default=True, help="One seed, one instance.")
@click.option("--output", "-o", type=FILE, metavar="OUT", help="The file to write.  [default: JSON on standard output]")
@click.option("--output-dir", type=FILE, metavar="DIR", help="A folder for several instances, as JSON.")
@click.option("--count", type=Whole(min=1), default=1, metavar="N", help="How many, with consecutive seeds.")
def command(
    activities: int,
    horizon: int,
    ideal: int,
    maximum: int,
    rules: str,
    seed: int,
    output: Path | None,
    output_dir: Path | None,
    count: int,
) -> None:
    """Draw an instance as Petit and Poder do: one crew, durations of 1 to 4, and demands of 1 to 3."""
    from overload_sched import writing
    from overload_sched.formats import instance_json
    from overload_sched.formats.files import ensure_folder
    from overload_sched.problem.family import generate

    if output and output_dir:
        raise click.UsageError("Give --output or --output-dir, not both.")
    if count > 1 and not output_dir:
        raise click.UsageError("Several instances need a folder. Give --output-dir.")
    vet_outputs([output] if output else [], [Path(rules)])
    notes: list[str] = []
    chosen = "paper" if rules == "paper" else () if rules == "none" else instance_json.read_rules(Path(rules), notes)
    for each in range(seed, seed + count):
        problem = generate(activities, horizon, seed=each, ideal=ideal, maximum=maximum, rules=chosen)
        if output_dir:
            ensure_folder(output_dir)
            output = output_dir / f"{problem.name}.json"
        if output:
            notes += writing.write(problem, output)
        else:
            click.echo(instance_json.dumps(problem), nl=False)
    show_notes(notes)
