"""Real processes on loopback, started and stopped by a test."""

import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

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


@contextmanager
def cutting_proxy(target):
    """Passes requests on to `target`. Set `cut_next_reply`, and the next answer to a POST stops halfway."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            with requests.Session() as http:
                http.trust_env = False
                headers = {"Content-Type": self.headers.get("Content-Type")}
                answer = http.request(self.command, target + self.path[1:], data=body, headers=headers, timeout=60)
            self.send_response(answer.status_code)
            self.send_header("Content-Type", answer.headers.get("Content-Type", "text/plain"))
            self.send_header("Content-Length", len(answer.content))
            self.end_headers()
            if cut := proxy.cut_next_reply and self.command == "POST":
                proxy.cut_next_reply = False
            self.wfile.write(answer.content[: len(answer.content) // 2] if cut else answer.content)

        do_POST = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as proxy:
        proxy.address, proxy.cut_next_reply = f"http://127.0.0.1:{proxy.server_port}/", False
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
