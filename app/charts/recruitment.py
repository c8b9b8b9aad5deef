"""Recruitment over time."""

from collections.abc import Sequence

from app.charts.theme import amounts_axis, band, faint_line, figure, model_line, years_axis
from app.review.page.results import OutputOnly, Result
from app.ui.blocks import Chart


def recruitment(results: Sequence[Result], runs: Sequence[OutputOnly] = (), faint: Result | None = None) -> Chart:
    traces = []
    several = len(results) + len(runs) > 1
    caption = "Recruits enter the stock by the next February"
    if results and not several and (interval := results[0].intervals.get("recruits_by_year")):
        years = list(results[0].fit.model.years)
        traces.append(band(years, interval.low / 1000, interval.high / 1000, results[0].colour))
        caption += ", with 95% interval"
    if not all(result.fit.model.is_gmacs for result in results):
        caption += ". The last year is a mean of five"
    if faint:
        traces.append(faint_line(faint, faint.fit.model.years, faint.fit.recruits / 1000))
    for result in results:
        traces.append(model_line(result, result.fit.model.years, result.fit.recruits / 1000, named=several))
    for output in runs:
        years = [year for year, _ in output.run.recruits]
        millions = [thousands / 1000 for _, thousands in output.run.recruits]
        traces.append(model_line(output, years, millions))
    plot = figure(traces, years_axis(), amounts_axis("Million crab"))
    return Chart("recruitment", "Recruitment", f"{caption}.", plot)
