"""Files on disk and in zip archives. None is read until it is wanted, and none past its limit."""

import bz2
import copy
import io
import os
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple, Protocol

from nsrkc_core.dataset.limits import MAX_FILES, MAX_LISTED_FILES, MAX_UNPACKED_BYTES, MEGABYTE, check_size
from nsrkc_core.errors import InputError, Problem, quoted

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".dat")
HEAD_BYTES = 50_000
_HIDDEN = (".", "~$", "__MACOSX")
_CHUNK = 4096  # so little that not even LZMA can swell it past the limit on a file
_LOCAL_HEADER = 1024  # a guess at what comes before a member's data; a wrong one only costs a request
_UTF8_NAMES = 0x800  # a flag of a zip's member
_ENCRYPTED = 0x1  # another
_MOST_OTHERS_NAMED = 20
_FIRST_MEMBER = b"PK\x03\x04"
_SPLIT_MARKS = (b"PK\x07\x08", b"PK00")  # these start an archive that was to be split, even if one part sufficed
_ZIP_STARTS = (_FIRST_MEMBER, *(mark + _FIRST_MEMBER for mark in _SPLIT_MARKS))
_NUMBERED_PART = re.compile(r"\.(z\d\d|zip\.\d{3})$", re.IGNORECASE)
_METHODS_READ = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_OTHER_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_ONE_OF_SEVERAL_PARTS = (
    "this is one part of a zip that was split into several: unpack them together on your computer, and give the "
    "folder, or zip it again in one piece"
)


class Span(NamedTuple):
    """A range of a file's bytes."""

    file: str
    start: int
    stop: int


class NotSent(Exception):
    """These bytes are still in the viewer's browser."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self.spans = list(spans)


class Stored(Protocol):
    """Where a file's bytes are."""

    @property
    def size(self) -> int: ...

    def read(self, most: int) -> bytes: ...

    def for_zipfile(self) -> Path | IO[bytes]: ...


@dataclass(frozen=True, eq=False)
class File:
    """One that is `in_folder` was not chosen itself, but found in a folder or an archive."""

    name: str
    stored: bytes | Stored
    in_folder: bool = False

    @property
    def size(self) -> int:
        return len(self.stored) if isinstance(self.stored, bytes) else self.stored.size

    def _read(self, most: int) -> bytes:
        try:
            return self.stored[:most] if isinstance(self.stored, bytes) else self.stored.read(most)
        except OSError as error:
            raise InputError(Problem(f"cannot be read: {error.strerror}", self.name)) from None

    @cached_property
    def head(self) -> bytes:
        return self._read(HEAD_BYTES)

    @cached_property
    def content(self) -> bytes:
        size = self.size
        check_size(self.name, size)
        return self._read(size + 1)


class _OnDisk(NamedTuple):
    path: str

    @property
    def size(self) -> int:
        with suppress(OSError):  # which reading it reports
            return Path(self.path).stat().st_size
        return 0

    def read(self, most: int) -> bytes:
        with Path(self.path).open("rb") as file:
            return file.read(most)

    def for_zipfile(self) -> Path:
        return Path(self.path)


