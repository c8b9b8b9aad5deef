"""The laptop's server and the team's, each started once as its own process."""

import os
import socket
import sys
import time

import psutil
import pytest

from tests.client import Client
from tests.servers import GUNICORN, free_port, get, running, wait_for

ALLOWED = {"NSRKC_ALLOWED_HOSTS": "a.example, b.example"}


def assert_refuses_a_foreign_name(port):
    proxy, foreign = (get(f"http://127.0.0.1:{port}/", headers={"Host": f"{name}.example"}) for name in "bc")
    assert (proxy.status_code, foreign.status_code) == (200, 400)
    assert "NSRKC_ALLOWED_HOSTS" in foreign.text


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_laptop_refuses_a_foreign_name_and_leaves_no_process_behind_if_stopped_in_a_closed_loop():
    port = free_port()
    with running(
        [sys.executable, "-m", "app", "--no-browser", "--port", str(port)], port, environment=ALLOWED
    ) as server:
        assert_refuses_a_foreign_name(port)
        if os.name == "nt":  # which has no SIGTERM
            return
        Client.at(f"http://127.0.0.1:{port}/").set("display.loop_replicates", 99).do("run_closed_loop")
        wait_for(lambda: sum("Loky" in " ".join(own.cmdline()) for own in psutil.Process(server.pid).children()) > 1)
        children = psutil.Process(server.pid).children(recursive=True)
    wait_for(lambda: not any(map(is_alive, children)), 60)


@pytest.fixture(scope="module")
def team_port():
    if os.name == "nt":
        pytest.skip("gunicorn does not run on Windows")
    port = free_port()
    with running(GUNICORN, port, environment={**ALLOWED, "NSRKC_BIND": f"127.0.0.1:{port}", "NSRKC_WORKERS": "1"}):
        yield port


def test_gunicorn_on_loopback_refuses_a_foreign_name(team_port):
    assert_refuses_a_foreign_name(team_port)


def test_gunicorn_does_not_wait_for_a_client_that_is_slow_to_close(team_port):
    """A server that was waiting would take in what is sent next. One that has closed refuses it."""
    assert get(f"http://127.0.0.1:{team_port}/healthz").headers["Connection"] == "keep-alive"
    with socket.create_connection(("127.0.0.1", team_port)) as change:
        change.sendall(b"POST /answer HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n")
        assert b"Connection: close" in change.recv(4096)
    with socket.create_connection(("127.0.0.1", team_port)) as slow:
        slow.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        assert b"".join(iter(lambda: slow.recv(4096), b"")).endswith(b"ok")
        slow.sendall(b"x")
        time.sleep(0.2)
        with pytest.raises(ConnectionError):
            slow.sendall(b"x")
