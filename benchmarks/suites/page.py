"""The planner's page on 4,000 tasks, in headless Chromium: how soon it is drawn, and how soon it answers."""

import os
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
_TRIES = 20
_PATIENCE = 300_000  # milliseconds
_BETWEEN_TICKS = (300, 3000)
_PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
# From a key or a click to the frame that shows its answer. A drag asks what a key does, at each day that it passes.
_ANSWERED = """async ([target, key, shown]) => {
  const [began, element] = [performance.now(), document.querySelector(target)];
  if (key) element.dispatchEvent(new KeyboardEvent("keydown", { key, shiftKey: true }));
  else element.click();
  do await new Promise(requestAnimationFrame); while (!document.querySelector(shown));
  return (performance.now() - began) / 1000;
}"""
_AT_REST = "body:not(.waiting, .ahead):has(#move-0)"


def measure(settings: Settings) -> Iterator[Run]:
    from playwright.sync_api import sync_playwright

    collect_seldom()  # as `open` does
    problem = generated.dated_plan(period=24).problem
    problem = replace(problem, calendar=Calendar("2027-03-01", "hour", WEEKDAYS, ["00:00-24:00"]))
    staffed = replace(problem, resources=[replace(each, ideal=max(each.ideal)) for each in problem.resources])
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, OVERLOAD_SCHED_WORK=folder),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        for name, plan in [("plan.json", problem), ("plan.xer", staffed)][: 1 if settings.quick else 2]:
            write(plan, path := Path(folder, name))
            server = Server()
            (thread := threading.Thread(target=server.run)).start()
            try:
                tab = browser.new_page(viewport={"width": 1920, "height": 1000})
                tab.set_default_timeout(_PATIENCE)
                tab.goto(server.address)
                for experiment, seconds in (*_opening(tab, path), *_reviewing(tab, settings.limit), *_dragging(tab)):
                    yield Run(experiment, name, "done", seconds)
                tab.close()
            finally:
                server.stop()
                thread.join()


def _opening(tab: Any, path: Path) -> Iterator[tuple[str, float]]:
    read, moments = formats.read_with, [time.perf_counter()]

    def timed_read(*arguments: Any) -> Any:
        problem = read(*arguments)
        moments.append(time.perf_counter())
        return problem

    tab.wait_for_selector("#welcome")
    with mock.patch.object(formats, "read_with", timed_read):
        tab.set_input_files("#file", path)
        tab.evaluate(_ANSWERED, ["body", None, "#chart:has(.task):has(.load)"])
    tab.evaluate(_PAINTED)
    yield "drawn", time.perf_counter() - moments[-1]
    yield "read", moments[-1] - moments[0]


def _reviewing(tab: Any, limit: float) -> Iterator[tuple[str, float]]:
    """Each of the best moves is taken out and put back. After the longer pause the server is busy with the view."""
    tab.get_by_label("Search for, s").fill(f"{limit:g}")
    tab.click("#solve")
    tab.wait_for_selector(_AT_REST)
    for move in range(min(_TRIES // 2, tab.locator(".move").count())):
        for pause in _BETWEEN_TICKS:
            yield "ticked", tab.evaluate(_ANSWERED, [f"#move-{move} input", None, "body:not(.waiting)"])
            tab.wait_for_timeout(pause)
    tab.wait_for_selector(_AT_REST)


def _dragging(tab: Any) -> Iterator[tuple[str, float]]:
    tab.select_option("#only", "moved")
    tab.focus("#gantt")
    for _ in range(_TRIES):
        tab.keyboard.press("Escape")
        tab.keyboard.press("PageDown")
        yield "priced", tab.evaluate(_ANSWERED, ["#gantt", "ArrowRight", "#detail .price"])
    yield "dropped", tab.evaluate(_ANSWERED, ["#gantt", "Enter", "body:not(.waiting)"])


def report(runs: pd.DataFrame) -> Report:
    targets = []
    for case, rows in runs.groupby("case"):
        seconds = rows.groupby("experiment")["seconds"]
        slowest, count = seconds.max(), seconds.count()
        targets += [
            Target(f"`{case}`: uploaded and read", "", duration(slowest["read"])),
            within("then drawn", slowest["drawn"], 2),
            within(f"a drag priced, the slowest of {count['priced']}", slowest["priced"], 0.2),
        ]
        if "ticked" in slowest:
            targets += [
                within(f"a move ticked, the slowest of {count['ticked']}", slowest["ticked"], 0.2),
                Target("a task dropped, and the plan counted again", "", duration(slowest["dropped"])),
            ]
    return Report(targets)
