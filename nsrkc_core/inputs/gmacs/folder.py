"""GMACS files as their users keep them: one data file, a model's folder, or several folders."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.detail import NO_SETTINGS
from nsrkc_core.errors import InputError, Problem, listed, quoted
from nsrkc_core.inputs.archives import File, is_zip
from nsrkc_core.inputs.gmacs.control.whole import layout_of_version
from nsrkc_core.inputs.gmacs.data_file import GmacsFile, parse_gmacs_data
from nsrkc_core.inputs.gmacs.estimates_file import OtherModel
from nsrkc_core.inputs.gmacs.kinds import ECHO_NAME, OUTPUT_NAME, RUN_LIST_NAME, Kind, named_files
from nsrkc_core.inputs.gmacs.members import Member, members_of, named_member, only, topmost
from nsrkc_core.inputs.gmacs.model_files import Model, ModelFiles, Text, as_unfollowed, read_model
from nsrkc_core.inputs.gmacs.output import GmacsRun, read_gmacs_output
from nsrkc_core.inputs.gmacs.printed import with_run
from nsrkc_core.inputs.gmacs.tables import gmacs_dataset


class GmacsFolder(NamedTuple):
    data: Dataset
    run: GmacsRun | None


def _text(member: Member) -> Text:
    return Text(member.short_name, member.text())


def _called(name: str, members: Sequence[Member]) -> Member | None:
    return next((member for member in members if member.path.name == name.lower()), None)


def _noted(data: Dataset, note: str, **changes: Any) -> Dataset:
    assert data.gmacs is not None
    return data.with_tables([], notes=(*data.notes, note), gmacs=data.gmacs.replace(**changes))


def _named(run_list: Member, position: int, what: str, members: Sequence[Member]) -> Member:
    names = named_files(run_list.text())
    if position >= len(names):
        raise InputError(Problem(f"it ends before it names the {what}", run_list.file.name))
    line, named = names[position]
    if found := named_member(run_list, named, members):
        return found
    cause = f"it names the {what} {quoted(named)}, which is not beside it: add that file, or correct the name"
    if len(members) == 1:
        cause = f"this is {Kind.RUN_LIST.value}, not data: give {quoted(named)}, which it names, or the whole folder"
    raise InputError(Problem(cause, run_list.file.name, row=line))


def _not_data(member: Member, kind: Kind) -> Problem:
    advice = "pin it on the Compare tab" if kind is Kind.OUTPUT else f"give the .dat file that {RUN_LIST_NAME} names"
    return Problem(f"this is {kind.value}, not data: {advice}", member.file.name)


class _Folder:
    """The `anchor` is a gmacs.dat or, without one, the data file."""

    def __init__(self, anchor: Member, members: Sequence[Member]) -> None:
        self.anchor, self.members = anchor, members
        self.beside = [member for member in members if member.path.parent == anchor.path.parent]
        self.has_list = anchor.kind is Kind.RUN_LIST
        self.source = _named(anchor, 0, "data file", members) if self.has_list else anchor
        self.used = [self.source]

    @property
    def has_settings(self) -> bool:
        """With neither a control nor a projection file, these are just data."""
        names = [name for _, name in named_files(self.anchor.text())[1:]]
        named = any(named_member(self.anchor, name, self.members) for name in names)
        return named or any(member.kind in (Kind.CONTROL, Kind.PROJECTION) for member in self.beside)

    def _settings_file(self, position: int, what: str, kind: Kind) -> Text:
        if self.has_list:
            found = _named(self.anchor, position, what, self.members)
        elif candidates := [member for member in self.beside if member.kind is kind]:
            found = only(candidates, f"{what}s and no {RUN_LIST_NAME}", self.source.short_name)
        else:
            raise InputError(Problem(f"no {what} came with it, and the model needs one", self.source.short_name))
        self.used.append(found)
        return _text(found)

    def _with_settings(self, data: Dataset, parsed: GmacsFile) -> tuple[Dataset, Model | None]:
        if not self.has_settings:
            return _noted(data, NO_SETTINGS), None
        sources = []
        try:
            files = ModelFiles(
                _text(self.anchor) if self.has_list else None,
                _text(self.source),
                self._settings_file(1, "control file", Kind.CONTROL),
                self._settings_file(2, "projection file", Kind.PROJECTION),
                _text(pin) if (pin := _called("gmacs.pin", self.beside)) else None,
            )
            sources = [own.source for own in files[:4] if own]
            model = read_model(files, parsed)
        except InputError as error:
            unfollowed = as_unfollowed(error, self.anchor.short_name)
            reasons = " ".join(f"{own.problem}." for own in unfollowed["unfollowed"])
            note = f"This GMACS model cannot be refitted here, though other models can use its data. {reasons}"
            return _noted(data, note, sources=sources, **unfollowed), None
        note = f"The GMACS form follows {files.control.name} and {files.projection.name}, weights at length included."
        note += " Its starting values are those of gmacs.pin." * bool(files.pin)
        detail = {"configuration": model.configuration, "weights_lb": model.control.weights_lb, "sources": sources}
        return _noted(data, note, **detail), model

    def _evidence(self, model: Model, output: Text, run: GmacsRun) -> dict[str, Any]:
        """Of where the output came from."""
        evidence: dict[str, Any] = {}
        if estimates := _called("gmacs.par", self.beside):
            try:
                evidence["estimates"] = model.estimates(_text(estimates))
            except OtherModel as error:
                evidence["mismatch"] = f"Its estimates are another model's: {error}."
            except InputError:
                pass  # the verdict says when it could have used them
        if layout_of_version(output.text) not in (None, layout := model.control.reader.layout):
            evidence["mismatch"] = (
                f"GMACS {run.version} wrote it, and cannot read this control file, whose layout is {layout.name}'s."
            )
        return evidence

    def _with_run(self, data: Dataset, model: Model | None) -> tuple[Dataset, GmacsRun | None]:
        """An output that cannot be read only gets a note."""
        usual = _called(OUTPUT_NAME, self.beside)
        if not (outputs := [usual] if usual else [member for member in self.beside if member.kind is Kind.OUTPUT]):
            return data, None
        try:
            member = only(outputs, "outputs", "")
            run = read_gmacs_output((output := _text(member)).text, member.file.name)
            evidence = self._evidence(model, output, run) if model else {}
            return with_run(data, run, output.text, output.name, **evidence), run
        except InputError as error:
            return _noted(data, f"The GMACS run was not read. {error.problems[0]}."), None

    def read(self) -> GmacsFolder:
        if self.source.kind not in (None, Kind.DATA):
            raise InputError(_not_data(self.source, self.source.kind or Kind.DATA))
        parsed = parse_gmacs_data(self.source.text(), self.source.short_name)
        data, run = self._with_run(*self._with_settings(gmacs_dataset(parsed), parsed))
        inside = [member for member in self.members if self.anchor.path.parent in member.path.parents]
        if others := [member for member in _others(inside) if member not in self.used]:
            names = listed((member.short_name for member in others), 10)
            data = _noted(data, f"Not read, as the data come from {data.name}: {names}.")
        return GmacsFolder(data, run)


def _others(members: Sequence[Member]) -> list[Member]:
    return [member for member in members if member.kind is None and member.path.name != OUTPUT_NAME.lower()]


def _anchors(members: Sequence[Member]) -> list[Member]:
    """One for each model, and none if these are not GMACS files. A model kept inside another's folder is left."""
    run_lists = [member for member in members if member.kind is Kind.RUN_LIST]
    data_files, others = topmost([member for member in members if member.kind is Kind.DATA]), _others(members)
    if not run_lists and not data_files:
        if others or not (problems := [_not_data(member, member.kind) for member in members if member.kind]):
            return []
        raise InputError(problems)
    top = (topmost(run_lists) or data_files)[0]
    tables = [member for member in others if member.path.suffix in (".csv", ".tsv", ".xlsx")]
    if any(member.depth < top.depth for member in tables):
        return []  # a folder of tables, with a model kept in a subfolder
    if not run_lists or (data_files and data_files[0].depth < top.depth):
        return [member for member in data_files if member.path.name != ECHO_NAME] or data_files
    # GMACS writes a copy of its gmacs.dat under another name.
    run_lists = [member for member in run_lists if member.path.name == RUN_LIST_NAME] or run_lists
    folders = {member.path.parent for member in run_lists}
    return [member for member in run_lists if not folders & set(member.path.parent.parents)]


