"""Fits to the abundance indices, and their residuals."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.blocks import Chart
from app.figures import theme
from app.figures.theme import amounts_axis, axis, bars, figure, level, line, model_line, points, whiskers, years_axis
from app.results import PinnedRun, Result
from nsrkc_core.diagnostics.residuals import IndexResiduals, index_residuals
from nsrkc_core.diagnostics.statistics import normal_quantiles
from nsrkc_core.harvest.uncertainty import Z_95

_CLICK = "Click a point to leave it out, or to bring it back."
# Title, axis, divisor to that axis's unit, and caption.
_FITS = {
    "TSA": (
        "Trawl survey abundance (TSA)",
        "Million crab",
        1000,
        "Observed with 95% intervals; lines are models.",
    ),
    "CPUE": (
        "Summer standardized CPUE",
        "CPUE (index)",
        1,
        "Thick bars are input 95% intervals; thin ones add the extra variance.",
    ),
    "DIS": ("Summer discards (DIS)", "Thousand crab", 1, "Observer estimates with 95% intervals; lines are models."),
    "WCPUE": (
        "Winter pot survey CPUE",
        "Crab per pot lift",
        1,
        "Not fitted at weight 0: the line is then only scaled to the points.",
    ),
}
SHORT_NAMES = {"TSA": "Trawl", "CPUE": "CPUE", "DIS": "Discards", "WCPUE": "Winter CPUE"}


def series_name(series: str) -> str:
    return "ADF&G" if series == "ADFG" else SHORT_NAMES.get(series, series)


def _positions(index: IndexResiduals) -> np.ndarray:
    """Surveys of one year are set a little apart, so that each can be seen and clicked."""
    years = np.array(index.years, dtype=float)
    for year in {year for year in index.years if index.years.count(year) > 1}:
        shared = years == year
        years[shared] += np.linspace(-0.2, 0.2, shared.sum())
    return years


def _observed_points(index: IndexResiduals, values: np.ndarray, colour: str = theme.INK) -> Iterator[theme.Trace]:
    x, series = _positions(index), list(dict.fromkeys(row.series for row in index.rows))
    for number, name in enumerate(series):
        own = [at for at, row in enumerate(index.rows) if row.series == name]
        symbol = theme.SYMBOLS[number % len(theme.SYMBOLS)]
        yield points(
            x[own],
            values[own],
            theme.safe(series_name(name)) if index.rows[0].term == "TSA" else "Observed",
            [colour if index.used[at] else theme.ALERT for at in own],
            [symbol if index.used[at] else f"{symbol}-open" for at in own],
            10,
            customdata=[[index.rows[at].table, index.rows[at].key] for at in own],
            text=[theme.safe(index.rows[at].key) + ("" if index.used[at] else " (left out)") for at in own],
            hovertemplate="%{text}: %{y}<extra></extra>",
            meta={"leavesOut": True},
        )


def index_fit(term: str, results: Sequence[Result], runs: Sequence[PinnedRun] = ()) -> Chart:
    """The observations are those of the first result."""
    title, unit, divisor, caption = _FITS[term]
    index = index_residuals(results[0].fit, term)
    x, observed = _positions(index), index.observed / divisor
    traces = []
    for spread, colour, width in ((index.total_sd, theme.PALE, 1.5), (index.input_sd, theme.GREY, 4))[
        : 1 + (term == "CPUE")
    ]:
        reach = np.exp(np.minimum(Z_95 * spread, 20))
        traces.append(whiskers(x, observed / reach, observed * reach, "", colour, width))
    for pinned in runs:
        if rows := sorted((row[2], row[4] / divisor) for row in pinned.run.indices if row[0] == term):
            traces.append(
                model_line(pinned, [year for year, _ in rows], [value for _, value in rows], hoverinfo="skip")
            )
    for result in reversed(results):
        own = index_residuals(result.fit, term)
        traces.append(model_line(result, _positions(own), own.predicted / divisor, hoverinfo="skip"))
    traces += _observed_points(index, observed)
    wide = term in ("TSA", "CPUE")
    plot = figure(traces, years_axis(), amounts_axis(unit), 300 if wide else 340)
    return Chart(f"fit-{term.lower()}", title, caption, plot, wide, _CLICK if wide else "")


def residuals_over_time(term: str, results: Sequence[Result]) -> Chart:
    index = index_residuals(results[0].fit, term)
    traces = [whiskers(_positions(index), np.zeros(len(index.rows)), index.log_residuals, "", theme.PALE)]
    for result in results[1:]:
        own = index_residuals(result.fit, term)
        traces.append(
            points(
                _positions(own),
                own.log_residuals,
                theme.safe(result.short_label),
                result.colour,
                "line-ew-open",
                14,
                hoverinfo="skip",
            )
        )
        traces[-1]["marker"]["line"] = {"width": 2}
    traces += _observed_points(index, index.log_residuals, results[0].colour)
    if term != "TSA" and index.rows:
        traces[-1]["name"] = theme.safe(results[0].short_label)
    rmse = "" if index.rmse is None else f"RMSE {index.rmse:.2f}. "
    caption = f"{rmse}Long runs on one side of 0 show a trend that the model misses."
    plot = figure(traces, years_axis(), axis("ln(observed / predicted)"), 260)
    return Chart(f"residuals-{term.lower()}", f"{SHORT_NAMES[term]} residuals", caption, plot)


def quantile_plot(chart_id: str, title: str, samples: Sequence[tuple[str, str, str, np.ndarray]]) -> Chart:
    """Each sample is (name, colour, symbol, standardized residuals)."""
    traces = [line([-3, 3], [-3, 3], "", theme.PALE, 1.5, hoverinfo="skip")]
    for name, colour, symbol, given in samples:
        values = given[np.isfinite(given)]
        traces.append(
            points(
                normal_quantiles(values.size),
                np.sort(values, axis=None),
                name,
                colour,
                symbol,
                7 if values.size < 100 else 4,
            )
        )
    plot = figure(traces, axis("Standard normal quantile (sd)"), axis("Residual (sd)"), 260)
    return Chart(chart_id, title, "Points on the line are normal with the assumed spread.", plot)


def _standardized(result: Result) -> Iterator[tuple[str, str, str, np.ndarray]]:
    for term, colour, symbol in (("TSA", result.colour, "circle"), ("CPUE", theme.PALE, "square")):
        index = index_residuals(result.fit, term)
        yield SHORT_NAMES[term], colour, symbol, index.standardized[index.used]


def index_quantiles(result: Result) -> Chart:
    return quantile_plot("index-qq", "QQ plot of standardized residuals", list(_standardized(result)))


def index_histogram(result: Result) -> Chart:
    samples = list(_standardized(result))
    reach = min(max(3, *(np.ceil(np.abs(values).max(initial=0)) for *_, values in samples)), 10)
    edges = np.arange(-reach, reach + 0.1, 0.5)
    traces = [
        bars(edges[:-1] + 0.25, np.histogram(np.clip(values, -reach, reach), edges)[0], name, colour)
        for name, colour, _, values in samples
    ]
    plot = figure(traces, axis("Residual (sd)"), amounts_axis("Observations"), 260, shapes=[level(0, "x")])
    return Chart(
        "index-histogram", "Histogram of standardized residuals", "Should be a bell around 0, mostly within ±2.", plot
    )
