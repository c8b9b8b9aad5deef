"""The models' biomass together, and the bridge from one to another."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.charts import theme
from app.charts.biomass import mmb_line
from app.charts.theme import amounts_axis, axis, bars, figure, level, model_line, years_axis
from app.review.bridge import BridgeStep
from app.review.results import PinnedRun, Result
from app.state.view import Scenario
from app.ui.blocks import Chart
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.harvest.rule import OflRule


def compared_biomass(
    results: Sequence[Result], runs: Sequence[PinnedRun], units: Units, boldest: Scenario | None = None
) -> Chart:
    """The line of the `boldest` scenario is solid, and on top."""
    traces = [mmb_line(result, units) for result in results if result.scenario != boldest]
    for pinned in runs:
        series = list(pinned.run.mmb)
        if pinned.run.projected_mmb is not None:
            series.append((pinned.run.last_year + 1, pinned.run.projected_mmb))
        traces.append(model_line(pinned, [year for year, _ in series], [units.biomass(mmb) for _, mmb in series]))
    if boldest:
        traces = [{**trace, "line": {**trace["line"], "width": 1.5}} for trace in traces]
        bold = (mmb_line(result, units) for result in results if result.scenario == boldest)
        traces += [{**trace, "line": {**trace["line"], "width": 4, "dash": "solid"}} for trace in bold]
    shapes = [level(units.biomass(result.status.bmsy), colour=result.colour, dash="dot") for result in results]
    plot = figure(traces, years_axis(), amounts_axis(f"MMB ({units.label})"), 340, shapes=shapes)
    caption = "Each model runs to its own projected year. The level lines are B_MSY."
    return Chart("compared-mmb", "Mature male biomass (MMB)", caption, plot, wide=True)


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
    at = list(range(len(rows)))
    trace = bars(
        units.biomass(np.array(lengths)),
        at,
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
    return Chart("bridge", "From the baseline to the alternative", caption, plot, wide=True)


def percent_differences(results: Sequence[Result], runs: Sequence[PinnedRun]) -> Chart:
    """The first result is the baseline."""
    baseline, *others = results
    base, traces = baseline.status.mmb_by_year, []
    series: list[tuple[Result | PinnedRun, Mapping[int, float]]] = [(r, r.status.mmb_by_year) for r in others]
    for model, mmb in (*series, *((pinned, dict(pinned.run.mmb)) for pinned in runs)):
        years = [year for year in mmb if year in base]
        traces.append(model_line(model, years, [100 * (mmb[year] / base[year] - 1) for year in years]))
    plot = figure(
        traces, years_axis(), axis("Difference in MMB (%)"), shapes=[level(0, colour=baseline.colour, dash="solid")]
    )
    caption = "Above 0, a model has more mature males in that year than the baseline."
    return Chart("mmb-differences", f"MMB against the baseline, {baseline.short_label}", caption, plot, wide=True)
