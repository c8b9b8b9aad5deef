"""The files of an upload, with its archives opened, and the kind of GMACS file that each is."""

import posixpath
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property

from nsrkc_core.dataset.gmacs.detail import Source
from nsrkc_core.dataset.limits import MAX_FILES, MAX_NAME_LENGTH, MAX_SOURCE_BYTES, MEGABYTE
from nsrkc_core.errors import InputError, Problem, listed
from nsrkc_core.inputs.archives import File, each_together, is_zip, unpack
from nsrkc_core.inputs.gmacs.kinds import RUN_LIST_NAME, Kind, gmacs_kind
from nsrkc_core.inputs.gmacs.model_files import Text
from nsrkc_core.inputs.gmacs.tape import uncommented_lines
from nsrkc_core.inputs.text import decode

_DEEPEST_ARCHIVE = 2  # a zip of each model's zip


def path_of(name: str) -> str:
    """In lower case, as the names in a gmacs.dat are written on Windows, where case does not matter."""
    return posixpath.normpath(unicodedata.normalize("NFC", name).replace("\\", "/").lower())


class Member:
    """One file of an upload. Its `path`, `folder` and `name` are in lower case.

    `faults` say why its bytes could not be had, once its opening has been asked for.
    """

    def __init__(self, file: File) -> None:
        self.file = file
        self.path = path_of(file.name)
        self.folder, _, self.name = self.path.rpartition("/")
        self.faults: Sequence[Problem] = ()

    @property
    def depth(self) -> int:
        return self.path.count("/")

    @property
    def parts(self) -> list[str]:
        """The parts of its path, in the case that they are written in."""
        return posixpath.normpath(unicodedata.normalize("NFC", self.file.name).replace("\\", "/")).split("/")

    @property
    def short_name(self) -> str:
        return self.parts[-1][:MAX_NAME_LENGTH]

    @cached_property
    def opening(self) -> str:
        """The start of its text. Empty for what is not text. Whoever reads the file says why."""
        try:
            head = self.file.head
        except InputError as error:
            self.faults = error.problems
            return ""
        try:
            return "" if is_zip(self.file) else decode(head, self.file.name)
        except InputError:
            return ""

    @cached_property
    def kind(self) -> Kind | None:
        return gmacs_kind(self.opening, self.name) if self.opening else None

    def text(self) -> Text:
        return Text(self.short_name, decode(self.file.content, self.file.name))

    def kept_text(self) -> Text:
        """The text for storing. It keeps the author's own bytes, where GMACS could read those."""
        if (size := self.file.size) > MAX_SOURCE_BYTES:
            limit = f"the limit for a model's input file is {MAX_SOURCE_BYTES // MEGABYTE} MB"
            raise InputError(Problem(f"the file is {size / MEGABYTE:.1f} MB, and {limit}", self.file.name))
        plain = self.text()
        try:
            source = Source(name=plain.name, text=self.file.content.decode(), encoding="utf-8")
        except UnicodeError:
            source = Source(name=plain.name, text=self.file.content.decode("latin-1"), encoding="latin-1")
        if source.text.startswith("\ufeff") or uncommented_lines(Text.of(source).text) != uncommented_lines(plain.text):
            ending = "\r\n" if b"\r" in self.file.content else "\n"
            source = Source(name=plain.name, text=plain.text.replace("\n", ending), encoding="utf-8")
        return Text.of(source)


def sniff(members: Iterable[Member]) -> None:
    """Fetches the start of each, which is all that its kind needs."""
    each_together((member.file for member in members), lambda file: file.head)


def is_within(folder: str, outer: str) -> bool:
    return folder != outer and (not outer or folder.startswith(f"{outer}/"))


def _archives(members: Sequence[Member]) -> list[Member]:
    """The files that may be archives. One in a model's folder, or beside its own unpacked copy, is just a backup."""
    zips = [member for member in members if member.name.endswith(".zip") or not member.file.in_folder]
    folders = {member.folder for member in members}
    models = {member.folder for member in members if member.name == RUN_LIST_NAME and member.file.in_folder}

    def is_backup(archive: Member) -> bool:
        stem = archive.path.removesuffix(".zip")
        is_unpacked = any(folder == stem or is_within(folder, stem) for folder in folders)
        return is_unpacked or any(archive.folder == model or is_within(archive.folder, model) for model in models)

    return [archive for archive in zips[:MAX_FILES] if not is_backup(archive)]


def members_of(files: Sequence[File], depth: int = 1) -> tuple[list[Member], list[Problem]]:
    """With the faults of the archives that could not be opened. A workbook stays closed."""
    members = [Member(file) for file in files]
    archives = _archives(members) if depth <= _DEEPEST_ARCHIVE else []
    opened: dict[File, list[File]] = {}
    problems: list[Problem] = []

    def open_archive(file: File) -> None:
        try:
            if file.name.lower().endswith(".xlsx") or not is_zip(file):
                return
            inside = unpack(file)
            if inside is not None:
                opened[file] = inside
        except InputError as error:
            problems.extend(error.problems)

    each_together((archive.file for archive in archives), open_archive)
    if not opened:
        return members, problems
    inner, inner_problems = members_of([file for inside in opened.values() for file in inside], depth + 1)
    return [*(member for member in members if member.file not in opened), *inner], [*problems, *inner_problems]


def topmost(members: Sequence[Member]) -> list[Member]:
    top = min((member.depth for member in members), default=0)
    return [member for member in members if member.depth == top]


def only(members: Sequence[Member], what: str, name: str) -> Member:
    if len(members) > 1:
        names = listed((member.file.name for member in members), 10)
        raise InputError(Problem(f"there are {len(members)} {what} ({names}): give only the one to read", name))
    return members[0]
