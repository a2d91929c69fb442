import threading

import pytest

from model.explore.server import LiveServer
from model.explore.session import Session


@pytest.fixture
def serve():
    """Starts the live page of a scenario, on a free port, for the length of the test."""
    running = []

    def start(scenario, **settings):
        server = LiveServer(Session(scenario, settings))
        thread = threading.Thread(target=server.serve_until_stopped)
        thread.start()
        running.append((server, thread))
        return server

    yield start
    for server, thread in running:
        server.stop()
        thread.join()
