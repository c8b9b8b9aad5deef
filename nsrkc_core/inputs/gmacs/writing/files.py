"""The four files of a folder."""

import re

from nsrkc_core.inputs.gmacs.kinds import RUN_LIST_NAME
from nsrkc_core.inputs.gmacs.run_list import PEEL, RunSettings
from nsrkc_core.inputs.gmacs.writing.control import ControlWriter
from nsrkc_core.inputs.gmacs.writing.data_rows import EMPTY_FILE, DataRows
from nsrkc_core.inputs.gmacs.writing.data_text import data_text
from nsrkc_core.inputs.gmacs.writing.pen import line
from nsrkc_core.inputs.gmacs.writing.projection import projection_text
from nsrkc_core.inputs.gmacs.writing.usual import USUAL_RUN_LIST
from nsrkc_core.inputs.gmacs.writing.wanted import Given, Wanted

_TITLE = "Norton Sound red king crab: {}, written by nsrkc"
_SUFFIXES = ("dat", "ctl", "prj")


def _names(given: Given | None) -> list[str]:
    """Those that came in, if GMACS and every system can use them."""
    names = [own.name for own in (given.files.data, given.files.control, given.files.projection)] if given else []
    plain = {name.lower() for name in names if re.fullmatch(r"\w[\w.-]{0,60}\.(dat|ctl|prj)", name, re.ASCII | re.I)}
    return names if len(plain - {RUN_LIST_NAME}) == len(_SUFFIXES) else [f"nsrkc.{suffix}" for suffix in _SUFFIXES]


def _run_list(given: Given | None, wanted: Wanted, names: list[str]) -> str:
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
    return "\n".join([*lines, ""])


def folder_texts(given: Given | None, wanted: Wanted) -> dict[str, str]:
    """By file name."""
    rows, names = DataRows(given.data if given else EMPTY_FILE, wanted), _names(given)
    texts = (
        data_text(rows.file, _TITLE.format("the data")),
        ControlWriter(given, wanted, rows).text(_TITLE.format("the model")),
        projection_text(given, wanted, rows.file, names[2], _TITLE.format("reference points and projections")),
    )
    return {RUN_LIST_NAME: _run_list(given, wanted, names), **dict(zip(names, texts, strict=True))}
