"""The OFL under both rules, the control rule, and the risk that a buffer leaves."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.blocks import Chart
from app.bridge import BridgeStep
from app.fields import RULE_NAMES
from app.figures import theme
from app.figures.theme import amounts_axis, axis, bars, figure, level, line, model_line, points, years_axis
from app.results import PinnedRun, Result
from app.units import Units
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.removals import removals
from nsrkc_core.harvest.rule import OFL_RULES, OflRule
from nsrkc_core.harvest.tier4 import control_scale
from nsrkc_core.inputs.schema import LENGTHS_MM
from nsrkc_core.units import Floats

Named = tuple[str, str, Assessment]  # label, colour, assessment
_HATCHED = {"shape": "/", "fillmode": "replace", "bgcolor": "#ffffff", "solidity": 0.45, "size": 7}


def _rule_bars(x: object, y: object, rule: OflRule, colour: object, **more: object) -> theme.Trace:
    """Length-independent is solid and length-dependent hatched, in every figure."""
    marker = {
        "color": colour,
        "line": {"color": colour, "width": 1},
        **({"pattern": _HATCHED} if rule == "length_dependent" else {}),
    }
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


def ofl_by_model(models: Sequence[Named], runs: Sequence[PinnedRun], units: Units) -> Chart:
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

    at, colours, traces = np.arange(len(models)), [colour for _, colour, _ in models], []
    for rule, shift in zip(OFL_RULES, (-0.2, 0.2), strict=True):
        ofl = [status.ofl[rule] for *_, status in models]
        traces.append(_rule_bars(list(map(units.biomass, ofl)), at + shift, rule, colours, **labelled(ofl)))
    if ofl := [pinned.run.ofl for pinned in runs]:
        rows, colours = np.arange(len(runs)) + len(models), [pinned.colour for pinned in runs]
        traces.append(bars(map(units.biomass, ofl), rows, "GMACS's own rule", colours, **labelled(ofl)))
    years = [(label, status.year) for label, _, status in models] + [(r.short_label, r.run.last_year + 1) for r in runs]
    names = [f"{theme.safe(label)}, for {year}" for label, year in years]
    y = axis(
        tickvals=list(range(len(names))),
        ticktext=names,
        autorange="reversed",
        automargin=True,
        showgrid=False,
        zeroline=False,
    )
    plot = figure(traces, amounts_axis(f"OFL ({units.label})"), y, 90 + 46 * len(names), barmode="overlay")
    plot["layout"]["margin"]["r"] = 50
    caption = "Each model's OFL for its own projected year, under its own harvest settings."
    return Chart("ofl-by-model", "OFL of the pinned models", caption, plot, wide=True)


def control_rule(models: Sequence[Named]) -> Chart:
    status = models[0][2]
    rule = status.rule
    ratios = np.array([0, rule.beta, rule.beta + 1e-9, 1, max(1.6, *(own.ratio * 1.1 for *_, own in models))])
    scale = rule.gamma * control_scale(ratios, rule)
    traces = [line(ratios, scale * status.stock.base_mortality, "Base M", theme.GREY)]
    if (highest := status.stock.mortality.max()) > status.stock.base_mortality:
        traces.append(line(ratios, scale * highest, "Highest M", theme.GREY, 2, "dash"))
    for number, (label, colour, own) in reversed(list(enumerate(models))):
        traces.append(
            points(
                [own.ratio],
                [own.f_ofl],
                theme.safe(label),
                colour,
                "circle" if number else "diamond",
                10 if number else 16,
            )
        )
    shapes = [level(0.5, "x", "MSST", theme.ALERT, "dot"), level(1, "x", "4a", dash="dot", side="bottom")]
    plot = figure(traces, axis("MMB / B<sub>MSY</sub>"), amounts_axis("F<sub>OFL</sub> (per year)"), 300, shapes=shapes)
    return Chart(
        "control-rule", "Tier 4 control rule", "Fishing stops below β (4c) and is full above B_MSY (4a).", plot
    )


def realised_f(results: Sequence[Result]) -> Chart:
    status, years = results[0].status, results[0].fit.model.years
    ratios = np.array(list(status.mmb_by_year.values()))[:-1] / status.bmsy
    limit = status.rule.gamma * status.stock.base_mortality * control_scale(ratios, status.rule)
    traces = [line(years, limit, "F<sub>OFL</sub>", theme.ALERT, 2, "dash")]
    traces += [
        model_line(result, result.fit.model.years, removals(result.fit).realised_f) for result in reversed(results)
    ]
    caption = "The limit is length-independent, with today's B_MSY and hindsight."
    return Chart(
        "realised-f",
        "Realised F against F_OFL",
        caption,
        figure(traces, years_axis(), amounts_axis("F (per year)"), 300),
    )


def _density(draws: Floats) -> tuple[Floats, Floats]:
    low, high = np.quantile(draws, [0.001, 0.998])
    heights, edges = np.histogram(draws, 30, (low, max(high, low + 1e-9)))
    smooth = np.convolve(heights, [0.25, 0.5, 0.25], "same")
    return (edges[1:] + edges[:-1]) / 2, smooth / max(smooth.max(), 1)


def ofl_distribution(sources: Mapping[str, Mapping[str, Floats]], result: Result, units: Units) -> Chart:
    """`sources` maps "Hessian" and "MCMC" to their draws."""
    traces, shapes = [], []
    for rule, short in zip(OFL_RULES, ("Indep.", "Dep."), strict=True):
        for source, draws in sources.items():
            colour = theme.PALE if source == "Hessian" and len(sources) > 1 else result.colour
            traces.append(
                line(
                    *_density(units.biomass(draws[f"ofl_{rule}"])),
                    f"{short}, {source}",
                    colour,
                    dash=theme.RULE_DASHES[rule],
                )
            )
        shapes.append(
            level(
                units.biomass(result.status.abc[rule]),
                "x",
                "ABC",
                theme.ALERT,
                theme.RULE_DASHES[rule],
            )
        )
    plot = figure(traces, axis(f"OFL ({units.label})"), axis("Relative probability", range=[0, 1.15]), shapes=shapes)
    return Chart(
        "ofl-distribution",
        "Distribution of the OFL",
        "P* is the share of a curve left of the ABC drawn in the same line style.",
        plot,
    )


def status_distribution(sources: Mapping[str, Mapping[str, Floats]], result: Result) -> Chart:
    traces = [
        line(
            *_density(draws["ratio"]), source, theme.PALE if source == "Hessian" and len(sources) > 1 else result.colour
        )
        for source, draws in sources.items()
    ]
    shapes = [level(0.5, "x", "MSST", theme.ALERT, "dot"), level(1, "x", "B<sub>MSY</sub>")]
    plot = figure(traces, axis("MMB / B<sub>MSY</sub>"), axis("Relative probability", range=[0, 1.15]), shapes=shapes)
    return Chart(
        "status-distribution",
        "Distribution of stock status",
        "The same under both rules; left of 1 is Tier 4b or 4c.",
        plot,
    )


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
    y = axis(tickvals=at, ticktext=labels, autorange="reversed", automargin=True, showgrid=False, zeroline=False)
    plot = figure([trace], amounts_axis(f"{RULE_NAMES[rule]} OFL ({units.label})"), y, 70 + 42 * len(rows))
    plot["layout"]["margin"]["r"] = 50
    caption = (
        "Each step adds one difference and refits. The order matters: "
        "another order gives other steps, with the same total."
    )
    return Chart("bridge", "From the baseline to the alternative", caption, plot, wide=True)
