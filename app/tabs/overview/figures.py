"""The stock over time, and the correlations of the estimates."""

import numpy as np

from app.charts import theme
from app.charts.biomass import mmb_line
from app.charts.theme import amounts_axis, band, columns, faint_line, figure, line, points, years_axis
from app.review.page.results import OutputOnly, Result
from app.ui.blocks import Chart
from app.ui.units import Units
from nsrkc_core.dataset.specifications import published_specifications
from nsrkc_core.harvest.removals import removals

YEARS_TO_RECRUIT = 6


def mature_biomass(result: Result, baseline: Result | None, units: Units) -> Chart:
    status = result.status
    traces = []
    years = list(status.mmb_by_year)
    if interval := result.intervals.get("mmb_by_year"):
        traces.append(band(years, units.biomass(interval.low), units.biomass(interval.high), result.colour))
    if baseline:
        series = baseline.status.mmb_by_year
        traces.append(faint_line(baseline, series, [units.biomass(mmb) for mmb in series.values()]))
    traces.append(mmb_line(result, units))
    past = {row["year"]: row["mmb_million_lb"] for row in published_specifications().records() if row["mmb_million_lb"]}
    traces.append(
        points(
            past, map(units.biomass, past.values()), "Published, each year's own assessment", theme.NEGATIVE, "diamond"
        )
    )
    ends = [years[0], years[-1]]
    for name, value, colour, dash in (
        ("B<sub>MSY</sub>", status.bmsy, theme.GREY, "dash"),
        ("MSST", status.msst, theme.ALERT, "dot"),
    ):
        traces.append(line(ends, [units.biomass(value)] * 2, name, colour, 2, dash))
    shading = "shaded with its 95% interval" if interval else "with no interval, as this fit has no standard errors"
    caption = f"This is the biomass on 1 February, {shading}. {status.year} is projected."
    plot = figure(traces, years_axis(), amounts_axis(f"MMB ({units.label})"), 370)
    return Chart("mmb", "Mature male biomass (MMB)", caption, plot, wide=True, has_early_peak=True)


def printed_biomass(run: OutputOnly, baseline: Result, units: Units) -> Chart:
    series = baseline.status.mmb_by_year
    years = list(run.status.mmb_by_year)
    traces = [faint_line(baseline, series, map(units.biomass, series.values())), mmb_line(run, units)]
    if bmsy := run.status.bmsy:
        traces.append(line([years[0], years[-1]], [units.biomass(bmsy)] * 2, "B<sub>MSY</sub>", theme.GREY, 2, "dash"))
    plot = figure(traces, years_axis(), amounts_axis(f"MMB ({units.label})"), 370)
    return Chart("mmb", "Mature male biomass (MMB)", "From GMACS's output.", plot, wide=True, has_early_peak=True)


def abundance(result: Result, baseline: Result | None) -> Chart:
    fit = result.fit
    years = list(result.status.mmb_by_year)
    by_length = fit.february.sum(axis=1) / 1000
    traces = [columns(years[1:], fit.recruits / 1000, "Recruits", theme.PALE, legendrank=2000)]
    if baseline:
        traces.append(faint_line(baseline, baseline.status.mmb_by_year, baseline.fit.february.sum(axis=(1, 2)) / 1000))
    traces.append(line(years, by_length.sum(axis=1), "Total", result.colour, 3))
    traces.append(line(years, by_length @ fit.model.legal, "Legal", result.colour, 2, "dash"))
    caption = "Males of 64 mm and more on 1 February."
    return Chart(
        "abundance",
        "Abundance",
        caption,
        figure(traces, years_axis(), amounts_axis("Million crab")),
        has_early_peak=True,
    )


def catch_and_harvest_rate(result: Result, units: Units) -> Chart:
    years = list(result.fit.model.years)
    taken = removals(result.fit)
    summer = units.biomass(taken.summer_retained)
    winter = units.biomass(taken.winter_retained)
    discarded = units.biomass(taken.summer_discard_mortality + taken.winter_discard_mortality)
    traces = [
        columns(years, summer, "Summer", theme.PALE),
        columns(years, winter, "Winter", theme.GREY, summer),
        columns(years, discarded, "Discards", theme.NEGATIVE, summer + winter),
        line(years, 100 * taken.harvest_rate, "Rate", result.colour, yaxis="y2"),
    ]
    rate = amounts_axis("Harvest rate (%)", overlaying="y", side="right", showgrid=False, tickmode="auto")
    plot = figure(traces, years_axis(), amounts_axis(f"Catch ({units.label})"), yaxis2=rate)
    plot["layout"]["margin"]["r"] = 52
    caption = "The harvest rate is the share of legal crab that was landed. Catch is at the model's weights."
    return Chart("catch", "Catch and harvest rate", caption, plot)


def recruits_against_biomass(result: Result, units: Units) -> Chart:
    mmb = result.status.mmb_by_year
    recruits = dict(zip(result.fit.model.years, result.fit.recruits, strict=True))
    broods = [year for year in mmb if year + YEARS_TO_RECRUIT in list(recruits)[:-1]]
    hover = {"text": list(map(str, broods)), "hovertemplate": "Brood of %{text}: %{y:.2f} million<extra></extra>"}
    x = [units.biomass(mmb[year]) for year in broods]
    y = [recruits[year + YEARS_TO_RECRUIT] / 1000 for year in broods]
    plot = figure(
        [points(x, y, "", result.colour, **hover)],
        amounts_axis(f"MMB in the brood year ({units.label})"),
        amounts_axis("Recruits (million crab)"),
        320,
        shapes=[theme.level(units.biomass(result.status.bmsy), "x", "B<sub>MSY</sub>", dash="dot")],
    )
    caption = (
        f"Crab are not aged, so the lag of {YEARS_TO_RECRUIT} years is assumed. The model fits no relation between the "
        "two. The last year's recruits are left out."
    )
    return Chart("stock-recruit", "Recruits against MMB", caption, plot, wide=True)


def correlations(result: Result) -> Chart:
    model = result.fit.model
    names = list(result.fit.standard_errors)
    kept = [position for position, name in enumerate(names) if not name.startswith("recruitment_deviation")]
    labels = [theme.safe(model.parameters[model.positions[names[position]]].label, 60) for position in kept]
    heatmap = {
        "type": "heatmap",
        "z": result.fit.correlations()[np.ix_(kept, kept)].round(2).tolist(),
        "x": list(range(1, len(kept) + 1)),
        "y": [f"{label} · {number}" for number, label in enumerate(labels, 1)],
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, theme.NEGATIVE], [0.5, "#ffffff"], [1, theme.POSITIVE]],
        "hovertemplate": "%{y} with %{x}: %{z}<extra></extra>",
    }
    y = theme.axis(autorange="reversed", automargin=True, dtick=1, tickfont={"size": 13})
    plot = figure([heatmap], theme.axis("Parameter, by its number", dtick=2), y, 80 + 18 * len(kept))
    caption = "Strong colour marks two parameters that the data cannot tell apart. Recruitment deviations are omitted."
    return Chart("correlations", "Correlations of the estimates", caption, plot, wide=True)
