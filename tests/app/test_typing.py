"""The question's fields, while the server's answers arrive late."""

from playwright.sync_api import expect

from overload_sched.options import OPTIONS
from tests.app.browsing import KEYSTROKE, Delay, choose, click, drop, enter, field, press, says, settle
from tests.app.plans import EXAMPLE


def test_an_answer_leaves_the_next_field_the_next_date_and_the_next_click_alone(visit):
    def type_a_crew(figure):
        delay = Delay(tab, "ask")
        field(tab, "Joiner: available").fill(figure)
        return delay

    tab = visit(EXAMPLE)
    enter(tab, "Joiner: at most", "9")
    delay = type_a_crew("3")
    press(tab, "Tab")
    delay.end()
    settle(tab)
    tab.keyboard.type("4", delay=KEYSTROKE)
    expect(tab.get_by_label("Joiner: at most")).to_have_value("4")

    delay = type_a_crew("2")
    tab.get_by_label("Deadline", exact=True).focus()
    press(tab, "Tab")
    tab.keyboard.type("2", delay=KEYSTROKE)
    delay.end()
    settle(tab)
    tab.keyboard.type("9", delay=KEYSTROKE)
    press(tab, "Enter")
    settle(tab)
    expect(tab.get_by_label("Deadline", exact=True)).to_have_value("2027-03-29")

    click(tab, "#add-rule")
    delay = type_a_crew("1")
    tab.hover(".rules button")
    tab.mouse.down()
    delay.end()
    settle(tab)
    tab.mouse.up()
    expect(tab.locator(".rules li")).to_have_count(0)


def test_a_double_click_or_an_arrow_in_a_menu_is_one_action(visit):
    tab, sent = visit(EXAMPLE), []
    tab.on("request", lambda request: sent.append(request.url.rpartition("/")[2]))
    tab.focus("#rule")
    press(tab, "ArrowDown", "ArrowDown")
    for _ in range(2):
        click(tab, "#add-rule")
    expect(tab.locator(".rules li")).to_have_count(2)
    tab.dblclick(".rules button >> nth=0", delay=KEYSTROKE)
    settle(tab)
    expect(tab.locator(".rules li")).to_have_count(1)

    field(tab, "Goal").focus()
    press(tab, "ArrowDown", "ArrowDown", "Tab")
    says(tab, "The load peaks at")
    tab.dblclick("#solve", delay=KEYSTROKE)
    settle(tab)
    assert [sent.count(name) for name in ("ask", "solve", "stop")] == [4, 1, 0]


def test_hours_in_a_rule_are_kept_as_typed_and_its_days_become_weeks(visit):
    tab = visit(EXAMPLE)
    tab.select_option("#rule", "2")
    click(tab, "#add-rule")
    enter(tab, "how much", "20")
    choose(tab, "Count overtime", "week")
    says(tab, "weeks", ".rules")
    assert [tab.get_by_label(label, exact=True).input_value() for label in ("how much", "in how long")] == ["20", "1"]


def test_a_refused_field_goes_back_names_itself_and_holds_up_the_solve(visit):
    tab = visit(EXAMPLE)
    field(tab, "Most tasks to move").fill("a few")
    delay = Delay(tab, "ask")
    tab.click("#solve")
    delay.end()
    settle(tab)
    says(tab, "The present plan has")
    tab.locator("#error").get_by_text("“Most tasks to move”").click()
    expect(tab.get_by_label("Most tasks to move")).to_be_focused()
    expect(tab.get_by_label("Most tasks to move")).to_have_value("")


def test_every_option_is_a_field_and_a_list_without_a_year_or_a_deadline_gets_both(visit):
    tab = visit(EXAMPLE)
    shown = tab.eval_on_selector_all("[data-field]", "all => all.map((each) => each.dataset.field)")
    assert OPTIONS.keys() - set(shown) == {"cures"}  # they come from suggestions

    drop(tab, "plan.csv", b"Task,Start,Days,Owner\nDig,1 Mar,2,Ann\nFence,2 Mar,2,Ann\n")
    tab.click("#inexact summary")
    tab.locator("#inexact").get_by_text("“First day”").click()
    tab.keyboard.type("03012031")
    press(tab, "Enter")
    says(tab, "It finishes on 2031-03-0")

    drop(tab, "bare.csv", b"Task,Days,Owner\nDig,2,Ann\nFence,2,Ann\n")
    enter(tab, "First day", "2027-03-01")
    enter(tab, "Deadline", "2027-03-04")
    click(tab, "#solve")
    says(tab, "2027-03-04")
