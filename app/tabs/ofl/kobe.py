"""Each year's F against its MMB, and why that need not agree with the verdict on overfishing."""

from collections.abc import Sequence

import numpy as np

from app.charts import theme
from app.charts.theme import amounts_axis, axis, figure, level, line, points
from app.review.findings.overfishing import overfishing
from app.review.page.page import Page
from app.tabs.ofl.figures import corners
from app.ui.blocks import Chart
from nsrkc_core.discards.limits import limits
from nsrkc_core.errors import with_and
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.removals import removals
from nsrkc_core.harvest.rule import MSST_SHARE
from nsrkc_core.harvest.tier4 import control_scale
from nsrkc_core.units import Floats

_RECENT_YEARS = 10


def _limit(status: Assessment, ratios: Floats) -> Floats:
    """The length-independent F_OFL at each value of MMB/B_MSY."""
    return status.rule.gamma * status.stock.base_mortality * control_scale(ratios, status.rule)


def _why_not_overfishing(page: Page, years: Sequence[int]) -> str:
    """For years that are over the line, though their catch was under their OFL. It gives the latest one's numbers."""
    units = page.units
    latest = years[-1]
    set_then = limits(page.data, latest)
    ofl = f"{units.text(set_then.amount('ofl') or 0, set_then.decimals('ofl'))} for {latest}"
    text = (
        f"{with_and(map(str, years))} {'is' if len(years) == 1 else 'are'} over the line, yet the verdict is "
        f"“No overfishing”. The verdict compares the catch with the OFL that was set at the time ({ofl}), and this "
        "plot uses hindsight."
    )
    mmb_then = set_then.amount("mmb")
    mmb_now = page.live.status.mmb_by_year[latest]
    if mmb_then and mmb_then > mmb_now:
        text += (
            f" That year's MMB was then put at {units.text(mmb_then, 2)}, and this model puts it at "
            f"{units.cell(mmb_now, 2).text}."
        )
    return text


def _year_labels(ratios: Floats, fishing: Floats, years: Sequence[int]) -> theme.Trace:
    labels = {"mode": "markers+text", "text": list(map(str, years)), "textposition": "top left"}
    return points(ratios, fishing, "", theme.INK, hoverinfo="skip", **labels)


def kobe(page: Page) -> Chart:
    result = page.live
    status = result.status
    years = np.array(result.fit.model.years)
    ratios = np.array([status.mmb_by_year[year] for year in years]) / status.bmsy
    fishing = removals(result.fit).realised_f
    over_the_line = years[fishing > _limit(status, ratios)].tolist()
    cleared = [year for year in over_the_line if overfishing(page, result, page.units, year).occurred is False]
    is_labelled = np.isin(years, [*cleared, years[-1]])
    recent = slice(-_RECENT_YEARS, None)
    rule_ratios = corners(status.rule, 1.05 * max(ratios.max(), status.ratio))
    hover = "%{text}: F %{y:.3f} at %{x:.2f} of B_MSY<extra></extra>"
    by_year = {"mode": "lines+markers", "text": list(map(str, years)), "hovertemplate": hover}
    recent_name = f"{years[recent][0]} on"
    traces = [
        line(rule_ratios, _limit(status, rule_ratios), "F<sub>OFL</sub>", theme.ALERT, 2, "dash"),
        line(ratios, fishing, "", theme.translucent(result.colour, 0.45), 1) | by_year,
        line(ratios[recent], fishing[recent], recent_name, result.colour, mode="lines+markers", hoverinfo="skip"),
        _year_labels(ratios[is_labelled], fishing[is_labelled], years[is_labelled].tolist()),
        points([status.ratio], [status.f_ofl], f"{status.year}, if its OFL is caught", theme.INK, "star", 16),
    ]
    shapes = [level(MSST_SHARE, "x", "MSST", theme.ALERT, "dot"), level(1, "x", "B<sub>MSY</sub>", dash="dot")]
    plot = figure(traces, axis("MMB / B<sub>MSY</sub>"), amounts_axis("F (per year)"), 380, shapes=shapes)
    caption = (
        "Each point is a year, by today's estimates. Above the dashed line, F was over the length-independent limit."
    )
    if cleared:
        caption += f" {_why_not_overfishing(page, cleared)}"
    return Chart("kobe", "F against MMB by year (Kobe plot)", caption, plot, wide=True)
