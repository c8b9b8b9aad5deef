"""The first `python run.py` in a new clone, with the downloads already on the disk, here and at another commit."""

import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request

import run
from benchmarks.turn_about import RELEASE, report_ratio


def _wait_for(request: urllib.request.Request, process: subprocess.Popen[bytes]) -> None:
    while process.poll() is None:
        try:
            return urllib.request.urlopen(request).close()
        except OSError:
            time.sleep(0.1)
    raise RuntimeError("the server did not start")


def _seconds_to_dashboard(commit: str) -> float:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", run.ROOT, f"{folder}/clone"], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=f"{folder}/clone", check=True)
        download = [
            "download",
            "--quiet",
            "--constraint",
            f"{folder}/clone/requirements.lock",
            "--dest",
            folder,
            *run.requirements(""),
        ]
        subprocess.run([*run.pip(), *download], check=True)
        local = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": folder, "NSRKC_CACHE_DIR": folder, "NSRKC_DATA_DIR": folder}
        command = [sys.executable, f"{folder}/clone/run.py", "--no-browser", "--port", str(port)]
        started = time.perf_counter()
        process = subprocess.Popen(command, env={**os.environ, **local}, stderr=subprocess.DEVNULL)
        try:
            _wait_for(urllib.request.Request(f"http://127.0.0.1:{port}/healthz"), process)
            return time.perf_counter() - started
        finally:
            process.terminate()
            process.wait()


def main(commit: str = RELEASE) -> None:
    report_ratio("the first start, to the dashboard", *map(_seconds_to_dashboard, ("HEAD", commit)), 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
