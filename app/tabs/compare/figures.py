"""The models' biomass together, and the bridge from one to another."""

from collections.abc import Sequence

import numpy as np

from app.charts import theme
from app.charts.biomass import mmb_line
from app.charts.theme import amounts_axis, axis, bars, figure, level, model_line, years_axis
from app.review.findings.bridge import BridgeStep
from app.review.page.results import AnyModel, Result, Unlisted
from app.ui.blocks import Chart
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.harvest.rule import OflRule


def compared_biomass(models: Sequence[AnyModel], units: Units) -> Chart:
    traces = [mmb_line(model, units) for model in sorted(models, key=lambda model: model.in_view)]
    bold = [model for model in models if model.in_view and model.status.bmsy]
    shapes = [level(units.biomass(model.status.bmsy), colour=model.colour, dash="dot") for model in bold]
    plot = figure(traces, years_axis(), amounts_axis(f"MMB ({units.label})"), 340, shapes=shapes)
    caption = "Each model runs to its own projected year. The level line is the B_MSY of the bold one."
    return Chart("compared-mmb", "Mature male biomass (MMB)", caption, plot, wide=True, has_early_peak=True)


def waterfall(steps: Sequence[BridgeStep], start: Result, end: Result, rule: OflRule, units: Units) -> Chart:
    """A step that failed has no bar: its change is part of the next one."""
    ofl = steps[0].run.ofl[rule]
    rows = [(theme.safe(start.short_label), 0.0, ofl, start.colour, units.cell(ofl).text)]
    for step in steps[1:]:
        change = step.run.ofl[rule] - ofl if step.run.converged else 0.0
        text = units.cell(change, 3, "+").text if step.run.converged else "did not converge"
        rows.append((theme.safe(step.label, 70), ofl, change, theme.GREY, text))
        ofl += change
    rows.append(
        (theme.safe(end.short_label), 0.0, end.status.ofl[rule], end.colour, units.cell(end.status.ofl[rule]).text)
    )
    labels, bases, lengths, colours, texts = zip(*rows, strict=True)
    places = list(range(len(rows)))
    trace = bars(
        units.biomass(np.array(lengths)),
        places,
        "",
        colours,
        orientation="h",
        base=theme.listed(units.biomass(np.array(bases))),
        text=texts,
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    y = theme.rows_axis(labels)
    plot = figure([trace], amounts_axis(f"{RULE_NAMES[rule]} OFL ({units.label})"), y, 70 + 42 * len(rows))
    plot["layout"]["margin"]["r"] = 50
    caption = (
        "Each step adds one difference and refits. The order matters: "
        "another order gives other steps, with the same total."
    )
    origin = "last decision" if start.identity is Unlisted.LAST_DECISION else "baseline"
    return Chart("bridge", f"From the {origin} to the alternative", caption, plot, wide=True)


def percent_differences(baseline: Result, models: Sequence[AnyModel]) -> Chart:
    base = baseline.status.mmb_by_year
    traces = []
    for model in models:
        if model.identity == baseline.identity:
            continue
        mmb = model.status.mmb_by_year
        years = [year for year in mmb if year in base]
        traces.append(model_line(model, years, [100 * (mmb[year] / base[year] - 1) for year in years]))
    plot = figure(
        traces, years_axis(), axis("Difference in MMB (%)"), shapes=[level(0, colour=baseline.colour, dash="solid")]
    )
    caption = "Above 0, a model has more mature males in that year than the baseline."
    return Chart("mmb-differences", f"MMB against the baseline, {baseline.short_label}", caption, plot, wide=True)
