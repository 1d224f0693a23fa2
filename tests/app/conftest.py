import threading

import pytest

from overload_sched.app.server import Server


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
    for server, thread in running:
        server.stop()
        thread.join()
