"""Which of a GMACS model's files this is, from its content."""

import re
from enum import Enum

from nsrkc_core.inputs.gmacs.data_parsing import looks_like_gmacs_data
from nsrkc_core.inputs.gmacs.tape import uncommented_lines

RUN_LIST_NAME = "gmacs.dat"
OUTPUT_NAME = "Gmacsall.out"
ECHO_NAME = "gmacs_in.dat"  # GMACS's copy of the data that it read
_OPENING_CHARACTERS = 50_000


class Kind(Enum):
    """Each value completes "this is ..."."""

    DATA = "a GMACS data file"
    OUTPUT = "a GMACS run's output"
    RUN_LIST = "GMACS's list of a model's files"
    CONTROL = "a GMACS control file, which holds the model's settings"
    PROJECTION = "a GMACS projection file, which holds the settings of the OFL and projections"
    PARAMETERS = "a list of a run's parameter values"
    REPORT = "one of a GMACS run's other reports"


_BY_SUFFIX = {
    "ctl": Kind.CONTROL,
    "prj": Kind.PROJECTION,
    "par": Kind.PARAMETERS,
    "pin": Kind.PARAMETERS,
    "rep": Kind.REPORT,
    "std": Kind.REPORT,
    "cor": Kind.REPORT,
}


def looks_like_gmacs_output(text: str) -> bool:
    """Version 2.01 spells its own heading "Verison", and earlier ones have none."""
    has_heading = re.search(r"GMACS\sVer(si|is)on", text[:500]) and re.search(r"Stock\sbeing\sassessed", text[:5_000])
    return bool(has_heading) or "#Likelihoods_by_type" in text[:5_000]


def named_files(text: str) -> list[tuple[int, str]]:
    """The line and name of the data, control and projection files that a gmacs.dat opens with; empty for other text."""
    lines = [(line, " ".join(words).strip("\"'")) for line, words in uncommented_lines(text[:_OPENING_CHARACTERS])[:3]]
    is_list = len(lines) > 1 and all(re.fullmatch(r"[^,;\t]+\.[A-Za-z]\w*", name) for _, name in lines[:2])
    return lines if is_list else []


def gmacs_kind(text: str, file: str) -> Kind | None:
    if looks_like_gmacs_output(text):
        return Kind.OUTPUT
    if named_files(text):
        return Kind.RUN_LIST
    if text.lstrip().startswith("# Number of parameters"):
        return Kind.PARAMETERS
    suffix = file.rpartition(".")[2].lower()
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    return Kind.DATA if looks_like_gmacs_data(text) else None
