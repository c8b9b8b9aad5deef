"""The stock's status in words, for the first screen, the report and the minutes."""

import math

from app.review.actions import GoTo
from app.review.results import Result
from app.ui.blocks import Button, Statement
from app.ui.units import Units
from nsrkc_core.estimation.result import Fit

_CATCHES = ("summer_retained", "winter_commercial_retained", "subsistence_retained")


def empty_catches(fit: Fit, year: int) -> list[str]:
    """The fisheries whose catch is not given for that year."""
    row = fit.model.data.records("catch")[fit.model.years.index(year)]
    return [name.removesuffix("_retained").replace("_", " ") for name in _CATCHES if row[name] is None]


def share_of_bmsy(ratio: float) -> str:
    """With as many decimals as it takes not to round onto B_MSY or the MSST."""
    decimals = next((n for n in range(3) if round(100 * ratio, n) not in (50, 100)), 3)
    return f"{ratio:.{decimals}%}"


def overfished(result: Result, units: Units) -> Statement:
    if not result.fit.converged:
        return Statement(
            "Status unknown",
            f"The {'estimates are held' if result.fit.held else 'fit failed'}, so no status follows from it.",
            "bad",
        )
    status = result.status
    below = status.mmb < status.msst
    detail = (
        f"Mature male biomass in February {status.year} is projected at {units.text(status.mmb, 2)}: "
        f"{share_of_bmsy(status.ratio)} of B_MSY, and {'below' if below else 'above'} the "
        f"MSST of {units.cell(status.msst, 2).text}."
    )
    interval = result.intervals.get("ratio")
    if interval and interval.low < 0.5 < interval.high:
        return Statement(
            "Overfished" if below else "Not overfished",
            f"{detail} Its 95% interval spans the MSST.",
            "bad" if below else "concern",
        )
    return Statement("Overfished", detail, "bad") if below else Statement("Not overfished", detail, "good")


def choice_ahead(result: Result, units: Units) -> Statement:
    status = result.status
    if not result.fit.converged:
        return Statement(f"The {status.year} OFL", "It needs a converged fit: the badge above says what is wrong.")
    independent, dependent = status.ofl.values()
    detail = (
        f"{units.text(independent)} by the length-independent rule, or {units.cell(dependent).text} by the "
        "length-dependent one, and a buffer for the ABC."
    )
    if math.isclose(independent, dependent):
        detail = f"{units.text(independent)} by either rule, and a buffer for the ABC."
    return Statement(
        f"To decide: {status.year} OFL",
        detail,
        button=Button("Decide", GoTo(tab="ofl", section="decision"), primary=True),
    )
