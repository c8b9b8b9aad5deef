"""GMACS files as their users keep them: one data file, or a model's folder with its gmacs.dat and its output."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.limits import MAX_NAME_LENGTH, check_size
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.archives import File, is_zip, unpack
from nsrkc_core.inputs.gmacs.kinds import ECHO_NAME, OUTPUT_NAME, RUN_LIST_NAME, Kind, gmacs_kind, named_files
from nsrkc_core.inputs.gmacs.output import GmacsRun, read_gmacs_output
from nsrkc_core.inputs.gmacs.printed import with_run
from nsrkc_core.inputs.gmacs.tables import gmacs_dataset
from nsrkc_core.inputs.text import decode


class GmacsFolder(NamedTuple):
    data: Dataset
    run: GmacsRun | None


class _Member(NamedTuple):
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
        return self.file.name.replace("\\", "/").rpartition("/")[2]

    def text(self) -> str:
        check_size(self.file.name, len(self.file.content))
        return decode(self.file.content, self.file.name)


def _members(files: Sequence[File]) -> Iterator[_Member]:
    for given in files:
        unpacked = None
        if is_zip(given):
            check_size(given.name, len(given.content))
            unpacked = unpack(given)
        for file in unpacked or [given]:
            try:
                yield _Member(file, None if is_zip(file) else gmacs_kind(decode(file.content, file.name), file.name))
            except InputError:  # whoever reads the file reports this
                yield _Member(file, None)


def _topmost(members: Sequence[_Member]) -> list[_Member]:
    top = min((member.depth for member in members), default=0)
    return [member for member in members if member.depth == top]


def _only(members: Sequence[_Member], what: str, name: str) -> _Member:
    if len(members) > 1:
        listed = ", ".join(member.file.name for member in members[:10])
        raise InputError(Problem(f"there are {len(members)} {what} ({listed}): give only the one to read", name))
    return members[0]


def _named_data(run_list: _Member, members: Sequence[_Member]) -> _Member:
    line, named = named_files(run_list.text())[0]
    wanted = PurePosixPath(named.replace("\\", "/").lower())
    # Files chosen in a browser arrive without their folders, so the bare name is tried too.
    for path in (run_list.path.parent / wanted, run_list.path.parent / wanted.name):
        for member in members:
            if member.path == path:
                return member
    if len(members) == 1:
        cause = f"this is {Kind.RUN_LIST.value}, not data: give {quoted(named)}, which it names, or the whole folder"
    else:
        cause = f"it names the data file {quoted(named)}, which is not beside it: add that file, or correct the name"
    raise InputError(Problem(cause, run_list.file.name, row=line))


def _not_data(member: _Member, kind: Kind) -> Problem:
    advice = "pin it on the Compare tab" if kind is Kind.OUTPUT else f"give the .dat file that {RUN_LIST_NAME} names"
    return Problem(f"this is {kind.value}, not data: {advice}", member.file.name)


def _with_run_beside(data: Dataset, anchor: _Member, members: Sequence[_Member]) -> GmacsFolder:
    """An output that cannot be read only gets a note."""
    beside = [member for member in members if member.path.parent == anchor.path.parent]
    outputs = [member for member in beside if member.path.name == OUTPUT_NAME.lower()]
    outputs = outputs or [member for member in beside if member.kind is Kind.OUTPUT]
    if not outputs:
        return GmacsFolder(data, None)
    try:
        output = _only(outputs, "outputs", "")
        run = read_gmacs_output(text := output.text(), output.file.name)
        return GmacsFolder(with_run(data, run, text, output.short_name[:MAX_NAME_LENGTH]), run)
    except InputError as error:
        note = f"The GMACS run was not read. {error.problems[0]}."
        return GmacsFolder(data.with_tables([], notes=(*data.notes, note)), None)


def read_gmacs_files(files: Sequence[File], name: str) -> GmacsFolder | None:
    """None if these are not GMACS files. The topmost gmacs.dat says which data file and output to read."""
    members = list(_members(files))
    run_lists = _topmost([member for member in members if member.kind is Kind.RUN_LIST])
    data_files = _topmost([member for member in members if member.kind is Kind.DATA])
    others = [member for member in members if member.kind is None and member.path.name != OUTPUT_NAME.lower()]
    if not run_lists and not data_files:
        if others or not (problems := [_not_data(member, member.kind) for member in members if member.kind]):
            return None
        raise InputError(problems)
    if others and _topmost(others)[0].depth < (run_lists or data_files)[0].depth:
        return None  # a folder of tables, with a model kept in a subfolder
    if run_lists and not (data_files and data_files[0].depth < run_lists[0].depth):
        # GMACS writes a copy of its gmacs.dat under another name.
        originals = [member for member in run_lists if member.path.name == RUN_LIST_NAME]
        anchor = _only(originals or run_lists, "GMACS models", name)
        source = _named_data(anchor, members)
    else:
        originals = [member for member in data_files if member.path.name != ECHO_NAME]
        anchor = source = _only(originals or data_files, f"GMACS data files and no {RUN_LIST_NAME}", name)
    if source.kind and source.kind is not Kind.DATA:
        raise InputError(_not_data(source, source.kind))
    data = gmacs_dataset(source.text(), source.short_name[:MAX_NAME_LENGTH])
    (data, run), notes = _with_run_beside(data, anchor, members), []
    if others := [member for member in others if member is not source]:
        listed = ", ".join(member.short_name[:MAX_NAME_LENGTH] for member in others[:10])
        more = f" and {len(others) - 10} more" if len(others) > 10 else ""
        notes.append(f"Not read, as the data come from {data.name}: {listed}{more}.")
    return GmacsFolder(data.with_tables([], notes=(*data.notes, *notes)), run)


def read_gmacs_run(file: File) -> GmacsRun:
    """From an output, or from the topmost one in a zipped model folder."""
    source = _Member(file, None)
    if is_zip(file):
        if not (outputs := _topmost([member for member in _members([file]) if member.kind is Kind.OUTPUT])):
            raise InputError(Problem(f"this archive or workbook holds no {OUTPUT_NAME}", file.name))
        source = _only(outputs, "GMACS outputs", file.name)
    return read_gmacs_output(source.text(), source.file.name)
