"""`scenarios`: "hire one more" beside "two weeks more"."""

from pathlib import Path
from typing import Any

import click

from overload_sched.cli import running
from overload_sched.cli.reading import inputs, instance_options
from overload_sched.errors import InputError, quoted


@click.command("scenarios", short_help="Set other options beside the plan as given.")
@click.argument("file", type=running.FILE)
@click.option("--scenario", "given", metavar='"NAME: OPTIONS"', multiple=True, required=True, help="Repeatable.")
@click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
@click.option("--report", type=running.FILE, metavar="OUT.html", help="Write a report that opens in any browser.")
@running.time_limit_option
@running.workers_option
@running.seed_option
@running.engine_option
@running.overwrite_option
@instance_options
def command(
    file: Path,
    given: tuple[str, ...],
    as_json: bool,
    report: Path | None,
    overwrite_input: bool,
    reading: Any,
    **search: Any,
) -> None:
    """Solve FILE as given, and under each scenario, such as "One more: --ideal Fitter=4".

    A scenario's options add to the others. The time limit is for each.
    """
    from overload_sched.formats import json_text
    from overload_sched.problem.result import EXIT_CODES
    from overload_sched.report.facts.scenarios import ScenarioFacts
    from overload_sched.report.pages import rendering
    from overload_sched.report.terminal.screen import Screen, ticking
    from overload_sched.studies.scenarios import posed, solved

    if report is not None:
        running.vet_report(report)
        running.vet_outputs([report], inputs(file, reading), overwrite_input)
        rendering.require_libraries()
    problems = posed(file, _by_name(given), reading)
    running.show_notes(dict.fromkeys(note for problem in problems.values() for note in problem.notes))
    begun = [""]
    with running.stop_on_signal() as stop, ticking(lambda: begun[-1]):
        facts = ScenarioFacts(solved(problems, stop=stop, on_scenario=begun.append, **search))
    running.show_notes(dict.fromkeys(warning for each in facts.results.values() for warning in each.warnings))
    if report is not None:
        rendering.write_page("scenarios.html", report, facts=facts, views=[])
    if as_json:
        click.echo(json_text.line(facts.as_data()))
    else:
        screen = Screen()
        screen.say(facts.title, "bold")
        screen.table(facts.columns(), left=("Scenario", "Proof"))
        screen.say()
        screen.bullets([*facts.sentences(), *facts.inexact])
    codes = {EXIT_CODES[result.status] for result in facts.results.values()}
    click.get_current_context().exit(0 if 0 in codes else max(codes))


def _by_name(given: tuple[str, ...]) -> dict[str, str]:
    named: dict[str, str] = {}
    for text in given:
        name, colon, options = ("", "", text) if text.lstrip().startswith("--") else text.partition(":")
        if not (colon or options):
            raise InputError(
                f'must be a name and options, such as "Later: --horizon 2027-06-30", not {quoted(text)}', "--scenario"
            )
        if (name := name.strip() or options.strip()) in named:
            raise InputError(f"two are called {quoted(name)}", "--scenario")
        named[name] = options
    return named
