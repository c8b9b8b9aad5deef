"""The numbers of a projection file."""

from nsrkc_core.dataset.gmacs.configuration import Advice, Configuration, Window, years_in
from nsrkc_core.dataset.gmacs.parts import FISHERIES, Years
from nsrkc_core.inputs.gmacs import projection_file as prj
from nsrkc_core.inputs.gmacs.data_file import GmacsFile
from nsrkc_core.inputs.gmacs.projection_file import FIRST, LAST
from nsrkc_core.inputs.gmacs.writing.pen import Pen
from nsrkc_core.inputs.gmacs.writing.revision import Draft
from nsrkc_core.inputs.gmacs.writing.usual import USUAL_PROJECTION
from nsrkc_core.inputs.gmacs.writing.wanted import Original, Wanted

_YEARS_PROJECTED = 10


def _move_years(pen: Pen, old_end: int, end: int) -> None:
    """A period that ran to the old end runs to the new, and the last year or two move with it. 0 stands for an end."""
    for subject, values in pen.values.items():
        if subject in (prj.GROWTH_YEAR, prj.PROJECTED_GROWTH_YEAR):
            values[""] = end if values[""] == old_end else min(values[""], end)
        elif LAST in values:
            is_the_latest_years = values[LAST] in (old_end, 0) and values[FIRST] >= old_end - 1
            if is_the_latest_years:
                values[FIRST] += end - old_end
            values[FIRST] = min(values[FIRST], end)
            values[LAST] = end if values[LAST] == old_end else min(values[LAST], end)


def _bmsy_years(advice: Advice) -> Years:
    return Years(first=advice.bmsy_first_year, last=advice.bmsy_last_year)


def _changed_windows(configuration: Configuration, before: Configuration | None) -> dict[str, Window]:
    """The years to average over, by subject, where they are not as before."""
    bmsy_years = _bmsy_years(configuration.advice)
    windows: dict[str, Window] = {}
    for topic, window in configuration.averaging:
        if before is None or window != getattr(before.averaging, topic):
            windows[prj.WINDOWS[topic]] = bmsy_years if window is None else window
    if before is None or bmsy_years != _bmsy_years(before.advice):
        windows[prj.BMSY_YEARS] = bmsy_years
    return windows


def projection_draft(original: Original | None, wanted: Wanted, data: GmacsFile, name: str, title: str) -> Draft:
    advice, years = wanted.configuration.advice, wanted.years
    if original:
        pen = Pen(name, original.projection_tape.rows, USUAL_PROJECTION, original.projection_tape.switches)
        _move_years(pen, original.data.years[-1], years[-1])
    else:
        pen = Pen(name, [], USUAL_PROJECTION)
    for position, role in enumerate(data.roles):
        pen.values[prj.HELD].setdefault(str(position), role not in FISHERIES)
    before = original.model.configuration if original else None
    for subject, window in _changed_windows(wanted.configuration, before).items():
        averaged = years_in(window, years)
        pen.values[subject] = {FIRST: averaged[0], LAST: averaged[-1]}
    for subject, value in ((prj.ALPHA, advice.alpha), (prj.BETA, advice.beta), (prj.GAMMA, advice.gamma)):
        pen.set_one(subject, value)
    pen.set_one(prj.SHARE_KEPT, round(1 - advice.buffer, 12))
    if pen.values[prj.LAST_PROJECTED].get("", 0) <= years[-1] and not wanted.is_as_given:
        pen.set_one(prj.LAST_PROJECTED, years[-1] + _YEARS_PROJECTED)
    pen.values[prj.DRAWN_FROM] = {FIRST: years[0], LAST: years[-1]} | pen.values[prj.DRAWN_FROM]
    prj.read_projection_file(pen, data)
    return pen.draft(title, "The ABC's share is 1 less the buffer. A year of 0 stands for an end of the data.")
