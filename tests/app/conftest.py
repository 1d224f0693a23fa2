import threading

import pytest

from overload_sched.app.server import Server
from tests.app.browsing import watched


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


@pytest.fixture
def visit(browser, serve):
    """Opens the page on a new server, or a second tab `beside` another."""
    context, trouble = browser.new_context(viewport={"width": 1280, "height": 800}), []

    def opened(file=None, beside=None):
        return watched(context.new_page(), beside.url if beside else serve(file).address, trouble)

    yield opened
    context.close()
    assert not trouble
