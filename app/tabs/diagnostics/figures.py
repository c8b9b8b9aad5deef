"""Retrospective, profile, jitter, influence and MCMC."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from app.charts import theme
from app.charts.theme import amounts_axis, axis, bars, figure, level, line, model_line, points, years_axis
from app.review.page.results import MODEL_COLOURS, Result
from app.ui.blocks import Chart
from app.ui.names import RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.diagnostics.influence import Omission
from nsrkc_core.diagnostics.jitter import Jitter
from nsrkc_core.diagnostics.profile import Profile
from nsrkc_core.diagnostics.retrospective import RHO_GUIDELINE, Retrospective
from nsrkc_core.diagnostics.runs import Run
from nsrkc_core.harvest.rule import OFL_RULES, OflRule
from nsrkc_core.model.options import TERM_NAMES
from nsrkc_core.units import Floats

CONFIDENCE_DROP = 1.92  # half of χ² with one degree of freedom at 95%
MOST_BARS = 15
TRACE_POINTS = 300


def _ofl_lines(
    x: Sequence[float], ofl: Sequence[Mapping[OflRule, float] | None], colour: str, units: Units
) -> list[theme.Trace]:
    return [
        line(
            x,
            [units.biomass(both[rule]) if both else None for both in ofl],
            RULE_NAMES[rule],
            colour,
            dash=theme.RULE_DASHES[rule],
            mode="lines+markers",
        )
        for rule in OFL_RULES
    ]


def _at_lower(run: Run) -> Run | None:
    """The run's lower minimum, or the run itself if it stands in for a default fit."""
    return run if run.differs else run.lower


def _lower_marks(values: Mapping[Any, float]) -> list[theme.Trace]:
    return [points(values, list(values.values()), "Lower minimum", theme.ALERT, "triangle-down", 12)] if values else []


def rho_by_peels(models: Sequence[tuple[Result, Retrospective]]) -> Chart:
    traces = [
        model_line(result, found.rho_by_peels, list(found.rho_by_peels.values()), mode="lines+markers")
        for result, found in reversed(models)
    ]
    shapes = [level(limit, colour=theme.ALERT, dash="dot") for limit in RHO_GUIDELINE]
    plot = figure(traces, axis("Number of peels", tickformat="d"), axis("Mohn's rho"), shapes=shapes)
    return Chart(
        "rho",
        "Mohn's rho by number of peels",
        "The guideline lies between the dotted lines. The more the line wanders, the less one value of rho says.",
        plot,
    )


def peels(found: Retrospective, result: Result, units: Units) -> Chart:
    converged = [peel for peel in found.peels if peel.run.converged]
    first = found.peels[-1].last_year - 12

    def recent(series: Mapping[int, float]) -> tuple[list[int], list[float]]:
        years = [year for year in series if year >= first]
        return years, [units.biomass(series[year]) for year in years]

    traces = [
        line(*recent(peel.mmb_by_year), "", theme.GREY, 1.3, text=f"data to {peel.last_year}") for peel in converged
    ]
    ends = [units.biomass(peel.run.mmb) for peel in converged]
    traces.append(points([peel.last_year + 1 for peel in converged], ends, "Peel's projection", theme.NEGATIVE))
    lower = {peel.last_year + 1: units.biomass(run.mmb) for peel in found.peels if (run := _at_lower(peel.run))}
    traces += _lower_marks(lower)
    traces.append({**model_line(result, *recent(found.full_mmb_by_year)), "name": "All data"})
    caption = "If most dots lie on one side of the line, the model is biased. Tag recoveries are not peeled."
    return Chart(
        "peels",
        "MMB with years peeled off",
        caption,
        figure(traces, years_axis(), amounts_axis(f"MMB ({units.label})")),
    )


def peeled_recruitment(found: Retrospective, result: Result) -> Chart:
    def recent(series: Mapping[int, float]) -> tuple[list[int], list[float]]:
        years = [year for year in series if year >= found.peels[-1].last_year - 12]
        return years, [series[year] / 1000 for year in years]

    traces = [
        line(*recent(peel.recruits_by_year), "", theme.GREY, 1.3, text=f"data to {peel.last_year}")
        for peel in found.peels
        if peel.run.converged
    ]
    traces.append({**model_line(result, *recent(found.full_recruits_by_year)), "name": "All data"})
    caption = "Each grey line is a peel. Its last years have hardly been surveyed, so they lie near the mean."
    plot = figure(traces, years_axis(), amounts_axis("Million crab"))
    return Chart("peel-recruits", "Each peel's recruits", caption, plot)


def hindsight(found: Retrospective, result: Result, rule: OflRule, units: Units) -> Chart:
    years, buffer = list(found.hindsight), result.status.rule.buffer(rule)
    ofl, revised = units.biomass(np.array([own[rule] for own in found.hindsight.values()]).reshape(-1, 2).T)
    abc, over = (1 - buffer) * ofl, np.isin(years, found.years_over(rule, buffer))
    traces = [
        line(years, ofl, "OFL at the time", result.colour, mode="lines+markers"),
        line(years, abc, f"ABC at {percent(buffer)}", result.colour, 2, "dot"),
        line(years, revised, "OFL in hindsight", theme.INK, 3),
        points(np.array(years)[over], abc[over], "ABC over it", theme.ALERT, "x", 11),
    ]
    caption = f"The ABC was over the OFL in {over.sum()} of {len(years)} years, in the hindsight of today's fit."
    plot = figure(traces, years_axis(), amounts_axis(f"Total catch ({units.label})"))
    return Chart("peel-ofl", "Past OFLs in hindsight", caption, plot)


