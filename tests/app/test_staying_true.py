"""What a tab shows and hands out is true now, whatever other tabs and the network do."""

from playwright.sync_api import expect

from overload_sched import write
from tests.app.browsing import Delay, click, drop, enter, lose, press, says, settle, taken
from tests.app.plans import CLASHES, EXAMPLE, SHEET, endless


def test_a_second_tab_catches_up_and_hands_out_only_what_it_shows(visit, tmp_path):
    other = visit(beside=(tab := visit(EXAMPLE)))
    other.click("#open-away")
    click(tab, "#solve")
    says(other, "overtime falls from 48 hours", "#taken")

    downloads, delay = [], Delay(other, "pulse")
    other.on("download", lambda download: downloads.append(download.suggested_filename))
    delay.wait()
    drop(tab, "yard.csv", SHEET)
    other.click("#take-own")
    says(other, "changed in another tab", "#error")
    says(other, "yard.csv", "#name")
    delay.end()

    other.click("#open-away")
    drop(other, "clashes.csv", CLASHES)
    expect(other.locator("#away")).to_have_count(0)
    other.click("#open-away")
    assert b"Survey" in taken(other, "own", tmp_path).read_bytes()
    assert downloads == ["clashes-levelled.csv"]


def test_a_picked_overload_is_counted_again_after_a_solve(visit):
    tab = visit()
    drop(tab, "plan.csv", SHEET)
    tab.click(".picture", position={"x": 30, "y": 20})
    says(tab, "2 of 3 tasks: Crew, 2027-03-01: 8 hours of overtime", "#shown")
    click(tab, "#solve")
    says(tab, "1 of 3 tasks: Crew, 2027-03-01: no overtime", "#shown")


def test_a_change_whose_answer_is_lost_is_made_once(visit):
    tab = visit(EXAMPLE)
    lose(tab, "pin")
    tab.press("#gantt", "Home")
    press(tab, "p")
    settle(tab)
    expect(tab.locator(".pinned")).to_have_count(1)
    expect(tab.locator("#error")).to_have_count(0)


def test_a_search_is_followed_past_lost_requests_and_a_silent_server_is_said_only_while_it_lasts(visit, tmp_path):
    write(endless(), tmp_path / "plan.json")
    tab = visit(tmp_path / "plan.json")
    enter(tab, "Search for, s", "3600")
    tab.route("**/api/pulse", lambda route: route.abort())
    tab.click("#solve")
    says(tab, "The server does not answer", "#cut-off")
    tab.unroute("**/api/pulse")
    expect(tab.locator("#cut-off")).to_have_count(0)
    says(tab, "at least")
    lose(tab, "pulse")
    lose(tab, "stop")
    tab.click("#stop")
    says(tab, "Feasible")
    expect(tab.locator("#alerts")).to_be_empty()


def test_a_late_price_is_not_shown_for_another_place(visit):
    tab = visit()
    drop(tab, "plan.csv", SHEET)
    tab.fill("#find", "Fence")
    delay = Delay(tab, "price")
    press(tab, "Enter", "ArrowRight", "ArrowRight", "ArrowRight")
    delay.end()
    says(tab, "2027-03-04 to 2027-03-05: saves 16 hours", "#detail div:not(.stale) > .price")
