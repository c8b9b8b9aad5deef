"""GMACS files as their users keep them: one data file, a model's folder, or several folders."""

import posixpath
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.detail import MOST_REMARKS, MOST_UNFOLLOWED, NO_SETTINGS
from nsrkc_core.dataset.gmacs.unfollowed import LONGEST_SENTENCE, Unfollowed
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import File, is_zip
from nsrkc_core.inputs.gmacs.data_file import GmacsFile
from nsrkc_core.inputs.gmacs.data_parsing import parse_gmacs_data
from nsrkc_core.inputs.gmacs.estimates_file import OtherModel
from nsrkc_core.inputs.gmacs.finding import ModelFolder, Sent, fetch, refuse_unreadable
from nsrkc_core.inputs.gmacs.kinds import ECHO_NAME, OUTPUT_NAME, RUN_LIST_NAME, Kind
from nsrkc_core.inputs.gmacs.layouts import USUAL_LAYOUT, layout_of, version_named
from nsrkc_core.inputs.gmacs.members import Member, is_within, only, topmost
from nsrkc_core.inputs.gmacs.model_files import Model, ModelFiles, Text, read_model
from nsrkc_core.inputs.gmacs.output import GmacsRun, read_gmacs_output
from nsrkc_core.inputs.gmacs.printed import other_settings, with_run
from nsrkc_core.inputs.gmacs.projection_file import printed_advice
from nsrkc_core.inputs.gmacs.tables import gmacs_dataset
from nsrkc_core.inputs.gmacs.tape import unfollowed_in

_TABLES = (".csv", ".tsv", ".xlsx")


class GmacsFolder(NamedTuple):
    data: Dataset
    run: GmacsRun | None


class Unread(NamedTuple):
    """A model whose data could not be read. Its output may have been."""

    name: str
    problems: list[Problem]
    run: GmacsRun | None


class GmacsModels(NamedTuple):
    folders: list[GmacsFolder]
    unread: list[Unread]
    passed_over: list[str]


def _noted(data: Dataset, note: str, **changes: Any) -> Dataset:
    assert data.gmacs is not None
    return data.with_tables([], notes=(*data.notes, note), gmacs=data.gmacs.replace(**changes))


def _remarked(data: Dataset, remarks: Sequence[str]) -> Dataset:
    for remark in remarks:
        assert data.gmacs is not None
        data = _noted(data, remark, remarks=(*data.gmacs.remarks, remark[:LONGEST_SENTENCE])[:MOST_REMARKS])
    return data


def _required(file: Member | Problem) -> Member:
    if isinstance(file, Problem):
        raise InputError(file)
    return file


def _not_data(member: Member, kind: Kind) -> Problem:
    advice = "add it under “Add models”" if kind is Kind.OUTPUT else f"give the .dat file that {RUN_LIST_NAME} names"
    return Problem(f"this is {kind.value}, not data: {advice}", member.file.name)


def _not_followed(folder: ModelFolder, data: Dataset, reasons: Sequence[Unfollowed], **detail: Any) -> Dataset:
    """The folder's anchor is blamed for a reason that names no file."""
    assert data.gmacs is not None
    reasons = [reason.replace(file=reason.file or folder.anchor.short_name) for reason in dict.fromkeys(reasons)]
    if len(reasons) > MOST_UNFOLLOWED:
        named, rest = reasons[: MOST_UNFOLLOWED - 1], reasons[MOST_UNFOLLOWED - 1 :]
        reasons = [*named, Unfollowed.stated(rest[0].file, None, f"and {len(rest)} more")]
    refused = data.gmacs.replace(unfollowed=reasons, **detail)
    return data.with_tables([], notes=(*data.notes, refused.why_not_refitted), gmacs=refused)


def _model_files(folder: ModelFolder, pin: Text | None) -> ModelFiles:
    data = _required(folder.data).kept_text()
    control = _required(folder.control).kept_text()
    projection = _required(folder.projection).kept_text()
    run_list = folder.run_list.kept_text() if folder.run_list else None
    return ModelFiles(run_list, data, control, projection, pin)


