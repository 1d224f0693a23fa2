"""A planner's whole job, in a real browser."""

import json
import re
import shlex

from click.testing import CliRunner
from playwright.sync_api import expect

from overload_sched import write
from overload_sched.cli import program
from tests.app.browsing import Delay, choose, click, drop, enter, field, press, says, taken
from tests.app.plans import CLASHES, EXAMPLE, SHEET, endless


def run(*arguments):
    done = CliRunner().invoke(program, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def test_a_plan_is_dropped_asked_solved_steered_cured_and_taken_away(visit, tmp_path, monkeypatch):
    (tmp_path / "two-jobs.csv").write_bytes(SHEET)
    monkeypatch.chdir(tmp_path)
    tab = visit()

    drop(tab, "two-jobs.csv", SHEET)
    says(tab, "The present plan has 16 hours of overtime.")
    says(tab, "“Deadline”", "#notes")
    tab.get_by_label("Crew: available").click(position={"x": 20, "y": 10})
    tab.keyboard.press("End")
    tab.keyboard.type(".5")
    tab.keyboard.press("Tab")
    says(tab, "has 8 hours of overtime")
    click(tab, "#undo")

    tab.locator(".picture").hover(position={"x": 30, "y": 20})
    says(tab, "Crew, 2027-03-01: 8 hours of overtime", "#tip")
    expect(tab.locator(".task.cause")).to_have_text([re.compile("Fence"), re.compile("Dig")])

    choose(tab, "Goal", "finish")
    click(tab, "#solve")
    says(tab, "Optimal: the plan finishes on 2027-03-05")
    choose(tab, "Goal", "overload")
    enter(tab, "Deadline", "2027-03-08")
    tab.click("#add-rule")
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
    says(tab, "proved impossible", ".point >> nth=0")
    click(tab, ".point >> nth=1")
    says(tab, "overtime falls from 16 hours to 0. 1 task loses all float. The plan finishes on 2027-03-09")
    click(tab, "#undo")
    click(tab, "#suggestions li:has-text('2027-03-09') button")
    says(tab, "overtime falls from 16 hours to 0. 1 task loses all float. The plan finishes on 2027-03-09")
    expect(tab.get_by_label("Deadline", exact=True)).to_have_value("2027-03-09")

    tab.click("#open-away")
    taken(tab, "question", tmp_path)
    assert run(*shlex.split(tab.inner_text("#command"))[1:])["cost"] == 0
    tab.click("dialog .close")
    click(tab, ".label:has-text('Fence')")
    click(tab, "#pin")
    tab.click("#open-away")
    own, excel, report, _ = (taken(tab, kind, tmp_path) for kind in ("own", "excel", "report", "rules"))
    _, _, file, *flags, _, _ = shlex.split(tab.inner_text("#command"))
    assert own.suffix == ".csv"
    assert b"Deep" in own.read_bytes()
    assert "overtime falls from 16 hours to 0" in report.read_text("utf-8")
    assert run("check", file, own, *flags)["cost"] == run("check", file, excel, *flags)["cost"] == 0


def test_the_example_is_steered_by_keyboard_alone(visit):
    tab = visit()
    tab.press("#example", "Enter")
    says(tab, "The present plan has 48 hours of overtime.")
    delay = Delay(tab, "causes")
    for key in ("ArrowRight", "Enter"):
        tab.press("#loads", key)
    says(tab, "Finding its tasks", "#shown")
    delay.end()
    expect(tab.locator(".task")).to_have_text([re.compile("Build reception desk"), re.compile("Frame partitions")])
    press(tab, "Home", "Shift+ArrowRight")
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
    delay = Delay(tab, "stop")
    tab.click("#stop")
    says(tab, "Stopping", "#status")
    delay.end()
    says(tab, "Feasible: this schedule has")


def test_a_bad_file_leaves_the_plan_open_and_its_columns_can_be_put_right(visit):
    tab = visit()
    click(tab, "#example")
    drop(tab, "broken.json", b"{")
    says(tab, "broken.json, line 1", "#cause")
    click(tab, "dialog .close")
    says(tab, "office-fit-out.csv", "#name")

    drop(tab, "odd.csv", b"Task,Xq,Resources,Zv\nDig,2,Ann,Bo\nFence,2,Ann,Cy\n")
    menu = tab.locator("#repair").get_by_label("Xq holds")
    expect(menu.locator(":scope > option")).to_have_count(12)
    tab.locator("#repair").get_by_label("Xq holds").select_option("duration")
    says(tab, "odd.csv", "#name")
    expect(tab.locator(".load b")).to_have_text(["Ann"])
    enter(tab, "Ann: available", "2")
    choose(tab, "Zv holds", "resources")
    says(tab, '"Ann" is not in the plan as it is read now', "#remarks")
    expect(tab.locator(".load b")).to_have_text(["Bo", "Cy"])


def test_names_stay_text(visit):
    name = "<img src=x onerror=ran=1>"
    tasks = [{"name": f"{name}{k}", "duration": 1, "demand": {name: 1}} for k in range(2)]
    plan = {"horizon": 1, "resources": [{"name": name, "ideal": 1, "max": 1}], "activities": tasks}
    tab = visit()
    drop(tab, f"{name}.json", json.dumps(plan).encode())
    tab.locator(".picture").hover()
    for where in ("#tip", "#name", ".crew", "#gantt", "#loads", "#breaches"):
        says(tab, name, where)
    click(tab, "#solve")
    says(tab, name, "#suggestions")
    assert (tab.evaluate("window.ran"), tab.locator("img").count()) == (None, 0)


def test_moves_are_looked_at_and_ticked_and_the_file_has_only_those_accepted(visit, tmp_path):
    tab = visit()
    drop(tab, "plan.csv", CLASHES)
    click(tab, "#solve")
    expect(tab.locator(".move > button b")).to_have_text(["1. Saves 16 hours", "2. Saves 8 hours"])
    tab.select_option("#only", "moved")
    expect(tab.locator(".task")).to_have_count(2)
    expect(tab.locator(".task:has(.tag.moved):has(.bar.was)")).to_have_count(2)

    tab.click("#move-1 > button")
    says(tab, re.compile(r"Relieves Bo.*was\s*2027-03-01.*new\s*2027-03-0"), "#move-1")
    expect(tab.locator(".task")).to_have_text([re.compile("Wire|Test")])
    expect(tab.locator(".load b")).to_have_text(["Bo", "Ann"])

    delay = Delay(tab, "view")
    tab.uncheck("#move-1 input")
    says(tab, "With 1 of 2 moves, overtime falls from 24 hours to 8.")
    says(tab, "8 h of overtime", "#load-0")
    expect(tab.locator(".task:has(.bar.offered):not(:has(.tag))")).to_have_count(1)
    delay.end()
    tab.locator("#first").fill("0")
    says(tab, "With 0 of 2 moves, overtime stays at 24 hours.")
    tab.check("#move-1 input")
    says(tab, "With 1 of 2 moves, overtime falls from 24 hours to 16.")

    tab.click("#open-away")
    assert run("check", taken(tab, "plan", tmp_path), taken(tab, "own", tmp_path))["cost"] == 2  # days
    tab.click("dialog .close")
    click(tab, "#rule-out")
    says(tab, "Solve around the pins", "#solve")


def test_scenarios_stand_side_by_side_and_saved_work_comes_back_whole(visit, tmp_path):
    def keep(name):
        tab.click("#open-scenarios")
        tab.get_by_label("Name").fill(name)
        click(tab, "#keep")

    tab = visit(EXAMPLE)
    enter(tab, "Most tasks to move", "0")
    click(tab, "#solve")
    says(tab, "Why overtime remains", "#held")
    keep("Nothing moves")
    tab.click("dialog .close")
    enter(tab, "Most tasks to move", "1")
    click(tab, "#solve")
    headline = tab.inner_text("#answer .headline")
    keep("One moves")
    expect(tab.locator("#comparison tr", has_text="Most tasks to move").locator("td")).to_have_text(["0", "1"])
    expect(tab.locator("#comparison tr", has_text="Overtime, h").locator("td")).to_have_text(["48", "32"])
    tab.click("dialog .close")
    tab.click("#open-away")
    saved = taken(tab, "work", tmp_path)

    tab = visit()
    drop(tab, saved.name, saved.read_bytes())
    says(tab, headline)
    tab.click("#open-scenarios")
    tab.get_by_label("Open Nothing moves").click()
    says(tab, "48 hours")
    expect(field(tab, "Most tasks to move")).to_have_value("0")


def test_the_page_follows_the_systems_dark_mode(visit):
    tab = visit()
    for scheme, is_dark in (("dark", True), ("light", False)):
        tab.emulate_media(color_scheme=scheme)
        colours = tab.evaluate("['backgroundColor', 'color'].map((name) => getComputedStyle(document.body)[name])")
        paper, ink = (sum(map(int, re.findall(r"\d+", each))) for each in colours)
        assert (paper < ink) == is_dark
