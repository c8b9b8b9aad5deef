"""Retrospective, profile, jitter, influence and MCMC."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from app.charts import theme
from app.charts.theme import amounts_axis, axis, bars, figure, level, line, model_line, points, years_axis
from app.review.page.results import MODEL_COLOURS, Result
from app.review.wording.pattern import buffer_needed_sentence, years_too_little
from app.ui.blocks import Chart
from app.ui.names import RULE_NAMES, omission_name, term_name
from app.ui.units import Units, percent
from nsrkc_core.diagnostics.influence import Omission
from nsrkc_core.diagnostics.jitter import Jitter
from nsrkc_core.diagnostics.profile import Profile
from nsrkc_core.diagnostics.retrospective import RHO_GUIDELINE, Peel, Retrospective
from nsrkc_core.diagnostics.runs import Run
from nsrkc_core.harvest.rule import OFL_RULES, OflRule
from nsrkc_core.model.options import TERM_NAMES
from nsrkc_core.units import Floats

CONFIDENCE_DROP = 1.92  # half of χ² with one degree of freedom at 95%
MOST_BARS = 15
TRACE_POINTS = 300
_YEARS_BEFORE_THE_PEELS = 12
_LEAST_RISE = 0.05  # a component that moves less than this along a profile is not drawn


def _ofl_lines(
    x: Sequence[float], ofl: Sequence[Mapping[OflRule, float] | None], colour: str, units: Units
) -> list[theme.Trace]:
    return [
        line(
            x,
            [units.biomass(by_rule[rule]) if by_rule else None for by_rule in ofl],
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


def _lower_runs(runs: Mapping[Any, Run]) -> dict[Any, Run]:
    """The lower minimum of each run that has one."""
    minima = {key: _at_lower(run) for key, run in runs.items()}
    return {key: run for key, run in minima.items() if run}


def _lower_marks(values: Mapping[Any, float]) -> list[theme.Trace]:
    return [points(values, list(values.values()), "Lower minimum", theme.ALERT, "triangle-down", 12)] if values else []


def rho_by_peels(models: Sequence[tuple[Result, Retrospective]]) -> Chart:
    traces = [
        model_line(result, retrospective.rho_by_peels, list(retrospective.rho_by_peels.values()), mode="lines+markers")
        for result, retrospective in reversed(models)
    ]
    shapes = [level(limit, colour=theme.ALERT, dash="dot") for limit in RHO_GUIDELINE]
    plot = figure(traces, axis("Number of peels", tickformat="d"), axis("Mohn's rho"), shapes=shapes)
    return Chart(
        "rho",
        "Mohn's rho by number of peels",
        "The guideline lies between the dotted lines. The more the line wanders, the less one value of rho says.",
        plot,
    )


def _peel_lines(
    retrospective: Retrospective, series_of: Callable[[Peel], Mapping[int, float]], scaled: Callable[[float], float]
) -> list[theme.Trace]:
    """A grey line for each peel that converged."""
    traces = []
    for peel in retrospective.peels:
        if peel.run.converged:
            years, values = _recent(retrospective, series_of(peel), scaled)
            traces.append(line(years, values, "", theme.GREY, 1.3, text=f"data to {peel.last_year}"))
    return traces


def _recent(
    retrospective: Retrospective, series: Mapping[int, float], scaled: Callable[[float], float]
) -> tuple[list[int], list[float]]:
    first_year = retrospective.peels[-1].last_year - _YEARS_BEFORE_THE_PEELS
    years = [year for year in series if year >= first_year]
    return years, [scaled(series[year]) for year in years]


def _millions(thousands: float) -> float:
    return thousands / 1000


def peels(retrospective: Retrospective, result: Result, units: Units) -> Chart:
    traces = _peel_lines(retrospective, lambda peel: peel.mmb_by_year, units.biomass)
    converged = [peel for peel in retrospective.peels if peel.run.converged]
    ends = [units.biomass(peel.run.mmb) for peel in converged]
    traces.append(points([peel.last_year + 1 for peel in converged], ends, "Peel's projection", theme.NEGATIVE))
    lower = _lower_runs({peel.last_year + 1: peel.run for peel in retrospective.peels})
    traces += _lower_marks({year: units.biomass(run.mmb) for year, run in lower.items()})
    years, mmb = _recent(retrospective, retrospective.full_mmb_by_year, units.biomass)
    traces.append({**model_line(result, years, mmb), "name": "All data"})
    caption = "If most dots lie on one side of the line, the model is biased. Tag recoveries are not peeled."
    plot = figure(traces, years_axis(), amounts_axis(f"MMB ({units.label})"))
    return Chart("peels", "MMB with years peeled off", caption, plot)


def peeled_recruitment(retrospective: Retrospective, result: Result) -> Chart:
    traces = _peel_lines(retrospective, lambda peel: peel.recruits_by_year, _millions)
    years, recruits = _recent(retrospective, retrospective.full_recruits_by_year, _millions)
    traces.append({**model_line(result, years, recruits), "name": "All data"})
    caption = "Each grey line is a peel. Its last years have hardly been surveyed, so they lie near the mean."
    plot = figure(traces, years_axis(), amounts_axis("Million crab"))
    return Chart("peel-recruits", "Each peel's recruits", caption, plot)


def hindsight(retrospective: Retrospective, result: Result, rule: OflRule, units: Units) -> Chart:
    years = list(retrospective.hindsight)
    past = [by_rule[rule] for by_rule in retrospective.hindsight.values()]
    ofl = units.biomass(np.array([advice.ofl for advice in past]))
    revised = units.biomass(np.array([advice.in_hindsight for advice in past]))
    buffer = result.status.rule.buffer(rule)
    abc = (1 - buffer) * ofl
    over = np.isin(years, retrospective.years_over(rule, buffer))
    traces = [
        line(years, ofl, "OFL at the time", result.colour, mode="lines+markers"),
        line(years, abc, f"ABC at {percent(buffer)}", result.colour, 2, "dot"),
        line(years, revised, "OFL in hindsight", theme.INK, 3),
        points(np.array(years)[over], abc[over], "ABC over it", theme.ALERT, "x", 11),
    ]
    caption = (
        f"By today's fit, the ABC was over the OFL in {years_too_little(retrospective, rule, buffer)}. "
        f"{buffer_needed_sentence(retrospective, rule)}"
    ).strip()
    plot = figure(traces, years_axis(), amounts_axis(f"Total catch ({units.label})"))
    return Chart("peel-ofl", "Past OFLs in hindsight", caption, plot)


def _rise(profile: Profile, term: str) -> Floats:
    """The term's −log likelihood above its lowest, with a gap where a point did not converge."""
    nll = np.array([run.nll[term] if run.converged else np.nan for run in profile.runs.values()])
    return nll - np.nanmin(nll) if np.isfinite(nll).any() else nll


