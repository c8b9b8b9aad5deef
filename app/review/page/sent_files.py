"""Files from the browser. Of a folder or a large archive it lists everything, and sends only the parts asked for."""

import base64
import io
from collections.abc import Sequence
from typing import IO, Any

from pydantic import BaseModel, Field

from nsrkc_core.dataset.limits import MAX_UPLOAD_BYTES, MEGABYTE, check_size
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import File, NotSent, Span, check_listed, is_hidden
from nsrkc_core.inputs.incoming import read_ahead

MALFORMED = "the request was not understood: reload the page"
PART_BYTES = 65_536
_LONGEST_PATH = 1000


def _decoded(text: str) -> bytes:
    try:
        return base64.b64decode(text)
    except ValueError:
        raise InputError(MALFORMED) from None


class _Parts(io.RawIOBase):
    """A file of which only some parts have come. Reading any other raises NotSent."""

    def __init__(self, name: str, size: int, parts: dict[int, str]) -> None:
        self._name, self.size, self._position = name, size, 0
        self._parts = {start: _decoded(text) for start, text in parts.items()}

    def _between(self, start: int, stop: int) -> bytes:
        starts = range(start - start % PART_BYTES, min(stop, self.size), PART_BYTES)
        if any(own not in self._parts for own in starts):
            raise NotSent([Span(self._name, start, stop)])
        return b"".join(self._parts[own] for own in starts)[start % PART_BYTES :][: stop - start]

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (position := offset + (0, self._position, self.size)[whence]) < 0:
            raise OSError("before the start of the file")
        self._position = position
        return position

    def read(self, size: int = -1) -> bytes:
        found = self._between(self._position, self.size if size < 0 else self._position + size)
        self._position += len(found)
        return found


class _Listed:
    def __init__(self, sent: "SentFile", name: str) -> None:
        self._sent, self._name, self.size = sent, name, sent.size

    def for_zipfile(self) -> IO[bytes]:
        stream: Any = _Parts(self._name, self.size, self._sent.parts)
        return stream

    def read(self, most: int) -> bytes:
        return self.for_zipfile().read(most)


class SentFile(BaseModel):
    """It has all its `content`, or else those of its `parts` that were asked for, by where they start."""

    name: str
    size: int = Field(ge=0, le=10**13)
    content: str | None = None
    parts: dict[int, str] = {}


def _files(sent: Sequence[SentFile]) -> dict[str, tuple[int, File]]:
    """By name, each with its place. The chosen folder's own name may start with a dot."""
    check_listed("the folder", len(sent))
    files = {}
    for at, own in enumerate(sent):
        name = own.name[-_LONGEST_PATH:]
        while name in files:  # two files of one name, chosen from different folders
            name = f"_{name}"
        if not is_hidden(name.partition("/")[2]):
            stored = _Listed(own, name) if own.content is None else _decoded(own.content)
            files[name] = at, File(name, stored, in_folder="/" in name)
    return files


def _lacking(sent: Sequence[SentFile], files: dict[str, tuple[int, File]]) -> list[tuple[int, int]]:
    """The place and start of each part that is needed next. Raises InputError if they would be too much to send."""
    try:
        read_ahead([file for _, file in files.values()])
        return []
    except NotSent as lacking:
        spans = lacking.spans
    needed = {at: set(own.parts) for at, own in enumerate(sent) if own.parts}
    for span in spans:
        at, file = files[span.file]
        stop = min(span.stop, file.size, span.start + MAX_UPLOAD_BYTES + 1)
        needed.setdefault(at, set()).update(range(span.start - span.start % PART_BYTES, stop, PART_BYTES))
    sizes = {at: min(len(starts) * PART_BYTES, sent[at].size) for at, starts in needed.items()}
    if sum(sizes.values()) > MAX_UPLOAD_BYTES:
        cause = (
            f"the files to read come to more than the limit of {MAX_UPLOAD_BYTES // MEGABYTE} MB in one upload, and "
            "this is the largest: send fewer at a time"
        )
        raise InputError(Problem(cause, sent[max(sizes, key=lambda at: sizes[at])].name))
    return [(at, start) for at, starts in needed.items() for start in sorted(starts - sent[at].parts.keys())]


def parts_wanted(sent: Sequence[SentFile]) -> list[tuple[int, int, int]]:
    """Each as its file's place, its start and its end. A fault ends the asking, and the upload then reports it."""
    try:
        return [(at, start, start + PART_BYTES) for at, start in _lacking(sent, _files(sent))]
    except InputError:
        return []


def opened(sent: Sequence[SentFile]) -> list[File]:
    if not (files := _files(sent)):
        raise InputError("there is no file to read: a GMACS folder needs its gmacs.dat and the files that it names")
    if len(sent) == 1 and sent[0].content is None and not sent[0].parts:
        check_size(sent[0].name, sent[0].size)
    if any(own.content is None for own in sent) and _lacking(sent, files):
        raise InputError("the files did not all arrive: choose them again")
    return [file for _, file in files.values()]
