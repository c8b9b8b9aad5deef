"""Discard estimates with and without observers."""

from collections.abc import Iterator, Mapping, Sequence

from app.charts import theme
from app.charts.theme import amounts_axis, axis, bars, figure, level, line, model_line, points, years_axis
from app.review.page.results import Result
from app.ui.blocks import Chart
from app.ui.units import Units
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.discards import trawl
from nsrkc_core.discards.observed import METHODS, Basis, ObservedDiscards, divide
from nsrkc_core.discards.unobserved import Fishery, Regression, UnobservedDiscards

REGRESSED_NAMES = {"discard_cpue": "Discard CPUE", "total_cpue": "Total CPUE", "sampled_cpue": "Observed vessels' CPUE"}


def _method_line(method: str, x: Sequence[int], y: Sequence[float | None], width: float = 2) -> theme.Trace:
    number = METHODS.index(method)
    marker = {"symbol": theme.SYMBOLS[number], "size": 8}
    return line(x, y, method, theme.SERIES_COLOURS[number], width, mode="lines+markers", marker=marker)


def observed_methods(
    rows: Sequence[ObservedDiscards], basis: Basis, model: Mapping[int, float | None], result: Result, units: Units
) -> Chart:
    traces = []
    for method in METHODS:
        seasons = [row for row in rows if (row.method, row.basis) == (method, basis)]
        traces.append(
            _method_line(method, [row.year for row in seasons], [units.pounds(row.mortality_lb) for row in seasons])
        )
    traces.append(
        {
            **model_line(result, model, [units.pounds(lb) for lb in model.values()], dash="dash"),
            "name": "Model",
            "legendrank": 2000,
        }
    )
    plot = figure(traces, years_axis(), amounts_axis(f"Discard mortality ({units.small_label})"))
    plot["layout"]["margin"]["l"] = 78
    return Chart(
        f"discards-by-{basis}",
        f"Five methods by {basis}",
        "The further apart the lines are, the more the choice of method matters.",
        plot,
    )


def total_catch(rows: Sequence[UnobservedDiscards], fishery: Fishery, ofl: float | None, units: Units) -> Chart:
    def amount(pounds: float | None) -> float | None:
        return units.biomass(divide(pounds, 1e6))

    heights = list(range(len(rows)))
    names = [row.method + (" ⚠" if row.message else "") for row in rows]
    colours = [theme.ALERT if row.exceeds_abc else theme.POSITIVE for row in rows]
    traces = [
        bars([amount(fishery.landed_lb)] * len(rows), heights, "Landed", theme.PALE, orientation="h"),
        bars(
            [amount(row.mortality_lb) for row in rows],
            heights,
            "Discard mortality",
            colours,
            orientation="h",
            base=amount(fishery.landed_lb),
        ),
    ]
    abc = units.biomass(fishery.abc_lb / 1e6)
    ofl = units.biomass(ofl)
    reach = 1.15 * max(abc, ofl or 0, *(amount(row.total_catch_lb) or 0 for row in rows))
    y = axis(
        tickvals=heights,
        ticktext=names,
        range=[len(rows) - 0.4, -1.4],
        showgrid=False,
        zeroline=False,
        tickfont={"size": 13},
    )
    shapes = [level(abc, "x", "ABC", theme.ALERT)]
    if ofl:
        shapes.append(level(ofl, "x", "OFL", theme.INK))
    plot = figure(
        traces, axis(f"Total catch ({units.label})", range=[0, reach]), y, 410, barmode="overlay", shapes=shapes
    )
    plot["layout"]["margin"]["l"] = 128
    return Chart(
        "total-catch",
        f"Total catch in {fishery.year} by method",
        "A bar that passes the ABC is an overage, and turns red.",
        plot,
    )


