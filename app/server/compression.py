"""Compression of answers and scripts."""

import gzip
from functools import lru_cache

from flask import Flask, Response, request
from flask_compress import Compress

_GZIP_LEVEL, _QUICKEST = 4, 1


def add_compression(server: Flask) -> None:
    """Scripts are megabytes long and never change, so each is compressed once."""
    compressed = lru_cache(maxsize=32)(lambda content: gzip.compress(content, _GZIP_LEVEL))
    server.config.update(COMPRESS_ALGORITHM=["gzip"], COMPRESS_LEVEL=_QUICKEST)
    Compress(server)

    @server.after_request
    def compress_script(response: Response) -> Response:
        if request.path.startswith("/_dash-component-suites/") and response.status_code == 200:
            response.vary.add("Accept-Encoding")
            if "gzip" in request.accept_encodings:
                response.set_data(compressed(response.get_data()))
                response.content_encoding = "gzip"
        return response
