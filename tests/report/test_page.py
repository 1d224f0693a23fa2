"""The pages, in a real browser."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

from overload_sched.errors import InputError
from overload_sched.problem.model.problem import Activity, Origin, Problem, Resource
from overload_sched.problem.result import Result
from overload_sched.report import curve, page
from overload_sched.studies.tradeoff import Curve, Sweep

BARS = "#chart .xy .barlayer .trace:last-child .point"


@pytest.fixture
def opened(browser, tmp_path):
    """Writes a page and opens it. The test fails if the page complains, or asks for anything but itself."""
    tab, path, trouble = browser.new_page(offline=True), tmp_path / "plan.html", []
    tab.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    tab.on("pageerror", lambda error: trouble.append(error.message))
    tab.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def visit(what, write=page.write):
        write(what, path)
        tab.goto(path.as_uri())
        if tab.locator("#chart").count():
            tab.wait_for_selector("#chart[data-view]")
        return tab

    yield visit
    tab.close()
    assert not trouble


def point_at(tab, bar):
    bar.scroll_into_view_if_needed()
    box = bar.bounding_box()
    tab.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return box


def test_a_plan_can_be_read_hovered_zoomed_filtered_and_printed(opened, refit):
    problem = replace(refit.problem, origin=Origin(Path("refit.csv"), ("A column was ignored.",)))
    tab = opened(replace(refit, problem=problem))
    expect(tab.locator(".answer")).to_contain_text("overtime falls from 32 hours to 8")
    expect(tab.locator("#rules")).to_contain_text("Kept, at its limit")
    expect(tab.locator("#notes")).to_contain_text("A column was ignored.")
    expect(tab.locator(BARS)).to_have_count(3)

    box = point_at(tab, tab.locator(BARS).nth(1))
    expect(tab.locator(".hovertext")).to_contain_text("2 working days later than planned")
    tab.mouse.down()
    tab.mouse.move(box["x"] + 2 * box["width"], box["y"], steps=3)
    tab.mouse.up()
    expect(tab.locator(".xtick text", has_text="1 Mar")).to_have_count(0)
    tab.click("[data-title='Reset axes']")
    expect(tab.locator(".xtick text", has_text="1 Mar")).to_have_count(1)

    tab.check("#only-moved")
    expect(tab.locator("#activities tbody tr:visible td:first-child")).to_have_text(["Wire", "Paint"])
    tab.click("#resources a:text('hoist')")
    expect(tab.locator(BARS)).to_have_count(1)
    assert tab.pdf().count(b"/Type /Page\n") in (1, 2)


def test_a_dated_plan_shows_who_was_chosen_and_what_is_left_out_and_never_slots(opened, site):
    tab = opened(site)
    expect(tab.locator("#activities tr", has_text="Paint")).to_contain_text("Bo")
    assert tab.inner_text("#skipped li") == '"Polish"'
    assert "slot" not in tab.inner_text("main").lower()


def test_names_are_shown_as_typed_and_never_run(opened, hostile):
    tab, names = opened(hostile), list(hostile.starts)
    assert tab.locator(".yaxislayer-above .ytick").all_text_contents() == names
    assert tab.locator("#activities tbody td:first-child").all_text_contents() == names
    assert tab.inner_text("h1") == names[1]
    point_at(tab, tab.locator(BARS).nth(4))
    expect(tab.locator(".hovertext")).to_contain_text(names[4])
    assert tab.evaluate("window.ran") is None
    assert tab.locator("img, #chart a[href]").count() == 0


def test_five_thousand_activities_are_all_drawn_and_named_on_zooming(opened, large):
    tab = opened(large)
    assert tab.locator(BARS).count() == tab.locator("#activities tbody tr").count() == 5000
    tab.evaluate("void Plotly.relayout('chart', {'xaxis.range': [500, 520]})")
    expect(tab.locator(".bartext", has_text="task 2528")).to_have_count(1)
    tab.select_option("#view", index=200)
    expect(tab.locator(BARS)).to_have_count(25)


def test_an_infeasible_plan_shows_its_conflict_and_suggestions(opened, impossible):
    tab = opened(impossible)
    assert tab.inner_text("#conflict li") == "A <b> clashes."
    assert tab.inner_text("#suggestions li") == "Add a day."


def test_a_search_that_found_nothing_claims_no_proof(opened, refit):
    tab = opened(Result(problem=refit.problem, status="unknown", lower_bound=1))
    assert "no proof that none exists" in tab.inner_text(".answer")


@pytest.mark.parametrize(
    ("resources", "activities"), [([], []), ([Resource("crew", 1)], []), ([], [Activity("open", 0), Activity("a", 1)])]
)
def test_a_plan_may_lack_activities_or_resources(opened, scheduled, resources, activities):
    tab = opened(scheduled(Problem(1, resources, activities), {}))
    assert tab.inner_text(".answer") == "This schedule has no overload."
    assert tab.locator("#activities tbody tr").count() == len(activities)


def test_a_tradeoff_has_a_point_and_a_row_for_each_value(opened, hostile, impossible):
    name = hostile.problem.resources[0].name
    tab = opened(Curve(Sweep.of(hostile.problem, name), {0: impossible, 1: hostile}), curve.write)
    assert tab.locator("#points td:last-child").all_inner_texts() == ["proved impossible", "not proved"]
    assert tab.locator(".scatterlayer .point").count() == 3  # with the lower bound
    assert name in tab.text_content(".xtitle")


def test_a_missing_library_names_the_extra_and_leaves_no_file(refit, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    with pytest.raises(InputError, match='"report" extra'):
        page.write(refit, tmp_path / "plan.html")
    assert not list(tmp_path.iterdir())