def read_gmacs_files(files: Sequence[File], name: str) -> GmacsFolder | None:
    """None if these are not GMACS files. They must be one model's."""
    members = list(members_of(files))
    if not (anchors := _anchors(members)):
        return None
    what = "GMACS models" if anchors[0].kind is Kind.RUN_LIST else f"GMACS data files and no {RUN_LIST_NAME}"
    return _Folder(only(anchors, what, name), members).read()


def read_gmacs_models(files: Sequence[File], name: str) -> tuple[list[GmacsFolder], list[Problem]]:
    """Every model, with its data named after its folder or else `name`, and the faults of those that cannot be read.

    Both are empty if the files are tables, or one set of GMACS data without a model.
    """
    members, folders, problems = list(members_of(files)), [], []
    try:
        anchors = sorted(_anchors(members), key=lambda member: member.path)
    except InputError:  # which the reader of single files reports
        return [], []
    for anchor in anchors:
        try:
            if not (folder := _Folder(anchor, members)).has_settings:
                if len(anchors) == 1 or not folder.has_list:
                    return [], []
                raise InputError(Problem("its control and projection files are not beside it", anchor.file.name))
            data, run = folder.read()
            folders.append(GmacsFolder(data.with_tables([], name=anchor.folder_name or name), run))
        except InputError as error:
            inside = f"{anchor.folder_name}/" * bool(anchor.folder_name)
            problems += [own._replace(file=inside + own.file.rpartition("/")[2]) for own in error.problems]
    return folders, problems


def read_gmacs_run(file: File) -> GmacsRun:
    """From an output, or from the topmost one in a zipped model folder."""
    source = Member(file, None)
    if is_zip(file):
        if not (outputs := topmost([member for member in members_of([file]) if member.kind is Kind.OUTPUT])):
            raise InputError(Problem(f"this archive or workbook holds no {OUTPUT_NAME}", file.name))
        source = only(outputs, "GMACS outputs", file.name)
    return read_gmacs_output(source.text(), source.file.name)