def _with_settings(folder: ModelFolder, data: Dataset, parsed: GmacsFile) -> tuple[Dataset, Model | None]:
    """The data with the folder's configuration, or with the reasons why they have none."""
    if not folder.has_settings:
        return _noted(data, NO_SETTINGS), None
    pin = None
    remarks = []
    try:
        pin = folder.pin.text() if folder.pin else None
    except InputError as error:
        remarks = [f"gmacs.pin was set aside: {error.problems[0].cause}. The starting values are the control file's."]
    sources = []
    try:
        files = _model_files(folder, pin)
        sources = [file.source for file in (files.run_list, files.data, files.control, files.projection) if file]
        model = read_model(files, parsed)
    except InputError as error:
        return _not_followed(folder, data, unfollowed_in(error), sources=sources), None
    if len(model.lacks) > MOST_UNFOLLOWED:
        return _not_followed(folder, data, model.lacks, sources=sources), None
    detail = {"weights_lb": model.control.weights_lb, "sources": sources}
    if model.lacks:
        data = _not_followed(folder, data, model.lacks, nearest=model.configuration, **detail)
    else:
        note = f"The GMACS form follows {files.control.name} and {files.projection.name}, weights at length included."
        if model.is_pinned:
            note += " Its starting values are those of gmacs.pin."
        data = _noted(data, note, configuration=model.configuration, **detail)
    return _remarked(data, [*remarks, *model.remarks]), model


def _evidence(folder: ModelFolder, model: Model, output: Text, run: GmacsRun) -> dict[str, Any]:
    """What shows whether the output came from these files: a PrintedRun's `estimates` and `mismatch`."""
    evidence: dict[str, Any] = {}
    try:
        if folder.estimates:
            evidence["estimates"] = model.estimates(folder.estimates.text())
    except OtherModel as error:
        evidence["mismatch"] = f"Its estimates are another model's: {error}."
    except InputError:
        pass  # the verdict says when it could have used them
    version = version_named(output.text)
    layout = model.control.reader.layout
    # Of the versions after the last whose source we have, we do not know just where one layout gives way to the next.
    if version and min(version, layout.version) <= USUAL_LAYOUT.version and layout_of(version) != layout:
        evidence["mismatch"] = (
            f"GMACS {run.version} wrote it, and cannot read this control file, whose layout is {layout.name}'s."
        )
    if model.lacks and (mismatch := other_settings(output.text, model.control.reader)):
        evidence["mismatch"] = mismatch
    return evidence


def _run(folder: ModelFolder) -> tuple[Text, GmacsRun]:
    member = only(folder.outputs, "outputs", "")
    output = member.text()
    return output, read_gmacs_output(output.text, member.file.name)


def _with_run(folder: ModelFolder, data: Dataset, model: Model | None) -> GmacsFolder:
    """An output that cannot be read only gets a remark."""
    if not folder.outputs:
        return GmacsFolder(data, None)
    try:
        output, run = _run(folder)
        evidence = _evidence(folder, model, output, run) if model else {}
        return GmacsFolder(with_run(data, run, output.text, output.name, **evidence), run)
    except InputError as error:
        return GmacsFolder(_remarked(data, [f"The GMACS run was not read. {error.problems[0]}."]), None)


def _read(folder: ModelFolder) -> GmacsFolder:
    member = _required(folder.data)
    text = member.text()
    if member.kind and member.kind is not Kind.DATA:
        raise InputError(_not_data(member, member.kind))
    parsed = parse_gmacs_data(text.text, text.name)
    data, model = _with_settings(folder, gmacs_dataset(parsed), parsed)
    data, run = _with_run(folder, data, model)
    if run and isinstance(folder.projection, Member):
        with suppress(InputError):
            run = run.replace(**printed_advice(folder.projection.text().text, parsed))
    return GmacsFolder(data, run)


