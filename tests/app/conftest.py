import threading

import pytest

from overload_sched.app.server import Server
from tests.app.browsing import until


@pytest.fixture(autouse=True)
def shelf(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("OVERLOAD_SCHED_WORK", str(folder := tmp_path_factory.mktemp("shelf")))
    return folder


@pytest.fixture
def serve():
    """Starts a server of the test's own, which ends with the test."""
    running = []

    def start(file=None):
        server = Server(0, file)
        running.append((server, thread := threading.Thread(target=server.run)))
        thread.start()
        return server

    yield start
    for server, _ in running:
        server.stop()
    for _, thread in running:
        thread.join()


@pytest.fixture(scope="module")
def context(browser):
    """Its first tab serves every test, as a new one takes half a second."""
    context = browser.new_context()
    context.new_page()
    return context


@pytest.fixture
def visit(context, serve):
    """Opens the page on a new server, or a second tab `beside` the first.

    The test fails if a script does, or if the page asks anything but its own server.
    """
    [first], trouble, addresses = context.pages, [], ["data:", "blob:"]
    listeners = {
        "weberror": lambda each: trouble.append(each.error.message),
        "console": lambda message: "Content Security" in message.text and trouble.append(message.text),
        "request": lambda request: request.url.startswith(tuple(addresses)) or trouble.append(request.url),
    }

    def opened(file=None, beside=None):
        tab, address = (context.new_page(), beside.url) if beside else (first, serve(file).address)
        addresses.append(address.split("?")[0])
        tab.set_viewport_size({"width": 1280, "height": 800})
        tab.goto(address)
        until(tab, "body[data-version]")
        return tab

    for event, listener in listeners.items():
        context.on(event, listener)
    yield opened
    for tab in context.pages[1:]:
        tab.close()
    first.unroute_all(behavior="ignoreErrors")
    first.goto("about:blank")
    for event, listener in listeners.items():
        context.remove_listener(event, listener)
    assert not trouble
