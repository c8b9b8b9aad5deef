"""Discard estimates with and without observers."""

from collections.abc import Iterator, Mapping, Sequence

from app.charts import theme
from app.charts.theme import amounts_axis, axis, bars, figure, level, line, model_line, points, years_axis
from app.review.page.results import Result
from app.tabs.discards.comparison import MODELS_OWN, Comparison
from app.tabs.discards.notes import assumptions_made
from app.ui.blocks import Chart
from app.ui.units import Units
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.discards import trawl
from nsrkc_core.discards.observed import METHODS, Basis, ObservedDiscards, divide
from nsrkc_core.discards.unobserved import Regression
from nsrkc_core.errors import counted

REGRESSED_NAMES = {"discard_cpue": "Discard CPUE", "total_cpue": "Total CPUE", "sampled_cpue": "Observed vessels' CPUE"}
_METHODS_HEIGHT = 335
_PAST_THE_LONGEST = 1.18  # room for the labels at the ends of the bars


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


def _room_under_the_abc_lb(comparison: Comparison) -> float | None:
    abc_lb, landed_lb = comparison.season.value("abc_lb"), comparison.landed_lb
    if abc_lb is None or landed_lb is None or not comparison.discards_count:
        return None
    return abc_lb - landed_lb


def _how_to_read(room_lb: float | None) -> str:
    if room_lb is None:
        return "Each bar is one method's estimate of the discarded crab that died."
    if room_lb < 0:
        return "The landings alone are over the ABC, before any of these discards are added."
    return "The dashed line is the ABC less the landings, so a bar that passes it puts the catch over the ABC."


def methods_compared(comparison: Comparison, model: Result, units: Units, against_abc: bool) -> Chart:
    by_method = comparison.mortality_lb
    largest_first = sorted(by_method, key=lambda method: -round(by_method[method]))  # equal ones keep their order
    mortalities = {method: by_method[method] for method in largest_first}
    room_lb = _room_under_the_abc_lb(comparison) if against_abc else None
    can_be_over = room_lb is not None and not comparison.weighed
    colours = [theme.ALERT if can_be_over and lb > (room_lb or 0) else theme.GREY for lb in mortalities.values()]
    if comparison.model_mortality_lb is not None:
        mortalities[MODELS_OWN] = comparison.model_mortality_lb
        colours.append(model.colour)
    heights = list(range(len(mortalities)))
    trace = bars(
        [units.pounds(lb) for lb in mortalities.values()],
        heights,
        "",
        colours,
        orientation="h",
        text=[units.pounds_cell(lb).text for lb in mortalities.values()],
        textposition="outside",
        textfont={"size": 13},
        constraintext="none",
        cliponaxis=False,
        hoverinfo="skip",
    )
    shapes = []
    if room_lb is not None and room_lb >= 0:
        shapes.append(level(units.pounds(room_lb), "x", "ABC reached", theme.ALERT))
    reach = _PAST_THE_LONGEST * units.pounds(max(*mortalities.values(), room_lb or 0))
    x = axis(f"Summer discard mortality ({units.small_label})", range=[0, reach], tickformat=",")
    y = axis(
        tickvals=heights,
        ticktext=list(mortalities),
        range=[len(heights) - 0.4, -0.6],
        showgrid=False,
        zeroline=False,
        tickfont={"size": 13},
    )
    plot = figure([trace], x, y, _METHODS_HEIGHT, shapes=shapes)
    plot["layout"]["margin"] |= {"l": 128, "t": 4}
    return Chart(
        "discards-by-method",
        f"Discard mortality in {comparison.season.year}, by {counted(len(by_method), 'method')}",
        f"{_how_to_read(room_lb)} {assumptions_made(comparison, units)}".strip(),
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
