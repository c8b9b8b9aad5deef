"""This checkout against another commit, turn about: a fit, and the server's work for a slider's change.

python -m benchmarks.against [COMMIT [FOLDER_OF_RUNS]] does so with six of the author's folders open, if given.
"""

import sys
from functools import partial
from pathlib import Path

from benchmarks.common import six_zipped
from benchmarks.turn_about import HERE, RELEASE, checkout, report_ratio, turn_about, worker

# Every change is to a new M, so that no result comes from a cache. The server compresses as it would for a browser.
SETUP = """
import gzip, itertools, pathlib, tempfile, time, werkzeug
from app.server.factory import create_server
from app.services.config import Config
from tests.client import Client
mortalities = (0.17 + step * 1e-4 for step in itertools.count())
folder = pathlib.Path(tempfile.mkdtemp())
server = create_server(Config(folder / "stored", folder / "cache"))
def timed(environ, start_response, answer=server.wsgi_app):
    global spent
    started = time.process_time()
    response = werkzeug.Response.from_app(answer, {**environ, "HTTP_ACCEPT_ENCODING": "gzip"}, buffered=True)
    spent = time.process_time() - started
    return werkzeug.Response(gzip.decompress(response.data), mimetype=response.mimetype)(environ, start_response)
server.wsgi_app = timed
client = Client.of(server).do("open", link="")
"""
_FIT = "assert core.fit(None, core.preset({!r}, natural_mortality=next(mortalities))).standard_errors"
SLIDE = "client.set('options.natural_mortality', next(mortalities))"
_SECTIONS = (("overview", "stock"), ("fits", "indices"), ("ofl", "rules"), ("compare", "table"))


def main(commit: str = RELEASE, runs: str = "") -> None:
    with checkout(commit) as other, worker(HERE) as ours, worker(other) as theirs:

        def compare(what: str, statement: str, setup: str = "pass") -> None:
            for timer in (ours, theirs):
                timer(f"exec({setup!r})")
            report_ratio(what, *turn_about([partial(timer, statement) for timer in (ours, theirs)], 100), 1)

        compare("a fit with standard errors, Model 21.0", _FIT.format("21.0"), SETUP)
        compare("a fit with standard errors, gmacs", _FIT.format("gmacs"))
        if runs:
            for timer in (ours, theirs):
                timer(f"client.upload('upload', 'six.zip', {six_zipped(Path(runs))!r})")
        for section in _SECTIONS:
            compare(f"the server's time for a change of M, {' > '.join(section)}", SLIDE, f"client.go{section}")


if __name__ == "__main__":
    main(*sys.argv[1:])
