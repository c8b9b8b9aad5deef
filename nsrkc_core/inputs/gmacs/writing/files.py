"""The four files of a folder."""

import re

from nsrkc_core.dataset.gmacs.detail import Source
from nsrkc_core.inputs.gmacs.data_parsing import parse_gmacs_data
from nsrkc_core.inputs.gmacs.kinds import RUN_LIST_NAME, named_files
from nsrkc_core.inputs.gmacs.model_files import Text
from nsrkc_core.inputs.gmacs.run_list import PEEL, RunSettings
from nsrkc_core.inputs.gmacs.tape import Passage
from nsrkc_core.inputs.gmacs.writing.control import ControlWriter
from nsrkc_core.inputs.gmacs.writing.data_rows import EMPTY_FILE, data_rows
from nsrkc_core.inputs.gmacs.writing.data_text import data_text
from nsrkc_core.inputs.gmacs.writing.pen import as_comment, line
from nsrkc_core.inputs.gmacs.writing.projection import projection_draft
from nsrkc_core.inputs.gmacs.writing.revision import Draft, passages_of, revised
from nsrkc_core.inputs.gmacs.writing.usual import USUAL_RUN_LIST
from nsrkc_core.inputs.gmacs.writing.wanted import Original, Wanted

NOTE_NAME = "README.txt"
_TITLE = "Norton Sound red king crab: {}, written by nsrkc"


def _names(original: Original | None) -> list[str]:
    """Of the data, control and projection files: those that came in, if GMACS and every system can use them."""
    if original:
        names = [original.files.data.name, original.files.control.name, original.files.projection.name]
        plain = {name.lower() for name in names if re.fullmatch(r"\w[\w.-]{0,60}\.\w+", name, re.ASCII)}
        if len(plain - {RUN_LIST_NAME, NOTE_NAME.lower(), "gmacs.pin"}) == len(names):
            return names
    return ["nsrkc.dat", "nsrkc.ctl", "nsrkc.prj"]


def _opening(names: list[str]) -> list[Passage]:
    """A gmacs.dat opens with the three files' names, two units and the stock's name."""
    files = [Passage("file", position, len(name.split())) for position, name in enumerate(names)]
    return [*files, Passage("labels", None, len(RunSettings().labels))]


def _run_list(original: Original | None, wanted: Wanted, names: list[str]) -> Draft:
    by_subject = dict(USUAL_RUN_LIST)
    if original and original.files.run_list:
        rows = original.model.tapes[0].rows
        by_subject = {row.subject: [entry.value for entry in row.entries.values()] for row in rows}
    by_subject[PEEL] = [wanted.peeled]
    if not wanted.is_as_given:
        by_subject["the switch for reference points"] = [1]
    run = original.model.run if original else RunSettings()
    lines = [f"# {_TITLE.format('the files and the run')}", "# the data, control and projection files", *names]
    lines += ["# the units of weight and of numbers, and the stock's name", *run.labels]
    passages = _opening(names)
    for subject, numbers in by_subject.items():
        lines.append(line(numbers, as_comment(subject)))
        passages.append(Passage(subject, None, len(numbers)))
    return Draft("\n".join([*lines, ""]), passages)


def _authors_files(original: Original) -> list[tuple[Text | None, list[Passage]]]:
    """Each with what its words are."""
    files, model = original.files, original.model
    opening = _opening([name for _, name in named_files(files.run_list.text)]) if files.run_list else []
    return [
        (files.run_list, [*opening, *passages_of(model.tapes[0].rows)]),
        (files.data, list(original.data.passages)),
        (files.control, passages_of(model.control.reader.tape.rows)),
        (files.projection, passages_of(original.projection_tape.rows)),
    ]


def folder_files(original: Original | None, wanted: Wanted) -> list[Source]:
    """gmacs.dat first. Each is the author's own text, revised, where that was kept."""
    rows = data_rows(original.data if original else EMPTY_FILE, wanted)
    names = _names(original)
    data_name, _, projection_name = names
    data = data_text(rows.file, _TITLE.format("the data"))
    projection_title = _TITLE.format("reference points and projections")
    drafts = (
        _run_list(original, wanted, names),
        Draft(data, parse_gmacs_data(data, data_name).passages if original else ()),
        ControlWriter(original, wanted, rows).draft(_TITLE.format("the model")),
        projection_draft(original, wanted, rows.file, projection_name, projection_title),
    )
    authors_files = _authors_files(original) if original else [(None, [])] * len(drafts)
    files = []
    for name, draft, (authors, passages) in zip([RUN_LIST_NAME, *names], drafts, authors_files, strict=True):
        if authors and authors.source and authors.source.encoding:
            text = revised(Draft(authors.source.text, passages), draft)
            files.append(authors.source.replace(name=name, text=text))
        else:
            files.append(Source(name=name, text=draft.text, encoding="utf-8"))
    return files