def _profile_by_term(profile: Profile, title: str, now: theme.Trace) -> Chart:
    values = list(profile.runs)
    moving = [term for term in TERM_NAMES if np.nan_to_num(_rise(profile, term)).max() > _LEAST_RISE]
    traces = []
    for number, term in enumerate(moving):
        colour = MODEL_COLOURS[number % len(MODEL_COLOURS)]
        dash = theme.DASHES[number // 4 % 3]  # four lines to a style, of the three plainest
        traces.append(line(values, _rise(profile, term), term_name(term), colour, 2, dash))
    traces.append(line(values, _rise(profile, "total"), "Total", theme.INK, 4, legendrank=1))
    lowest = min((run.nll["total"] for run in profile.runs.values() if run.converged), default=0)
    traces += _lower_marks({value: run.nll["total"] - lowest for value, run in _lower_runs(profile.runs).items()})
    plot = figure(
        traces, axis(title), amounts_axis("Rise in −log likelihood"), 330, shapes=[now, level(CONFIDENCE_DROP)]
    )
    theme.legend_beside(plot)
    caption = (
        "Components whose lowest points differ pull against each other. "
        "The dashed level marks the total's 95% interval."
    )
    return Chart("profile", "Likelihood profile by component", caption, plot, wide=True)


def _profile_ofl(profile: Profile, title: str, now: theme.Trace, colour: str, units: Units) -> Chart:
    ofl = [run.ofl if run.converged else None for run in profile.runs.values()]
    traces = _ofl_lines(list(profile.runs), ofl, colour, units)
    lower = _lower_runs(profile.runs)
    traces += _lower_marks({value: units.biomass(run.ofl["length_independent"]) for value, run in lower.items()})
    plot = figure(traces, axis(title), amounts_axis(f"OFL ({units.label})"), shapes=[now])
    caption = "The model is refitted at every point. A triangle is the length-independent OFL at a lower minimum."
    return Chart("profile-ofl", "OFL along the profile", caption, plot, wide=True)


def profile_charts(profile: Profile, label: str, current: float, result: Result, units: Units) -> list[Chart]:
    title = theme.safe(label, 60)
    now = level(current, "x", "now", dash="dot")
    return [_profile_by_term(profile, title, now), _profile_ofl(profile, title, now, result.colour, units)]


def jitter_cloud(jitter: Jitter, result: Result, rule: OflRule, units: Units) -> Chart:
    runs = {seed: run for seed, run in jitter.runs.items() if run.converged}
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


def _bar_name(omission: Omission) -> str:
    name = theme.safe(omission_name(omission), 40)
    return f"{name} ▼" if _at_lower(omission.run) else name


def influence_bars(omissions: Sequence[Omission], kind: str, rule: OflRule, units: Units) -> Chart:
    converged = [omission for omission in omissions if omission.kind == kind and omission.run.converged]
    ranked = sorted(converged, key=lambda omission: -abs(omission.ofl_change[rule]))[:MOST_BARS]
    changes = [units.biomass(omission.ofl_change[rule]) for omission in ranked]
    colours = [theme.POSITIVE if change > 0 else theme.NEGATIVE for change in changes]
    trace = bars(changes, range(len(ranked)), "", colours, orientation="h")
    y = theme.rows_axis([_bar_name(omission) for omission in ranked], tickfont={"size": 13})
    plot = figure([trace], axis(f"Change in OFL ({units.label})"), y, 380)
    title = "Leaving out one point" if kind == "point" else "Leaving out one source"
    caption = "A bar to the right: the OFL is higher without these data. ▼ has a lower minimum."
    return Chart(f"influence-{kind}", title, caption, plot)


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
