"""Real processes on loopback, started and stopped by a test."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import requests

from tests.helpers import ROOT

GUNICORN = [sys.executable, "-m", "gunicorn", "-c", "python:app.server.gunicorn_config"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result


def _listening(port, process):
    assert process.poll() is None, "the server stopped"
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, port, cwd=ROOT, environment=None, **more):
    process = subprocess.Popen(command, cwd=cwd, env={**os.environ, **(environment or {})}, **more)
    try:
        wait_for(lambda: _listening(port, process))
        yield process
    finally:
        process.terminate()
        process.wait()


def get(address, **more):
    with requests.Session() as http:
        http.trust_env = False
        return http.get(address, timeout=60, **more)
