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
    """A point for the last MMB of each assessment."""
    years, mmb, text = [], [], []
    for assessment in assessments:
        _, last_mmb = assessment.mmb[-1]
        words = f"{assessment.name}: {assessment.change}" if assessment.change else assessment.name
        years.append(assessment.year)
        mmb.append(units.biomass(last_mmb))
        text.append(theme.safe(words, 120))
    return points(years, mmb, name, colour, symbol, 11, text=text, hovertemplate="%{text}, MMB %{y}<extra></extra>")


def historical_retrospective(history: Sequence[PastAssessment], result: Result, units: Units) -> Chart:
    traces = [_series(assessment, units) for assessment in history[-_MOST_LINES:]]
    mmb_by_year = result.status.mmb_by_year
    traces.append(model_line(result, mmb_by_year, [units.biomass(mmb) for mmb in mmb_by_year.values()]))
    if unchanged := [assessment for assessment in history if not assessment.change]:
        traces.append(_ends(unchanged, "An assessment's last year", theme.INK, "circle", units))
    if changed := [assessment for assessment in history if assessment.change]:
        traces.append(_ends(changed, "The model changed", theme.ALERT, "diamond", units))
    which = f"the last {_MOST_LINES} assessments" if len(history) > _MOST_LINES else "earlier assessments"
    caption = f"Grey lines are {which} as they were, each with its own data and model."
    plot = figure(traces, years_axis(), amounts_axis(f"MMB ({units.label})"), 340)
    return Chart("historical", "MMB as earlier assessments saw it", caption, plot, wide=True, has_early_peak=True)
