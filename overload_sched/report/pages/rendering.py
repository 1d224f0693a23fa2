"""Fills a page's template and writes it as one file that needs no network."""

from pathlib import Path
from typing import Any

from overload_sched import __version__
from overload_sched.errors import plural, printable, require
from overload_sched.formats.files import write_text
from overload_sched.problem.wording import number


def require_libraries() -> None:
    """Says now, and not after a solve, that the libraries for a page are missing."""
    for module in ("jinja2", "plotly"):
        require(module, "report", "An HTML report")


def write_page(template: str, path: Path, **values: Any) -> None:
    require_libraries()
    import jinja2
    from plotly.offline import get_plotlyjs

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("overload_sched.report.pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,  # Markup is ours, and passes
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"figure": number, "plural": plural}
    page = environment.get_template(template).render(version=__version__, plotly=get_plotlyjs, **values)
    write_text(path, page)
