"""What a planner does in a browser."""

import re
from itertools import count

from playwright.sync_api import expect

_DROP = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
_UNFOLD = """(field) => {
  document.getElementById("show-question").click();
  field.closest("details")?.setAttribute("open", "");
}"""
_UNTIL = """async (selector) => {
  for (const end = Date.now() + 60000; !document.querySelector(selector); ) {
    if (Date.now() > end) throw new Error(`Nothing came to match ${selector}`);
    await new Promise((done) => setTimeout(done, 5));
  }
}"""
KEYSTROKE = 120  # milliseconds, as a person types


def until(tab, selector):
    """Playwright's own waits look ever more seldom."""
    tab.evaluate(_UNTIL, selector)


def settle(tab):
    until(tab, "body:not(.waiting, .ahead):not(:has(#answer[aria-busy=true]))")


def says(tab, words, where="#answer"):
    found, pattern = tab.locator(where), re.escape(words) if isinstance(words, str) else words
    for _ in range(100):  # sooner than `expect` would look again
        if re.search(pattern, " ".join(found.all_text_contents())):
            return
        tab.wait_for_timeout(10)
    expect(found).to_contain_text(words)


def drop(tab, name, content):
    tab.evaluate(_DROP, [name, list(content)])
    settle(tab)


def field(tab, label):
    """With its panel shown, and its section unfolded."""
    found = tab.locator("#question").get_by_label(label, exact=True)
    found.evaluate(_UNFOLD)
    return found


def enter(tab, label, value):
    (found := field(tab, label)).fill(value)
    found.press("Enter")
    settle(tab)


def choose(tab, label, value):
    field(tab, label).select_option(value)
    settle(tab)


def click(tab, selector):
    tab.click(selector)
    settle(tab)


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)


def listed(tab, *names):
    expect(tab.locator(".task .name")).to_have_text(list(names))


def taken(tab, kind, folder):
    with tab.expect_download() as download:
        tab.click(f"#take-{kind}")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


class Delay:
    """Holds back the requests of one name, until `end`."""

    def __init__(self, tab, name):
        self._tab, self._held, self._is_over = tab, [], False
        tab.route(f"**/api/{name}", lambda route: route.continue_() if self._is_over else self._held.append(route))

    def wait(self):
        while not self._held:
            self._tab.wait_for_timeout(10)

    def end(self):
        self.wait()
        self._is_over = True
        for route in self._held:
            route.continue_()


def lose(tab, name):
    """The server gets the next request of this name, and its answer is lost."""
    turns = count()

    def lost(route):
        if next(turns):
            return route.continue_()
        route.fetch()
        return route.abort()

    tab.route(f"**/api/{name}", lost)
