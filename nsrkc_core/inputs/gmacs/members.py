"""The files of an upload, each with the kind of GMACS file that it is."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from nsrkc_core.dataset.limits import MAX_NAME_LENGTH, check_size
from nsrkc_core.errors import InputError, Problem, listed
from nsrkc_core.inputs.archives import File, is_zip, unpack
from nsrkc_core.inputs.gmacs.kinds import Kind, gmacs_kind
from nsrkc_core.inputs.text import decode


class Member(NamedTuple):
    file: File
    kind: Kind | None

    @property
    def path(self) -> PurePosixPath:
        """In lower case, as the names in a gmacs.dat are written on Windows, where case does not matter."""
        return PurePosixPath(self.file.name.replace("\\", "/").lower())

    @property
    def depth(self) -> int:
        return len(self.path.parts)

    @property
    def short_name(self) -> str:
        return self.file.name.replace("\\", "/").rpartition("/")[2][:MAX_NAME_LENGTH]

    @property
    def folder_name(self) -> str:
        """That of its archive, if it lies at the top of one. Empty for a file that came alone."""
        folder = PurePosixPath(self.file.name.replace("\\", "/")).parent
        return (folder.stem if folder.suffix.lower() == ".zip" else folder.name)[:MAX_NAME_LENGTH]

    def text(self) -> str:
        check_size(self.file.name, len(self.file.content))
        return decode(self.file.content, self.file.name)


def members_of(files: Sequence[File]) -> Iterator[Member]:
    for given in files:
        unpacked = None
        if is_zip(given):
            check_size(given.name, len(given.content))
            unpacked = unpack(given)
        for file in unpacked or [given]:
            try:
                yield Member(file, None if is_zip(file) else gmacs_kind(decode(file.content, file.name), file.name))
            except InputError:  # whoever reads the file reports this
                yield Member(file, None)


def topmost(members: Sequence[Member]) -> list[Member]:
    top = min((member.depth for member in members), default=0)
    return [member for member in members if member.depth == top]


def only(members: Sequence[Member], what: str, name: str) -> Member:
    if len(members) > 1:
        names = listed((member.file.name for member in members), 10)
        raise InputError(Problem(f"there are {len(members)} {what} ({names}): give only the one to read", name))
    return members[0]


def named_member(run_list: Member, named: str, members: Sequence[Member]) -> Member | None:
    wanted = PurePosixPath(named.replace("\\", "/").lower())
    # Files chosen in a browser arrive without their folders, so the bare name is tried too.
    paths = (run_list.path.parent / wanted, run_list.path.parent / wanted.name)
    return next((member for path in paths for member in members if member.path == path), None)
