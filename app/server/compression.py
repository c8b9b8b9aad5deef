"""Compression of answers and scripts, and how long a browser keeps the scripts."""

import gzip
from functools import lru_cache

from flask import Flask, Response, request
from flask_compress import Compress

_SCRIPT_LEVEL = 4
_ANSWER_LEVEL = 1  # the quickest, since every answer is compressed anew
_KEPT_SECONDS = 3600


def add_compression(server: Flask) -> None:
    """Scripts are megabytes long and never change, so each is compressed once."""
    compressed = lru_cache(maxsize=32)(lambda content: gzip.compress(content, _SCRIPT_LEVEL))
    server.config.update(COMPRESS_ALGORITHM=["gzip"], COMPRESS_LEVEL=_ANSWER_LEVEL)
    Compress(server)

    @server.after_request
    def compress_script(response: Response) -> Response:
        if request.path.startswith("/_dash-component-suites/") and response.status_code == 200:
            response.vary.add("Accept-Encoding")
            if "gzip" in request.accept_encodings:
                response.set_data(compressed(response.get_data()))
                response.content_encoding = "gzip"
        return response


def keep_versioned(response: Response) -> Response:
    """Dash puts an asset's time of change in its address as `m`, and we put Plotly's version there as `v`."""
    is_file = request.path.startswith(("/assets/", "/_dash-component-suites/"))
    if is_file and request.args.keys() & {"m", "v"} and response.status_code == 200:
        response.headers["Cache-Control"] = f"private, max-age={_KEPT_SECONDS}"
    return response