def _without_a_folder(sent: Sent) -> list[ModelFolder]:
    """The topmost data files, or lists of files under another name. Empty if these are not GMACS files."""
    loose = sent.loose_files()
    run_lists = [member for member in loose if member.kind is Kind.RUN_LIST and member.name != "gmacs_files_in.dat"]
    data_files = [member for member in loose if member.kind is Kind.DATA]
    anchors = topmost(run_lists or data_files)
    if not anchors and loose and all(member.kind for member in loose):
        raise InputError(_not_data(member, member.kind) for member in loose if member.kind)
    originals = [anchor for anchor in anchors if anchor.name != ECHO_NAME]
    return sent.models_at(originals or anchors)


def _outermost(models: list[ModelFolder]) -> list[ModelFolder]:
    folders = [model.anchor.folder for model in models]
    return [model for model in models if not any(is_within(model.anchor.folder, folder) for folder in folders)]


def _one_model(sent: Sent, name: str, are_tables: Callable[[list[File]], bool]) -> ModelFolder | None:
    """A model kept in a subfolder gives way to the one around it, and to tables that a fit could use."""
    models = sent.models(name)
    if any(model.has_settings for model in models):
        models = [model for model in models if model.has_settings]
    if not models:
        models = _without_a_folder(sent)
    if not models:
        return None
    models = _outermost(models)
    top = min(model.anchor.depth for model in models)
    tables = [member.file for member in sent.members if member.depth < top and member.name.endswith(_TABLES)]
    if tables and (not models[0].has_settings or are_tables(tables)):
        return None
    what = "GMACS models" if models[0].run_list else f"GMACS data files and no {RUN_LIST_NAME}"
    only([model.anchor for model in models], what, name)
    return models[0]


def read_gmacs_files(
    files: Sequence[File], name: str, are_tables: Callable[[list[File]], bool] = lambda _: False
) -> GmacsFolder | None:
    """None if these are not GMACS files. They must be one model's."""
    sent = Sent(files)
    folder = _one_model(sent, name, are_tables)
    if folder is None:
        return None
    fetch([folder], name)
    data, run = _read(folder)
    if others := sent.passed_over([folder]):
        data = _noted(data, f"Not read, as the data come from {data.name}: {'; '.join(others)}.")
    return GmacsFolder(data, run)


def _unread(folder: ModelFolder, error: InputError) -> Unread:
    problems = [
        problem._replace(file=f"{folder.name}/{posixpath.basename(problem.file)}") for problem in error.problems
    ]
    run = None
    if folder.outputs:
        with suppress(InputError):
            _, run = _run(folder)
    return Unread(folder.name, problems, run)


def find_gmacs_models(files: Sequence[File], name: str) -> tuple[Sent, list[ModelFolder]]:
    """Fetches the files that they use. Tables hold no model, and nor does one set of data without settings."""
    sent = Sent(files)
    folders = sent.models(name)
    if len(folders) == 1 and not folders[0].has_settings:
        return sent, []
    fetch(folders, name)
    return sent, folders


def read_gmacs_models(files: Sequence[File], name: str) -> GmacsModels | None:
    """Every model, with its data named after its folder or else `name`. None if there is none."""
    sent, folders = find_gmacs_models(files, name)
    if not folders:
        return None
    models = GmacsModels([], [], [*sent.passed_over(folders), *map(str, sent.faults())])
    for folder in folders:
        try:
            if not folder.has_settings:
                raise InputError(Problem("its control and projection files are not beside it", folder.anchor.file.name))
            data, run = _read(folder)
            models.folders.append(GmacsFolder(data.with_tables([], name=folder.name), run))
        except InputError as error:
            models.unread.append(_unread(folder, error))
    return models


def read_gmacs_run(file: File) -> GmacsRun:
    """From an output, or from the topmost one in a zipped folder."""
    source = Member(file)
    if is_zip(file):
        outputs = topmost([member for member in Sent([file]).loose_files() if member.kind is Kind.OUTPUT])
        if not outputs:
            refuse_unreadable([file])
            raise InputError(Problem(f"this archive or workbook holds no {OUTPUT_NAME}", file.name))
        source = only(outputs, "GMACS outputs", file.name)
    return read_gmacs_output(source.text().text, source.file.name)
