"""What users write scripts against. A line of the pinned list may be added, but never changed or removed."""

import inspect
import re
from importlib import import_module
from pathlib import Path

from overload_sched.cli import program

HERE = Path(__file__).parent
MODULES = ["overload_sched", "overload_sched.rules", "overload_sched.cpsat"]


def parameters(name, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        where = f" at {position}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"{name}({each.name}){where}{default}"


def surface():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value, name = getattr(module, name), f"{module.__name__}.{name}"
            yield name
            if inspect.isfunction(value) or (inspect.isclass(value) and "Soft" not in name and "Compiled" not in name):
                yield from parameters(name, value)
    for name in program.list_commands(None):
        for parameter in program.get_command(None, name).params:
            yield from (f"overload-sched {name} {flag}" for flag in parameter.opts + parameter.secondary_opts)


def test_the_public_surface_is_the_pinned_one():
    assert sorted(surface()) == (HERE / "fixtures/public-surface.txt").read_text().splitlines()


def test_the_manual_lists_the_public_names():
    page = (HERE.parent / "docs/python.md").read_text("utf-8")
    for module in MODULES:
        row = next(line for line in page.splitlines() if line.startswith(f"| `{module}` |"))
        assert re.findall(r"`(\w+)`", row.split("|")[2]) == import_module(module).__all__
