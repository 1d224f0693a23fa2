"""Runs the examples in the README and the manual, and follows their links."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from overload_sched.cli import program
from overload_sched.problem.model import limits

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    if page.stem == "project-files" and not shutil.which("java"):
        pytest.skip("project files need Java")
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
            continue
        for line in code.replace("\\\n", " ").splitlines():
            name, *arguments = shlex.split(line, comments=True)
            assert name == "overload-sched"
            run = CliRunner().invoke(program, arguments, catch_exceptions=False)
            assert run.exit_code == (3 if page.stem == "infeasible" else 0), (line, run.output)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_limit_is_listed():
    page = (ROOT / "docs/limits.md").read_text("utf-8").replace("10¹⁸", f"{10**18:,}")
    assert [name for name, value in vars(limits).items() if name.isupper() and f"| {value:,}" not in page] == []


def test_ci_runs_the_readmes_test_command():
    command = next(line for line in (ROOT / "README.md").read_text("utf-8").splitlines() if "/pytest" in line)
    assert command in (ROOT / ".ci/run").read_text().splitlines()
