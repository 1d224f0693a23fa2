"""The planner's page on 4,000 tasks, in headless Chromium: how soon it is drawn, and how soon a move is priced."""

import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

import pandas as pd

from benchmarks import generated
from benchmarks.runs import Run
from benchmarks.suite import Report, Settings, Target, duration, within
from overload_sched import Calendar, formats, write
from overload_sched.app.server import Server
from overload_sched.cli import collect_seldom
from overload_sched.problem.model.calendar import WEEKDAYS

_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
# From the key to the frame that shows the price. A drag asks the same question at each day that it passes.
_PRICED = """async () => {
  const began = performance.now();
  document.getElementById("gantt").dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", shiftKey: true }));
  do await new Promise(requestAnimationFrame); while (!document.querySelector("#detail b[class]"));
  return (performance.now() - began) / 1000;
}"""


def measure(settings: Settings) -> Iterator[Run]:
    from playwright.sync_api import sync_playwright

    collect_seldom()  # as `open` does
    problem = generated.dated_plan(period=24).problem
    problem = replace(problem, calendar=Calendar("2027-03-01", "hour", WEEKDAYS, ["00:00-24:00"]))
    staffed = replace(problem, resources=[replace(each, ideal=max(each.ideal)) for each in problem.resources])
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        for name, plan in [("plan.json", problem), ("plan.xer", staffed)][: 1 if settings.quick else 2]:
            write(plan, path := Path(folder, name))
            server = Server()
            (thread := threading.Thread(target=server.run)).start()
            try:
                tab = browser.new_page(viewport={"width": 1920, "height": 1000})
                tab.goto(server.address)
                yield from _session(tab, path)
                tab.close()
            finally:
                server.stop()
                thread.join()


def _session(tab: Any, path: Path) -> Iterator[Run]:
    read, moments = formats.read, [time.perf_counter()]

    def timed_read(*arguments: Any, **options: Any) -> Any:
        problem = read(*arguments, **options)
        moments.append(time.perf_counter())
        return problem

    tab.wait_for_selector("#welcome")
    with mock.patch.object(formats, "read", timed_read):
        tab.set_input_files("#file", path)
        tab.wait_for_selector("#rows canvas", timeout=300_000)
    tab.evaluate(_PAINTED)
    yield Run("drawn", path.name, "done", time.perf_counter() - moments[-1])
    yield Run("read", path.name, "done", moments[-1] - moments[0])
    for share in range(40, 100, 3):  # the first third of the plan is finished
        tab.click("#fit")
        tab.click(
            "#rows canvas",
            position={"x": tab.locator("#axis").bounding_box()["width"] * share / 100, "y": 9},
            force=True,
        )
        tab.press("#gantt", "End")
        yield Run("priced", path.name, "done", tab.evaluate(_PRICED))
        tab.press("#gantt", "Escape")


def report(runs: pd.DataFrame) -> Report:
    targets = []
    for case, rows in runs.groupby("case"):
        seconds = rows.groupby("experiment")["seconds"]
        targets += [
            Target(f"`{case}`: uploaded and read", "", duration(seconds.max()["read"])),
            within("then drawn", seconds.max()["drawn"], 2),
            within(f"a move priced, the slowest of {seconds.count()['priced']}", seconds.max()["priced"], 0.2),
        ]
    return Report(targets)
