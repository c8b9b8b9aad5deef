"""Files on disk and in zip archives, within the size limits."""

import io
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from nsrkc_core.dataset.limits import MAX_FILES, MAX_UNPACKED_BYTES, MEGABYTE, check_size
from nsrkc_core.errors import InputError, Problem, quoted

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".dat")
_GMACS_SUFFIXES, _GMACS_NAMES = (".ctl", ".prj"), ("gmacsall.out", "gmacs.par", "gmacs.pin")
_GMACS_ECHOES = ("gmacs_in", "gmacs_out", "gmacs_files_in")  # GMACS's copies of its input


class File(NamedTuple):
    name: str
    content: bytes


def is_zip(file: File) -> bool:
    return file.content.startswith(b"PK\x03\x04")


def _wanted(names: Iterable[str]) -> set[str]:
    """The data files, and a GMACS model's other files unless they are strays among tables."""
    paths = {name: PurePosixPath(name.replace("\\", "/")) for name in names}
    shown = {
        name: path
        for name, path in paths.items()
        if not any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    }
    data = {name for name, path in shown.items() if path.suffix.lower() in DATA_SUFFIXES}
    models = {path.parent for path in shown.values() if path.suffix.lower() == ".dat"}
    of_gmacs = {
        name
        for name, path in shown.items()
        if path.name.lower() in _GMACS_NAMES or path.suffix.lower() in _GMACS_SUFFIXES
    }
    listed = {path.parent for path in shown.values() if path.name.lower() == "gmacs.dat"}
    echoes = {name for name, path in shown.items() if path.parent in listed and path.stem.lower() in _GMACS_ECHOES}
    return (data | {name for name in of_gmacs if not data or shown[name].parent in models}) - echoes


def _check_totals(name: str, files: int, size: int) -> None:
    if files > MAX_FILES:
        raise InputError(Problem(f"holds {files:,} files, and the limit is {MAX_FILES}", name))
    if size > MAX_UNPACKED_BYTES:
        cause = f"unpacks to {size / MEGABYTE:.0f} MB, and the limit is {MAX_UNPACKED_BYTES // MEGABYTE} MB"
        raise InputError(Problem(cause, name))


def unpack(file: File) -> list[File] | None:
    """A zip archive's data files, or None if the archive is itself a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            wanted = _wanted(archive.namelist())
            members = [member for member in archive.infolist() if member.filename in wanted]
            is_workbook = "xl/workbook.xml" in archive.namelist()
            unpacked = archive.infolist() if is_workbook else members
            _check_totals(file.name, len(members), sum(member.file_size for member in unpacked))
            if is_workbook:
                return None
            return [File(f"{file.name}/{member.filename}", archive.read(member)) for member in members]
    except InputError:
        raise
    except Exception:  # each decompressor has its own exception
        raise InputError(Problem("the archive or workbook is damaged or has a password", file.name)) from None


def other_members(file: File) -> list[str]:
    """Of a zip archive that `unpack` has read: the first few files that it passed over, hidden ones aside."""
    if not is_zip(file):
        return []
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        names = archive.namelist()
    others = sorted(name for name in {*names} - _wanted(names) if not re.search(r"(^|/)(\.|~\$|__MACOSX)|/$", name))
    return (
        [] if "xl/workbook.xml" in names else [quoted(name) for name in others[:20]] + ["and more"] * bool(others[20:])
    )


def read_path(path: Path) -> list[File]:
    """One file, or a folder's data files with those of its immediate subfolders."""
    try:
        paths = [path]
        if path.is_dir():
            found = (*path.glob("*"), *path.glob("*/*"))
            names = _wanted(item.relative_to(path).as_posix() for item in found if item.is_file())
            paths = sorted(path / name for name in names)
            _check_totals(str(path), len(paths), sum(item.stat().st_size for item in paths))
        for item in paths:
            check_size(item.name, item.stat().st_size)
        return [
            File(item.name if item == path else item.relative_to(path).as_posix(), item.read_bytes()) for item in paths
        ]
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(path))) from None
