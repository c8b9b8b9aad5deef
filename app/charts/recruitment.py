"""Recruitment over time."""

from collections.abc import Sequence

from app.charts.theme import amounts_axis, band, faint_line, figure, model_line, years_axis
from app.review.page.results import OutputOnly, Result
from app.ui.blocks import Chart


def recruitment(results: Sequence[Result], runs: Sequence[OutputOnly] = (), faint: Result | None = None) -> Chart:
    traces = []
    if len(results) + len(runs) == 1 and results and (interval := results[0].intervals.get("recruits_by_year")):
        traces.append(
            band(list(results[0].fit.model.years), interval.low / 1000, interval.high / 1000, results[0].colour)
        )
    last = "" if all(r.fit.model.is_gmacs for r in results) else ". The last year is a mean of five"
    caption = f"Recruits enter the stock by the next February{', with 95% interval' if traces else ''}{last}."
    if faint:
        traces.append(faint_line(faint, faint.fit.model.years, faint.fit.recruits / 1000))
    named = len(results) + len(runs) > 1
    traces += [model_line(r, r.fit.model.years, r.fit.recruits / 1000, named) for r in results]
    traces += [model_line(r, [y for y, _ in r.run.recruits], [n / 1000 for _, n in r.run.recruits]) for r in runs]
    return Chart("recruitment", "Recruitment", caption, figure(traces, years_axis(), amounts_axis("Million crab")))