class _InZip(NamedTuple):
    archive: zipfile.ZipFile
    member: zipfile.ZipInfo
    name: str

    @property
    def size(self) -> int:
        return self.member.file_size

    @property
    def obstacle(self) -> str:
        """Why it cannot be unpacked here, and what to do. Empty if it can be."""
        remedy = "unpack the zip on your computer, and give its files, or zip them again"
        if self.member.flag_bits & _ENCRYPTED:
            return f"it is protected by a password: {remedy} without one"
        if self.member.compress_type not in _METHODS_READ:
            method = _OTHER_METHODS.get(self.member.compress_type, f"method {self.member.compress_type}")
            return f"it is compressed with {method}, which is not read: {remedy} with the ordinary Deflate method"
        return ""

    def _open(self) -> IO[bytes]:
        """The stated size is not trusted: zipfile would stop there, and hide that there is more."""
        member = copy.copy(self.member)
        member.file_size += 2 * _CHUNK
        if member.compress_type != zipfile.ZIP_BZIP2:
            return self.archive.open(member)
        # zipfile puts no bound on what a chunk of bzip2 gives, so it only fetches the chunks.
        member.compress_type, member.file_size = zipfile.ZIP_STORED, member.compress_size
        del member.CRC
        return bz2.BZ2File(self.archive.open(member))

    def chunks(self, most: int) -> Iterator[bytes]:
        if self.obstacle:
            raise InputError(Problem(self.obstacle, self.name))
        length = 0
        try:
            with self._open() as stream:
                while length < min(most, self.size + 1):
                    chunk = stream.read(_CHUNK)
                    if not chunk:
                        break
                    length += len(chunk)
                    yield chunk
        except NotSent as lacking:
            start = self.member.header_offset
            whole = Span(lacking.spans[0].file, start, start + _LOCAL_HEADER + min(self.member.compress_size, most))
            raise NotSent([*lacking.spans, whole]) from None
        except Exception:  # each decompressor raises a different one
            cause = "it is damaged in its archive: fetch the archive again, or make it again"
            raise InputError(Problem(cause, self.name)) from None
        if length > self.size:
            cause = f"it unpacks to more than the {self.size:,} bytes that its archive states: make the archive again"
            raise InputError(Problem(cause, self.name))

    def read(self, most: int) -> bytes:
        return b"".join(self.chunks(most))[:most]

    def for_zipfile(self) -> IO[bytes]:
        check_size(self.name, self.size)
        return io.BytesIO(self.read(self.size + 1))


def each_together(files: Iterable[File], read: Callable[[File], object]) -> None:
    """Reads every file, and asks in one go for all bytes not yet sent. A bad file is left to whoever uses it."""
    spans = list[Span]()
    for file in files:
        try:
            read(file)
        except NotSent as lacking:
            spans += lacking.spans
        except InputError:
            continue
    if spans:
        raise NotSent(spans)


def check_totals(name: str, files: Sequence[File]) -> None:
    """Refuses too many files to read, or too many bytes."""
    if len(files) > MAX_FILES:
        raise InputError(Problem(f"there are {len(files):,} files to read, and the limit is {MAX_FILES}", name))
    size = sum(file.size for file in files)
    if size > MAX_UNPACKED_BYTES:
        largest = max(files, key=lambda file: file.size)
        cause = (
            f"the files to read come to {size / MEGABYTE:.0f} MB, and the limit is {MAX_UNPACKED_BYTES // MEGABYTE} "
            f"MB. The largest is {largest.name}, at {largest.size / MEGABYTE:.0f} MB"
        )
        raise InputError(Problem(cause, name))


def check_listed(name: str, count: int) -> None:
    if count > MAX_LISTED_FILES:
        cause = f"it holds more than the limit of {MAX_LISTED_FILES:,} files: choose a folder inside it"
        raise InputError(Problem(cause, name))


def is_hidden(name: str) -> bool:
    return any(part.startswith(_HIDDEN) and part != "." for part in name.split("/"))


def _accents_are_latin_letters(text: str) -> bool:
    return all(unicodedata.name(letter, "").startswith("LATIN") for letter in text if not letter.isascii())


