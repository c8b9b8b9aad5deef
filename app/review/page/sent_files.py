"""Files from the browser. Of a folder or a large archive it lists everything, and sends only the parts asked for."""

import base64
import io
from collections.abc import Sequence
from typing import IO, Any, NamedTuple

from pydantic import BaseModel, Field

from nsrkc_core.dataset.limits import MAX_UPLOAD_BYTES, MEGABYTE, check_size
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import File, NotSent, Span, check_listed, is_hidden
from nsrkc_core.inputs.incoming import read_ahead

MALFORMED = "the request was not understood: reload the page"
PART_BYTES = 65_536
_LONGEST_PATH = 1000
_BROWSER_COULD_NOT_READ = (
    "the browser could not read this file. It may be open in another program, be kept only in the cloud, or have been "
    "moved or changed since it was chosen: close it, or copy it to this computer, and choose it again"
)


def _decoded(text: str) -> bytes:
    try:
        return base64.b64decode(text)
    except ValueError:
        raise InputError(MALFORMED) from None


class _Parts(io.RawIOBase):
    """A file of which only some parts have come. Reading any other raises NotSent."""

    def __init__(self, name: str, size: int, parts: dict[int, str]) -> None:
        self._name = name
        self.size = size
        self._position = 0
        self._parts = {start: _decoded(text) for start, text in parts.items()}

    def _between(self, start: int, stop: int) -> bytes:
        starts = range(start - start % PART_BYTES, min(stop, self.size), PART_BYTES)
        if any(part_start not in self._parts for part_start in starts):
            raise NotSent([Span(self._name, start, stop)])
        return b"".join(self._parts[part_start] for part_start in starts)[start % PART_BYTES :][: stop - start]

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self.size}
        position = origins[whence] + offset
        if position < 0:
            raise OSError("before the start of the file")
        self._position = position
        return position

    def read(self, size: int = -1) -> bytes:
        content = self._between(self._position, self.size if size < 0 else self._position + size)
        self._position += len(content)
        return content


class _Listed:
    def __init__(self, sent: "SentFile", name: str) -> None:
        self._sent = sent
        self._name = name
        self.size = sent.size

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
    unreadable: bool = False

    @property
    def could_not_be_read(self) -> bool:
        """The browser says so, or sent nothing for a file that is not empty."""
        return self.unreadable or (self.size > 0 and "" in (self.content, *self.parts.values()))


class _Placed(NamedTuple):
    """A file, and its place among those that were sent."""

    place: int
    file: File


def _files(sent: Sequence[SentFile]) -> dict[str, _Placed]:
    """By name. The chosen folder's own name may start with a dot."""
    check_listed("the folder", len(sent))
    if unread := [sent_file for sent_file in sent if sent_file.could_not_be_read]:
        raise InputError(Problem(_BROWSER_COULD_NOT_READ, sent_file.name[-_LONGEST_PATH:]) for sent_file in unread)
    files = {}
    for place, sent_file in enumerate(sent):
        name = sent_file.name[-_LONGEST_PATH:]
        while name in files:  # two files of one name, chosen from different folders
            name = f"_{name}"
        if not is_hidden(name.partition("/")[2]):
            stored = _Listed(sent_file, name) if sent_file.content is None else _decoded(sent_file.content)
            files[name] = _Placed(place, File(name, stored, in_folder="/" in name))
    return files


def _lacking(sent: Sequence[SentFile], files: dict[str, _Placed]) -> list[tuple[int, int]]:
    """The place and start of each part that is needed next. Raises InputError if they would be too much to send."""
    try:
        read_ahead([placed.file for placed in files.values()])
        return []
    except NotSent as lacking:
        spans = lacking.spans
    needed = {place: set(sent_file.parts) for place, sent_file in enumerate(sent) if sent_file.parts}
    for span in spans:
        place, file = files[span.file]
        stop = min(span.stop, file.size, span.start + MAX_UPLOAD_BYTES + 1)
        needed.setdefault(place, set()).update(range(span.start - span.start % PART_BYTES, stop, PART_BYTES))
    sizes = {place: min(len(starts) * PART_BYTES, sent[place].size) for place, starts in needed.items()}
    if sum(sizes.values()) > MAX_UPLOAD_BYTES:
        cause = (
            f"the files to read come to more than the limit of {MAX_UPLOAD_BYTES // MEGABYTE} MB in one upload, and "
            "this is the largest: send fewer at a time"
        )
        raise InputError(Problem(cause, sent[max(sizes, key=lambda place: sizes[place])].name))
    return [(place, start) for place, starts in needed.items() for start in sorted(starts - sent[place].parts.keys())]


def parts_wanted(sent: Sequence[SentFile]) -> list[tuple[int, int, int]]:
    """Each as its file's place, its start and its end. A fault ends the asking, and the upload then reports it."""
    try:
        return [(place, start, start + PART_BYTES) for place, start in _lacking(sent, _files(sent))]
    except InputError:
        return []


def opened(sent: Sequence[SentFile]) -> list[File]:
    if not (files := _files(sent)):
        raise InputError("there is no file to read: a GMACS folder needs its gmacs.dat and the files that it names")
    if len(sent) == 1 and sent[0].content is None and not sent[0].parts:
        check_size(sent[0].name, sent[0].size)
    if any(sent_file.content is None for sent_file in sent) and _lacking(sent, files):
        raise InputError("the files did not all arrive: choose them again")
    return [placed.file for placed in files.values()]
