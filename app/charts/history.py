"""MMB as earlier assessments saw it."""

from collections.abc import Sequence

from app.charts import theme
from app.charts.theme import amounts_axis, figure, line, model_line, points, years_axis
from app.review.page.results import Result
from app.state.history import PastAssessment
from app.ui.blocks import Chart
from app.ui.units import Units

_MOST_LINES = 10


def _series(assessment: PastAssessment, units: Units) -> theme.Trace:
    years, mmb = zip(*assessment.mmb, strict=True)
    return line(years, list(map(units.biomass, mmb)), "", theme.GREY, 1.2, text=theme.safe(assessment.name))


def _ends(assessments: Sequence[PastAssessment], name: str, colour: str, symbol: str, units: Units) -> theme.Trace:
    text = [theme.safe(f"{own.name}: {own.change}" if own.change else own.name, 120) for own in assessments]
    mmb = [units.biomass(own.mmb[-1][1]) for own in assessments]
    hover = {"text": text, "hovertemplate": "%{text}, MMB %{y}<extra></extra>"}
    return points([own.year for own in assessments], mmb, name, colour, symbol, 11, **hover)


def historical_retrospective(history: Sequence[PastAssessment], result: Result, units: Units) -> Chart:
    traces, now = [_series(own, units) for own in history[-_MOST_LINES:]], result.status.mmb_by_year
    traces.append(model_line(result, now, list(map(units.biomass, now.values()))))
    if unchanged := [own for own in history if not own.change]:
        traces.append(_ends(unchanged, "An assessment's last year", theme.INK, "circle", units))
    if changed := [own for own in history if own.change]:
        traces.append(_ends(changed, "The model changed", theme.ALERT, "diamond", units))
    which = f"the last {_MOST_LINES} assessments" if len(history) > _MOST_LINES else "earlier assessments"
    caption = f"Grey lines are {which} as they were, each with its own data and model."
    plot = figure(traces, years_axis(), amounts_axis(f"MMB ({units.label})"), 340)
    return Chart("historical", "MMB as earlier assessments saw it", caption, plot, wide=True, has_early_peak=True)
