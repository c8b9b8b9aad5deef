"""The OFL under both rules, and the control rule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.charts import theme
from app.charts.theme import amounts_axis, axis, bars, figure, level, line, points
from app.review.page.results import OutputOnly
from app.ui.blocks import Chart
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.rule import MSST_SHARE, OFL_RULES, HarvestRule, OflRule
from nsrkc_core.harvest.tier4 import control_scale
from nsrkc_core.units import Floats

_HATCHED = {"shape": "/", "fillmode": "replace", "bgcolor": "#ffffff", "solidity": 0.45, "size": 7}


class NamedStatus(NamedTuple):
    """A model's assessment, or the published worksheet's, with its look."""

    label: str
    colour: str
    status: Assessment


def _rule_bars(x: object, y: object, rule: OflRule, colour: object, **more: object) -> theme.Trace:
    """Length-independent is solid and length-dependent hatched, in every figure."""
    marker = {"color": colour, "line": {"color": colour, "width": 1}}
    if rule == "length_dependent":
        marker["pattern"] = _HATCHED
    return bars(x, y, RULE_NAMES[rule], colour, marker=marker, **more)


def ofl_by_length(status: Assessment, colour: str, units: Units) -> Chart:
    totals = {rule: sheet.retained + sheet.discarded for rule, sheet in status.worksheets.items()}
    gaps = totals["length_dependent"] - totals["length_independent"]
    labels = [units.cell(gap, 3, "+").text if abs(gap) > 5e-4 else "" for gap in gaps]
    notes = {
        "length_independent": {},
        "length_dependent": {"text": labels, "textposition": "outside", "cliponaxis": False, "constraintext": "none"},
    }
    traces = [_rule_bars(LENGTHS_MM, units.biomass(totals[rule]), rule, colour, **notes[rule]) for rule in OFL_RULES]
    plot = figure(traces, axis("Length class (mm)", tickvals=LENGTHS_MM), amounts_axis(f"OFL ({units.label})"), 250)
    return Chart(
        "ofl-by-length",
        "Which classes make the difference",
        "The rules differ only where M differs from the base M.",
        plot,
    )


def ofl_by_model(models: Sequence[NamedStatus], runs: Sequence[OutputOnly], units: Units) -> Chart:
    def labelled(amounts: Sequence[float]) -> dict[str, object]:
        texts = [units.cell(amount).text for amount in amounts]
        return {
            "orientation": "h",
            "text": texts,
            "textposition": "outside",
            "constraintext": "none",
            "cliponaxis": False,
            "width": 0.4,
        }

    runs = [output for output in runs if output.run.ofl is not None]
    rows = np.arange(len(models))
    colours = [model.colour for model in models]
    traces = []
    for rule, shift in zip(OFL_RULES, (-0.2, 0.2), strict=True):
        ofl = [model.status.ofl[rule] for model in models]
        traces.append(_rule_bars(list(map(units.biomass, ofl)), rows + shift, rule, colours, **labelled(ofl)))
    if runs:
        ofl = [output.run.ofl or 0.0 for output in runs]
        rows = np.arange(len(runs)) + len(models)
        colours = [output.colour for output in runs]
        traces.append(bars(map(units.biomass, ofl), rows, "GMACS's own rule", colours, **labelled(ofl)))
    names = [f"{theme.safe(model.label)}, for {model.status.year}" for model in models]
    names += [f"{theme.safe(output.short_label)}, for {output.status.year}" for output in runs]
    y = theme.rows_axis(names)
    plot = figure(traces, amounts_axis(f"OFL ({units.label})"), y, 90 + 46 * len(names), barmode="overlay")
    plot["layout"]["margin"]["r"] = 50
    caption = "Each model's OFL for its own projected year, under its own harvest settings."
    return Chart("ofl-by-model", "OFL of every model", caption, plot, wide=True)


def corners(rule: HarvestRule, highest_ratio: float) -> Floats:
    """The values of MMB/B_MSY between which the control rule is straight."""
    return np.array([0, rule.beta, rule.beta + 1e-9, 1, max(1.6, highest_ratio)])


def _standing(model: NamedStatus, symbol: str, size: int) -> theme.Trace:
    """Where the model stands on the control rule."""
    return points([model.status.ratio], [model.status.f_ofl], theme.safe(model.label), model.colour, symbol, size)


def control_rule(models: Sequence[NamedStatus]) -> Chart:
    status = models[0].status
    rule = status.rule
    ratios = corners(rule, max(model.status.ratio * 1.1 for model in models))
    scale = rule.gamma * control_scale(ratios, rule)
    traces = [line(ratios, scale * status.stock.base_mortality, "Base M", theme.GREY)]
    if (highest := status.stock.mortality.max()) > status.stock.base_mortality:
        traces.append(line(ratios, scale * highest, "Highest M", theme.GREY, 2, "dash"))
    traces += [_standing(model, "circle", 10) for model in reversed(models[1:])]
    traces.append(_standing(models[0], "diamond", 16))
    shapes = [level(MSST_SHARE, "x", "MSST", theme.ALERT, "dot"), level(1, "x", "4a", dash="dot", side="bottom")]
    plot = figure(traces, axis("MMB / B<sub>MSY</sub>"), amounts_axis("F<sub>OFL</sub> (per year)"), 300, shapes=shapes)
    return Chart(
        "control-rule", "Tier 4 control rule", "Fishing stops below β (4c) and is full above B_MSY (4a).", plot
    )
