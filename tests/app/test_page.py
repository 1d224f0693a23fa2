"""A planner's whole job, in a real browser."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from overload_sched import write
from overload_sched.cli import program
from tests.app.plans import SHEET, endless

DROP = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture
def visit(browser, serve):
    """Opens the page. The test fails if a script does, or if the page asks anything but its own server."""
    tab, trouble = browser.new_page(viewport={"width": 1280, "height": 800}), []
    tab.on("pageerror", lambda error: trouble.append(error.message))
    tab.on("console", lambda message: "Content Security" in message.text and trouble.append(message.text))

    def opened(file=None):
        address = serve(file).address
        tab.on("request", lambda request: request.url.startswith(address.split("?")[0]) or trouble.append(request.url))
        tab.goto(address)
        tab.wait_for_selector("body[data-version]")
        return tab

    yield opened
    tab.close()
    assert not trouble


def settle(tab):
    tab.wait_for_selector("body:not(.waiting):not(:has(#answer[aria-busy=true]))")


def says(tab, words, where="#answer"):
    expect(tab.locator(where)).to_contain_text(words)


def enter(tab, label, value):
    field = tab.get_by_label(label, exact=True)
    field.fill(value)
    field.press("Enter")
    settle(tab)


def click(tab, selector):
    tab.click(selector)
    settle(tab)


def taken(tab, kind, folder):
    with tab.expect_download() as download:
        tab.click(f"#take-{kind}")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def run(*arguments):
    done = CliRunner().invoke(program, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", ["two-jobs.csv", "two-jobs.xer"])
def test_a_plan_is_dropped_asked_solved_steered_cured_and_taken_away(visit, name, tmp_path, monkeypatch):
    if name.endswith(".xer") and not shutil.which("java"):
        pytest.skip("project files need Java")
    content = SHEET if name.endswith(".csv") else Path(__file__).with_name(name).read_bytes()
    (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path)
    tab = visit()

    tab.evaluate(DROP, [name, list(content)])
    says(tab, "The present plan has 16 hours of overtime.")
    says(tab, "--horizon", "#reading")
    tab.get_by_label("Crew: available").click(position={"x": 20, "y": 10})
    tab.keyboard.press("End")
    tab.keyboard.type(".5")
    tab.keyboard.press("Tab")
    says(tab, "has 8 hours of overtime")
    click(tab, "#undo")

    tab.locator("#loads canvas").hover(position={"x": 30, "y": 20})
    says(tab, "Crew, 2027-03-01: 8 hours of overtime", "#tip")
    expect(tab.locator(".task.cause")).to_have_text([re.compile("Fence"), re.compile("Dig")])

    tab.select_option("#goal", "finish")
    click(tab, "#solve")
    says(tab, "Optimal: the plan finishes on 2027-03-05")
    tab.select_option("#goal", "overload")
    settle(tab)
    enter(tab, "Deadline", "2027-03-08")
    tab.select_option("#add-rule", label="At most 2 days of overtime in a row")
    click(tab, "#solve")
    says(tab, "Optimal: overtime falls from 16 hours to 0.")
    tab.reload()
    says(tab, "Optimal: overtime falls from 16 hours to 0.")

    day = tab.locator("#axis").bounding_box()["width"] / 6
    left = tab.locator("#axis").bounding_box()["x"]
    tab.locator(".task", has_text="Permit").locator(".movable").hover()
    tab.mouse.down()
    tab.mouse.move(left + 4.5 * day, 300, steps=2)
    says(tab, "past the deadline", "#detail")
    tab.keyboard.press("Escape")
    tab.mouse.up()
    box = (bar := tab.locator(".task", has_text="Fence").locator(".movable")).bounding_box()
    bar.hover()
    tab.mouse.down()
    tab.mouse.move(left + 2 * day + box["width"] / 2, box["y"], steps=2)
    says(tab, "2027-03-03 to 2027-03-04: adds", "#detail")
    tab.mouse.up()
    says(tab, "Fence", ".task:has(.pinned)")
    click(tab, "#solve")
    says(tab, "overtime falls from 16 hours to 8, and no schedule has less")

    enter(tab, "Crew: at most", "1")
    click(tab, "#solve")
    says(tab, "Fence", "#conflict")
    click(tab, "#trace")
    says(tab, "proved impossible", ".points button >> nth=0")
    click(tab, ".points button >> nth=1")
    says(tab, "overtime falls from 16 hours to 0. 1 task loses all float. The plan finishes on 2027-03-09")
    click(tab, "#undo")
    click(tab, "#suggestions li:has-text('2027-03-09') button")
    says(tab, "overtime falls from 16 hours to 0. 1 task loses all float. The plan finishes on 2027-03-09")
    expect(tab.get_by_label("Deadline", exact=True)).to_have_value("2027-03-09")

    tab.click("#take")
    taken(tab, "question", tmp_path)
    assert run(*shlex.split(tab.inner_text("#command"))[1:])["cost"] == 0
    tab.click("#close")
    click(tab, "#gantt .task:has-text('Fence') > span")
    click(tab, "#pin")
    tab.click("#take")
    own, excel, report, _ = (taken(tab, kind, tmp_path) for kind in ("own", "excel", "report", "rules"))
    _, _, file, *flags, _, _ = shlex.split(tab.inner_text("#command"))
    assert own.suffix == Path(name).suffix
    assert (b"Deep" if name.endswith(".csv") else b"CURRTYPE") in own.read_bytes()
    assert "overtime falls from 16 hours to 0" in report.read_text("utf-8")
    assert run("check", file, own, *flags)["cost"] == run("check", file, excel, *flags)["cost"] == 0


def test_the_example_is_steered_by_keyboard_alone(visit):
    tab = visit()
    tab.press("#example", "Enter")
    says(tab, "The present plan has 48 hours of overtime.")
    for key in ("ArrowRight", "Enter"):
        tab.press("#loads canvas >> nth=0", key)
    expect(tab.locator(".task")).to_have_text([re.compile("Frame partitions"), re.compile("Build reception desk")])
    for key in ("End", "Shift+ArrowRight"):
        tab.keyboard.press(key)
    says(tab, "2027-03-10 to 2027-03-12: saves 16 hours of overtime", "#detail")
    tab.keyboard.press("Enter")
    says(tab, "As it stands, the plan has 32 hours of overtime.")
    tab.keyboard.press("p")
    expect(tab.locator(".pinned")).to_have_count(0)
    tab.keyboard.press("Control+z")
    expect(tab.locator(".pinned")).to_have_count(1)


def test_a_search_shows_its_hours_and_bound_outlasts_a_reload_and_stops_with_its_best(visit, tmp_path):
    write(endless(), tmp_path / "plan.json")
    tab = visit(tmp_path / "plan.json")
    enter(tab, "Search for, s", "3600")
    tab.click("#solve")
    says(tab, "Searching", "#status")
    tab.reload()
    says(tab, re.compile(r"\d hours of overtime · at least [\d,]+ hours"))
    click(tab, "#solve:text('Stop')")
    says(tab, "Feasible: this schedule has")


def test_a_bad_file_leaves_the_plan_open_and_its_columns_can_be_put_right(visit):
    tab = visit()
    click(tab, "#example")
    tab.evaluate(DROP, ["broken.json", list(b"{")])
    says(tab, "broken.json, line 1", "#cause")
    click(tab, "#dismiss")
    says(tab, "office-fit-out.csv", "#name")

    tab.evaluate(DROP, ["odd.csv", list(b"Task,Xq,Resources,Zv\nDig,2,Ann,Bo\nFence,2,Ann,Cy\n")])
    tab.locator("#repair").get_by_label("Xq holds").select_option("duration")
    says(tab, "odd.csv", "#name")
    expect(tab.locator(".load b")).to_have_text(["Ann"])
    tab.click("#reading summary")
    tab.locator("#read").get_by_label("Resources holds").select_option("ignore")
    settle(tab)
    tab.locator("#read").get_by_label("Zv holds").select_option("resources")
    expect(tab.locator(".load b")).to_have_text(["Bo", "Cy"])


def test_names_stay_text(visit):
    name = "<img src=x onerror=ran=1>"
    tasks = [{"name": f"{name}{k}", "duration": 1, "demand": {name: 1}} for k in range(2)]
    plan = {"horizon": 1, "resources": [{"name": name, "ideal": 1, "max": 1}], "activities": tasks}
    tab = visit()
    tab.evaluate(DROP, [f"{name}.json", list(json.dumps(plan).encode())])
    tab.locator("#loads canvas").hover()
    for where in ("#tip", "#name", ".crew", "#gantt", "#loads", "#breaches"):
        says(tab, name, where)
    click(tab, "#solve")
    says(tab, name, "#suggestions")
    assert (tab.evaluate("window.ran"), tab.locator("img").count()) == (None, 0)