def _member_name(member: zipfile.ZipInfo) -> str:
    """A name that is not flagged as UTF-8 is in the code page of whatever made the archive, which must be guessed."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAMES and not name.isascii():
        for encoding in ("utf-8", "cp437", "cp1252", "cp850"):
            with suppress(UnicodeError):
                guess = member.filename.encode("cp437").decode(encoding)
                if encoding == "utf-8" or _accents_are_latin_letters(guess):
                    name = guess
                    break
    return name.replace("\\", "/")


def is_zip(file: File) -> bool:
    """The later parts of a split zip may start with any bytes, so they are known by name, and by not being text."""
    if file.head.startswith(_ZIP_STARTS):
        return True
    is_named_so = file.name.lower().endswith(".zip") or _NUMBERED_PART.search(file.name) is not None
    return is_named_so and b"\0" in file.head


def _why_it_does_not_open(file: File) -> str:
    if file.head.startswith(_SPLIT_MARKS) or _NUMBERED_PART.search(file.name):
        return _ONE_OF_SEVERAL_PARTS
    if file.head.startswith(_FIRST_MEMBER):
        return "the archive or workbook is damaged or cut short: fetch it again, or make it again"
    return "this is not a zip, though it is named as one: unpack it on your computer, and give its files"


def _opened(file: File) -> zipfile.ZipFile:
    stored = io.BytesIO(file.stored) if isinstance(file.stored, bytes) else file.stored.for_zipfile()
    try:
        archive = zipfile.ZipFile(stored)
    except NotSent:
        raise
    except Exception:  # a damaged directory can raise nearly anything
        raise InputError(Problem(_why_it_does_not_open(file), file.name)) from None
    entries = archive.infolist()
    check_listed(file.name, len(entries))
    if not entries:
        raise InputError(Problem("the zip is empty", file.name))
    # The last part of a split zip lists the files of all the parts.
    if any(entry.volume for entry in entries) or not file.head.startswith(_ZIP_STARTS):
        raise InputError(Problem(_ONE_OF_SEVERAL_PARTS, file.name))
    return archive


def unpack(file: File) -> list[File] | None:
    """A zip archive's files, hidden ones aside, or None if the archive is itself a workbook."""
    archive = _opened(file)
    members = {}
    for entry in archive.infolist():
        name = _member_name(entry)
        if not name.endswith("/"):  # which is a folder
            members[name] = _InZip(archive, entry, f"{file.name}/{name}")
    obstacles = [member.obstacle for member in members.values() if member.size]
    if obstacles and all(obstacles):  # if only some have one, it matters only when they are wanted
        raise InputError(Problem(obstacles[0], file.name))
    if "xl/workbook.xml" not in members:
        return [File(member.name, member, in_folder=True) for name, member in members.items() if not is_hidden(name)]
    _check_workbook(file, list(members.values()))
    return None


def _check_workbook(file: File, parts: Sequence[_InZip]) -> None:
    """The libraries that read a workbook trust its stated sizes, so each part is first unpacked and thrown away."""
    _ = file.content  # refuses a file that is too large
    size = sum(part.size for part in parts)
    if size > MAX_UNPACKED_BYTES:
        cause = f"unpacks to {size / MEGABYTE:.0f} MB, and the limit is {MAX_UNPACKED_BYTES // MEGABYTE} MB"
        raise InputError(Problem(cause, file.name))
    for part in parts:
        for _ in part.chunks(part.size + 1):
            pass


def _folder_of(file: File) -> str:
    return file.name.rpartition("/")[0]


def data_files(files: Sequence[File], name: str, deepest: int) -> tuple[list[File], list[str]]:
    """Those that may hold tables, and the first few of the rest by name. A GMACS model's subfolder holds none."""
    model_folders = {_folder_of(file) for file in files if file.name.lower().endswith("/gmacs.dat")}

    def may_hold_tables(file: File) -> bool:
        if not file.in_folder:
            return True
        is_shallow = file.name.count("/") < deepest
        return file.name.lower().endswith(DATA_SUFFIXES) and is_shallow and _folder_of(file) not in model_folders

    wanted, others = [], []
    for file in files:
        if may_hold_tables(file):
            wanted.append(file)
        else:
            others.append(file.name.removeprefix(f"{name}/"))
    check_totals(name, wanted)
    named_others = [quoted(other) for other in sorted(others)[:_MOST_OTHERS_NAMED]]
    if len(others) > _MOST_OTHERS_NAMED:
        named_others.append("and more")
    return wanted, named_others


def _walk(folder: Path) -> Iterator[File]:
    """A link to a folder is followed, but no folder is entered twice."""
    entered = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = sorted(name for name in folders if not name.startswith(_HIDDEN))
        real_path = os.path.realpath(parent)
        if real_path in entered:
            folders.clear()
            continue
        entered.add(real_path)
        inside = "".join(f"{part}/" for part in Path(parent).relative_to(folder).parts)
        for name in sorted(name for name in names if not name.startswith(_HIDDEN)):
            yield File(inside + name, _OnDisk(f"{parent}{os.sep}{name}"), in_folder=True)


def read_path(path: Path) -> list[File]:
    """One file, or all that a folder holds at any depth, hidden ones aside."""
    try:
        if not path.is_dir():
            path.stat()
            return [File(path.name, _OnDisk(str(path)))]
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(path))) from None
    files = list(islice(_walk(path), MAX_LISTED_FILES + 1))
    check_listed(str(path), len(files))
    return files