def regression_charts(lines: Mapping[str, Regression], year: int, now: float | None, units: Units) -> Iterator[Chart]:
    """`now` is the fleet's CPUE in `year`, if it is known."""
    unit = "kg" if units.tonnes else "lb"

    def per_lift(pounds: Sequence[float]) -> list[float]:
        return [units.pounds(value) * (1000 if units.tonnes else 1) for value in pounds]

    for name, fitted in lines.items():
        drawn_cpues = [*fitted.fleet_cpue, now] if now else fitted.fleet_cpue
        span = [min(drawn_cpues), max(drawn_cpues)]
        labels = {
            "mode": "markers+text",
            "text": [f"’{observed % 100:02}" for observed in fitted.years],
            "textposition": "top center",
            "cliponaxis": False,
        }
        traces = [
            line(per_lift(span), per_lift([fitted.at(cpue) for cpue in span]), "", theme.GREY, 2),
            points(per_lift(fitted.fleet_cpue), per_lift(fitted.values), "Observer seasons", theme.INK, **labels),
        ]
        if now:
            traces.append(
                points(
                    per_lift([now]),
                    per_lift([fitted.at(now)]),
                    f"Predicted for {year}",
                    theme.ALERT,
                    "diamond",
                    13,
                )
            )
        caption = f"y = {per_lift([fitted.intercept])[0]:.3f} + {fitted.slope:.3f}x, R² = {fitted.r_squared:.2f}."
        if now and not min(fitted.fleet_cpue) <= now <= max(fitted.fleet_cpue):
            caption += " The prediction is an extrapolation."
        plot = figure(traces, axis(f"Fleet CPUE ({unit} per pot lift)"), amounts_axis(f"{unit} per pot lift"), 250)
        yield Chart(f"regression-{name}", f"Regression: {REGRESSED_NAMES[name]}", caption, plot)


def trawl_sizes(data: Dataset) -> Iterator[Chart]:
    surveys = {year: survey for year in trawl.trawl_years(data) if (survey := trawl.trawl_discards(data, year))}
    survey_traces, discard_traces = [], []
    for number, (year, survey) in enumerate(surveys.items()):
        colour = theme.SERIES_COLOURS[number % len(theme.SERIES_COLOURS)]
        survey_traces.append(line(survey.sizes_mm, survey.survey_shares, str(year), colour, 2))
        discard_traces.append(line(survey.sizes_mm, survey.discard_shares, str(year), colour, 2))
        if seen := trawl.observed_size_shares(data, year):
            discard_traces.append(points(seen, list(seen.values()), "", colour, size=7, text=f"observed in {year}"))
    for name, title, caption, traces in (
        ("survey", "Trawl survey sizes", "The method takes these as the sizes on the fishing grounds.", survey_traces),
        (
            "discard",
            "Discard sizes that they imply",
            "Lines are predicted; dots are what observers saw that year.",
            discard_traces,
        ),
    ):
        yield Chart(
            f"trawl-{name}-sizes", title, caption, figure(traces, axis(theme.LENGTH_AXIS), amounts_axis("Share"), 250)
        )


def discard_ratios(data: Dataset, observed: Sequence[ObservedDiscards]) -> Chart:
    retained = {season["year"]: season["fleet_retained_lb"] for season in data.records("observer")}
    traces = []
    for method in METHODS:
        seasons = [row for row in observed if (row.method, row.basis) == (method, "weight")]
        traces.append(
            _method_line(
                method,
                [row.year for row in seasons],
                [divide(row.mortality_lb, retained[row.year]) for row in seasons],
                1.2,
            )
        )
    rows = {row["year"]: row for row in data.records("projected_discard_ratio")}
    years = range(min(rows, default=0), max(rows, default=-1) + 1)
    for column, name, dash, symbol in (
        ("projected_mortality_lb_per_retained_lb", "Projected (published)", "solid", "circle"),
        ("retrospective_mortality_lb_per_retained_lb", "Retrospective (published)", "dash", "circle-open"),
    ):
        ratios = [rows[year][column] if year in rows else None for year in years]
        marker = {"size": 9, "symbol": symbol}
        traces.append(line(years, ratios, name, theme.INK, 3, dash, mode="lines+markers", marker=marker))
    caption = (
        "Where the projection is below the rest, a fleet that keeps to its GHL can still exceed the ABC. "
        "Coloured lines are the observer methods."
    )
    plot = figure(traces, years_axis(dtick=1), amounts_axis("Discard mortality per unit retained"), 320)
    return Chart("discard-ratios", "Projected, retrospective and observed discard ratios", caption, plot, wide=True)
