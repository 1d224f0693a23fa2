"""The main path in Debian's Firefox, which Playwright cannot drive."""

import shutil

import pytest
from marionette_driver import By, Wait
from marionette_driver.errors import NoSuchElementException, StaleElementException
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from tests.app.plans import CLASHES


@pytest.fixture
def firefox(tmp_path):
    if not (program := shutil.which("firefox-esr")):
        pytest.skip("firefox-esr is not on the PATH")
    prefs = {"browser.download.folderList": 2, "browser.download.dir": str(tmp_path)}
    driver = Marionette(bin=program, port=0, headless=True, prefs=prefs, gecko_log=str(tmp_path / "firefox.log"))
    try:
        driver.start_session({"strictFileInteractability": False})
        driver.set_window_rect(width=1280, height=900)
        yield driver
    finally:
        driver.cleanup()


def test_a_plan_is_opened_asked_solved_reviewed_steered_and_taken_away(firefox, serve, tmp_path):
    def until(holds):
        passing = (NoSuchElementException, StaleElementException)
        return Wait(firefox, timeout=60, interval=0.03, ignored_exceptions=passing).until(lambda _: holds())

    def found(selector):
        return until(lambda: firefox.find_element(By.CSS_SELECTOR, selector))

    def says(words, where="#answer"):
        until(lambda: words in found(where).text)

    (plan := tmp_path / "plan.csv").write_bytes(CLASHES)
    firefox.navigate(serve().address)
    found("#file").send_keys(str(plan))
    says("The present plan has 24 hours of overtime.")
    found("[aria-label='Ann: available']").send_keys(Keys.END, ".5", Keys.ENTER)
    says("The present plan has 16 hours of overtime.")
    found("#undo").click()
    found("#solve").click()
    found("#move-1 input").click()
    says("With 1 of 2 moves, overtime falls from 24 hours to 8.")

    found("body:not(.ahead) #find").send_keys("B2")
    bar = found("#task-0 .movable")
    mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    mouse.pointer_move(0, 0, origin=bar).pointer_down()
    mouse.pointer_move(round(4 * bar.rect["width"]), 0, origin="pointer").perform()
    says("2027-03-05: saves 8 hours of overtime", "#detail")
    firefox.actions.release()
    says("As it stands, the plan has no overtime.")

    found("#open-away").click()
    found("#take-own:enabled").click()
    saved = tmp_path / "plan-levelled.csv"
    assert b"Test,1 day,2027-03-05" in until(lambda: saved.exists() and saved.read_bytes())
