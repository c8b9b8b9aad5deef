"""The numbers of a projection file."""

from nsrkc_core.dataset.gmacs.configuration import years_in
from nsrkc_core.dataset.gmacs.parts import FISHERIES, Years
from nsrkc_core.inputs.gmacs import projection_file as prj
from nsrkc_core.inputs.gmacs.data_file import GmacsFile
from nsrkc_core.inputs.gmacs.projection_file import FIRST, LAST
from nsrkc_core.inputs.gmacs.writing.pen import Pen
from nsrkc_core.inputs.gmacs.writing.revision import Draft
from nsrkc_core.inputs.gmacs.writing.usual import USUAL_PROJECTION
from nsrkc_core.inputs.gmacs.writing.wanted import Given, Wanted

_YEARS_PROJECTED = 10


def _move_years(pen: Pen, old_end: int, end: int) -> None:
    """A period that ran to the old end runs to the new, and the last year or two move with it. 0 stands for an end."""
    for subject, values in pen.values.items():
        if subject in (prj.GROWTH_YEAR, prj.PROJECTED_GROWTH_YEAR):
            values[""] = end if values[""] == old_end else min(values[""], end)
        elif LAST in values:
            moves = values[LAST] in (old_end, 0) and values[FIRST] >= old_end - 1
            values[FIRST] = min(values[FIRST] + (end - old_end) * moves, end)
            values[LAST] = end if values[LAST] == old_end else min(values[LAST], end)


def projection_draft(given: Given | None, wanted: Wanted, data: GmacsFile, name: str, title: str) -> Draft:
    own, years = wanted.configuration, wanted.years
    had, advice = given.model.configuration if given else None, own.advice
    rows = given.model.tapes[-1].rows if given else []
    pen = Pen(name, rows, USUAL_PROJECTION, given.model.tapes[-1].switches if given else ())
    if given:
        _move_years(pen, given.data.years[-1], years[-1])
    for at, role in enumerate(data.roles):
        pen.values[prj.HELD].setdefault(str(at), role not in FISHERIES)
    bmsy = Years(first=advice.bmsy_first_year, last=advice.bmsy_last_year)
    periods = {
        prj.WINDOWS[topic]: window or bmsy
        for topic, window in own.averaging
        if not had or window != getattr(had.averaging, topic)
    }
    if not had or bmsy != Years(first=had.advice.bmsy_first_year, last=had.advice.bmsy_last_year):
        periods[prj.BMSY_YEARS] = bmsy
    for subject, window in periods.items():
        pen.values[subject] = {FIRST: years_in(window, years)[0], LAST: years_in(window, years)[-1]}
    for subject, value in ((prj.ALPHA, advice.alpha), (prj.BETA, advice.beta), (prj.GAMMA, advice.gamma)):
        pen.set_one(subject, value)
    pen.set_one(prj.SHARE_KEPT, round(1 - advice.buffer, 12))
    if pen.values[prj.LAST_PROJECTED].get("", 0) <= years[-1] and not wanted.is_as_given:
        pen.set_one(prj.LAST_PROJECTED, years[-1] + _YEARS_PROJECTED)
    pen.values[prj.DRAWN_FROM] = {FIRST: years[0], LAST: years[-1]} | pen.values[prj.DRAWN_FROM]
    prj.read_projection_file(pen, data)
    return pen.draft(title, "The ABC's share is 1 less the buffer. A year of 0 stands for an end of the data.")
