"""The four files of a folder."""

import re

from nsrkc_core.dataset.gmacs.detail import Source
from nsrkc_core.inputs.gmacs.data_parsing import parse_gmacs_data
from nsrkc_core.inputs.gmacs.kinds import RUN_LIST_NAME, named_files
from nsrkc_core.inputs.gmacs.model_files import Text
from nsrkc_core.inputs.gmacs.run_list import PEEL, RunSettings
from nsrkc_core.inputs.gmacs.tape import Passage
from nsrkc_core.inputs.gmacs.writing.control import ControlWriter
from nsrkc_core.inputs.gmacs.writing.data_rows import EMPTY_FILE, DataRows
from nsrkc_core.inputs.gmacs.writing.data_text import data_text
from nsrkc_core.inputs.gmacs.writing.pen import line
from nsrkc_core.inputs.gmacs.writing.projection import projection_draft
from nsrkc_core.inputs.gmacs.writing.revision import Draft, passages_of, revised
from nsrkc_core.inputs.gmacs.writing.usual import USUAL_RUN_LIST
from nsrkc_core.inputs.gmacs.writing.wanted import Given, Wanted

NOTE_NAME = "README.txt"
_TITLE = "Norton Sound red king crab: {}, written by nsrkc"
_SUFFIXES = ("dat", "ctl", "prj")


def _names(given: Given | None) -> list[str]:
    """Those that came in, if GMACS and every system can use them."""
    names = [own.name for own in (given.files.data, given.files.control, given.files.projection)] if given else []
    plain = {name.lower() for name in names if re.fullmatch(r"\w[\w.-]{0,60}\.\w+", name, re.ASCII)}
    is_usable = len(plain - {RUN_LIST_NAME, NOTE_NAME.lower(), "gmacs.pin"}) == len(_SUFFIXES)
    return names if is_usable else [f"nsrkc.{suffix}" for suffix in _SUFFIXES]


def _opening(names: list[str]) -> list[Passage]:
    """A gmacs.dat opens with the three files' names, two units and the stock's name."""
    files = [Passage("file", at, len(name.split())) for at, name in enumerate(names)]
    return [*files, Passage("labels", None, len(RunSettings().labels))]


def _run_list(given: Given | None, wanted: Wanted, names: list[str]) -> Draft:
    numbers = dict(USUAL_RUN_LIST)
    if given and given.files.run_list:
        numbers = {row.subject: [entry.value for entry in row.entries.values()] for row in given.model.tapes[0].rows}
    numbers[PEEL] = [wanted.peeled]
    if not wanted.is_as_given:
        numbers["the switch for reference points"] = [1]
    labels = (given.model.run if given else RunSettings()).labels
    lines = [f"# {_TITLE.format('the files and the run')}", "# the data, control and projection files", *names]
    lines += ["# the units of weight and of numbers, and the stock's name", *labels]
    lines += [line(own, subject.removeprefix("the ")) for subject, own in numbers.items()]
    passages = [*_opening(names), *(Passage(subject, None, len(own)) for subject, own in numbers.items())]
    return Draft("\n".join([*lines, ""]), passages)


def _originals(given: Given) -> list[tuple[Text | None, list[Passage]]]:
    files, tapes = given.files, given.model.tapes
    opening = _opening([name for _, name in named_files(files.run_list.text)]) if files.run_list else []
    return [
        (files.run_list, [*opening, *passages_of(tapes[0].rows)]),
        (files.data, list(given.data.passages)),
        (files.control, passages_of(tapes[-2].rows)),
        (files.projection, passages_of(tapes[-1].rows)),
    ]


def folder_files(given: Given | None, wanted: Wanted) -> list[Source]:
    """gmacs.dat first. Each is the author's own text, revised, where that was kept."""
    rows, names = DataRows(given.data if given else EMPTY_FILE, wanted), _names(given)
    data = data_text(rows.file, _TITLE.format("the data"))
    drafts = (
        _run_list(given, wanted, names),
        Draft(data, parse_gmacs_data(data, names[0]).passages if given else ()),
        ControlWriter(given, wanted, rows).draft(_TITLE.format("the model")),
        projection_draft(given, wanted, rows.file, names[2], _TITLE.format("reference points and projections")),
    )
    files, originals = [], _originals(given) if given else [(None, [])] * len(drafts)
    for name, draft, (original, passages) in zip([RUN_LIST_NAME, *names], drafts, originals, strict=True):
        if original and original.source and original.source.encoding:
            text = revised(Draft(original.source.text, passages), draft)
            files.append(original.source.replace(name=name, text=text))
        else:
            files.append(Source(name=name, text=draft.text, encoding="utf-8"))
    return files
