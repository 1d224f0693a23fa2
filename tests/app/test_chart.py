"""Reading the chart, and finding one's way in it."""

import re

from playwright.sync_api import expect

from overload_sched import write
from tests.app.browsing import click, drop, enter, field, listed, press, says, settle
from tests.app.plans import CASES, CLASHES, EXAMPLE, chain

OUTLINE = b"""WBS,Task,Duration,Start,Resources,Predecessors
1,Ground,,,,
1.1,Dig,3 days,2027-03-01,Ann,
1.2,Fence,2 days,2027-03-04,Ann,1.1
2,Permit,10 days,2027-03-01,,
"""


def test_pin_acts_on_the_task_and_the_place_that_are_shown(visit):
    tab = visit()
    drop(tab, "plan.csv", CLASHES)
    tab.click(".label:has-text('Dig')")
    tab.fill("#find", "nobody")
    expect(tab.locator("#pin")).to_have_count(0)
    tab.fill("#find", "wire")
    click(tab, "#pin")
    tab.fill("#find", "fence")
    press(tab, "Enter", "ArrowRight", "ArrowRight", "p")
    settle(tab)
    expect(tab.locator(".steering .entry")).to_contain_text(["Wire (B1): 2027-03-01", "Fence (A2): 2027-03-03"])


def test_find_shows_a_task_that_is_finished_or_filtered_out_or_says_why_not(visit):
    tab = visit()
    drop(tab, "plan.csv", CLASHES)
    says(tab, "From 2027-03-01", "#since")
    tab.click(".load b:text('Bo')")
    listed(tab, "B2Test", "B1Wire")
    for text, row in ((" a2 ", "A2Fence"), ("Survey", "A0Survey")):
        tab.fill("#find", text)
        listed(tab, row)
        expect(tab.locator(".beyond")).to_have_count(0)
    tab.fill("#find", "Zebra")
    says(tab, 'No task or resource in this file has "Zebra"', "#none")
    enter(tab, "Leave out", "Test")
    tab.fill("#find", "B2")
    says(tab, "Test (B2) is not in the scope.", "#none")


def test_a_large_plan_is_walked_by_key_and_solve_is_a_few_stops_away(visit, tmp_path):
    write(chain(400), tmp_path / "plan.json")
    tab = visit(tmp_path / "plan.json")
    tab.fill("#find", "task 50")
    says(tab, "task 50", "#task-0[aria-selected=true]:not(:has(.beyond))")
    expect(tab.locator("#task-0 .name")).to_have_text("task 50")
    tab.click("#all")
    for number in range(51, 84):  # and so past the time in view
        press(tab, "ArrowDown")
        assert tab.inner_text("[aria-selected=true] .name") == f"task {number}"
    stops = 0
    while tab.evaluate("document.activeElement.id") != "solve":
        press(tab, "Tab")
        stops += 1
        assert stops < 40


def test_links_the_outline_float_today_and_the_freeze_are_drawn(visit):
    tab = visit()
    drop(tab, "plan.csv", OUTLINE)
    tab.click(".label:has-text('Fence')")
    says(tab, re.compile("float: 5 working days.*After Dig"), "#detail")
    expect(tab.locator("path.link")).to_have_count(1)
    expect(tab.locator(".task:has(.float)")).to_have_count(2)
    tab.check("#outline")
    listed(tab, "Permit", "▾ Ground", "Dig", "Fence")
    tab.click(".summary .label")
    listed(tab, "Permit", "▸ Ground")
    enter(tab, "Today", "2027-03-01")
    enter(tab, "Freeze until", "2027-03-02")
    expect(tab.locator("#axis :is(.today, .frozen)")).to_have_count(2)
    frozen, whole = (tab.locator(each).bounding_box()["width"] for each in ("#rows rect.frozen", "#axis"))
    assert round(10 * frozen / whole) == 2


def test_pieces_and_paces_are_drawn(visit):
    tab = visit(CASES / "work" / "interrupted.csv")
    enter(tab, "Pauses in a task", "1")
    click(tab, "#solve")
    expect(tab.locator(".task:has(.bent) .piece")).to_have_count(2)
    drop(tab, "pace.csv", (CASES / "work" / "any-pace.csv").read_bytes())
    field(tab, "Work at any pace").check()
    click(tab, "#solve")
    days = tab.eval_on_selector_all(".task:has-text('Logo') .pace", "all => all.map((each) => +each.dataset.work)")
    assert sum(days) == 24
    assert len(days) <= 5


def test_loads_have_a_scale_and_a_worst_week_and_go_by_week_without_a_new_question(visit):
    tab = visit()
    drop(tab, "plan.csv", CLASHES)
    version = tab.get_attribute("body", "data-version")
    says(tab, re.compile("16 h of overtime.*worst week: 2027-03-01, 16 h.*16 h per day"), "#load-0")
    tab.select_option("#grain", "week")
    says(tab, re.compile("16 h of overtime.*40 h per week"), "#load-0")
    assert tab.get_attribute("body", "data-version") == version
    enter(tab, "Bo: available", "0")
    says(tab, "nobody is ever available", ".load:has-text('Bo')")


def test_the_loads_stay_usable_beside_the_curve_in_a_small_window(visit):
    tab = visit(EXAMPLE)
    tab.set_viewport_size({"width": 1280, "height": 600})
    click(tab, "#trace")
    expect(tab.locator(".point").first).to_be_in_viewport()
    expect(tab.locator("#load-0")).to_be_in_viewport(ratio=1)
    assert tab.locator("#loads").bounding_box()["height"] > 130