def profile_charts(found: Profile, label: str, current: float, result: Result, units: Units) -> list[Chart]:
    values, runs = list(found.runs), list(found.runs.values())

    def rise(term: str) -> Floats:
        nll = np.array([run.nll[term] if run.converged else np.nan for run in runs])
        return nll - np.nanmin(nll) if np.isfinite(nll).any() else nll

    moving = [term for term in TERM_NAMES if np.nan_to_num(rise(term)).max() > 0.05]
    traces = [
        line(
            values,
            rise(term),
            TERM_NAMES[term].replace(" composition", "s"),
            MODEL_COLOURS[at % len(MODEL_COLOURS)],
            2,
            theme.DASHES[at // 4 % 3],
        )
        for at, term in enumerate(moving)
    ]
    traces.append(line(values, rise("total"), "Total", theme.INK, 4, legendrank=1))
    lowest = min((run.nll["total"] for run in runs if run.converged), default=0)
    lower = {value: own for value, run in found.runs.items() if (own := _at_lower(run))}
    traces += _lower_marks({value: run.nll["total"] - lowest for value, run in lower.items()})
    now = level(current, "x", "now", dash="dot")
    title = theme.safe(label, 60)
    by_term = figure(
        traces,
        axis(title),
        amounts_axis("Rise in −log likelihood"),
        330,
        shapes=[now, level(CONFIDENCE_DROP)],
    )
    theme.legend_beside(by_term)
    ofl = _ofl_lines(values, [run.ofl if run.converged else None for run in runs], result.colour, units)
    ofl += _lower_marks({value: units.biomass(run.ofl["length_independent"]) for value, run in lower.items()})
    return [
        Chart(
            "profile",
            "Likelihood profile by component",
            "Components whose lowest points differ pull against each other. "
            "The dashed level marks the total's 95% interval.",
            by_term,
            wide=True,
        ),
        Chart(
            "profile-ofl",
            "OFL along the profile",
            "The model is refitted at every point. A triangle is the length-independent OFL at a lower minimum.",
            figure(ofl, axis(title), amounts_axis(f"OFL ({units.label})"), shapes=[now]),
            wide=True,
        ),
    ]


def jitter_cloud(found: Jitter, result: Result, rule: OflRule, units: Units) -> Chart:
    runs = {seed: run for seed, run in found.runs.items() if run.converged}
    best = min([result.fit.nll["total"], *(run.nll["total"] for run in runs.values())])

    def rise(nll: float) -> float:
        return float(np.log10(1 + nll - best))

    text = [f"seed {seed}: −log L {run.nll['total']:.3f}" for seed, run in runs.items()]
    hover = {"text": text, "hovertemplate": "%{text}, OFL %{x}<extra></extra>"}
    ofl = [units.biomass(run.ofl[rule]) for run in runs.values()]
    traces = [
        points(
            ofl,
            [rise(run.nll["total"]) for run in runs.values()],
            "Starts",
            theme.translucent(theme.NEGATIVE, 0.6),
            size=11,
            **hover,
        ),
        points(
            [units.biomass(result.status.ofl[rule])],
            [rise(result.fit.nll["total"])],
            "This fit",
            result.colour,
            "diamond-open",
            20,
            hoverinfo="skip",
        ),
    ]
    ticks = [0, 1, 3, 10, 30, 100, 300, 1000, 10_000]
    y = axis("−log likelihood above the best", tickvals=[rise(best + tick) for tick in ticks], ticktext=ticks)
    plot = figure(traces, amounts_axis(f"{RULE_NAMES[rule]} OFL ({units.label})"), y, 330)
    return Chart("jitter", "Likelihood against OFL", "Most starts should land on this fit, and none below it.", plot)


def influence_bars(found: Sequence[Omission], kind: str, rule: OflRule, units: Units) -> Chart:
    ranked = sorted(
        (row for row in found if row.kind == kind and row.run.converged), key=lambda row: -abs(row.ofl_change[rule])
    )[:MOST_BARS]
    changes = [units.biomass(row.ofl_change[rule]) for row in ranked]
    at, colours = list(range(len(ranked))), [theme.POSITIVE if change > 0 else theme.NEGATIVE for change in changes]
    names = [
        theme.safe(row.left_out.replace(" length composition", " lengths"), 40) + " ▼" * bool(_at_lower(row.run))
        for row in ranked
    ]
    y = theme.rows_axis(names, tickfont={"size": 13})
    plot = figure([bars(changes, at, "", colours, orientation="h")], axis(f"Change in OFL ({units.label})"), y, 380)
    caption = "A bar to the right: the OFL is higher without these data. ▼ has a lower minimum."
    return Chart(
        f"influence-{kind}", "Leaving out one point" if kind == "point" else "Leaving out one source", caption, plot
    )


def chain_traces(values: Floats, chart_id: str, title: str, unit: str) -> Chart:
    stride = max(values.shape[1] // TRACE_POINTS, 1)
    draws = np.arange(values.shape[1])[::stride]
    traces = [
        line(draws, chain[::stride], f"Chain {number + 1}", theme.SERIES_COLOURS[number], 1)
        for number, chain in enumerate(values)
    ]
    return Chart(
        chart_id,
        title,
        "The chains should overlap like noise, with no drift.",
        figure(traces, axis("Draw"), axis(unit), 240),
    )
