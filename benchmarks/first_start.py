"""The first `python run.py` in a new clone, with the downloads already on the disk."""

import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request

import run
from benchmarks.common import report


def _wait_for(request: urllib.request.Request, process: subprocess.Popen[bytes]) -> None:
    while process.poll() is None:
        try:
            return urllib.request.urlopen(request).close()
        except OSError:
            time.sleep(0.1)
    raise RuntimeError("the server did not start")


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", run.ROOT, f"{folder}/clone"], check=True)
        download = ["download", "--quiet", "--constraint", "requirements.lock", "--dest", folder, *run.requirements("")]
        subprocess.run([sys.executable, "-m", "pip", *download], check=True)
        local = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": folder, "NSRKC_CACHE_DIR": folder, "NSRKC_DATA_DIR": folder}
        command = [sys.executable, f"{folder}/clone/run.py", "--no-browser", "--port", str(port)]
        started = time.perf_counter()
        process = subprocess.Popen(command, env={**os.environ, **local}, stderr=subprocess.DEVNULL)
        try:
            for what, kind, target in (("the waiting page", "text/html", None), ("the dashboard", "*/*", 60)):
                _wait_for(urllib.request.Request(f"http://127.0.0.1:{port}/", headers={"Accept": kind}), process)
                report(f"First start, to {what}", time.perf_counter() - started, "s", target)
        finally:
            process.terminate()
            process.wait()


if __name__ == "__main__":
    main()
