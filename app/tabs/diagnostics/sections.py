"""The diagnostics that refit the model many times, and the uncertainty of the OFL."""

import contextlib
from collections.abc import Iterator, Sequence

from app.charts.distributions import ofl_distribution, status_distribution
from app.review.findings.tasks import (
    cached_result,
    influence_task,
    profile_task,
    result_or_invitation,
    retrospective_task,
)
from app.review.findings.verdict import jitter_finding
from app.review.models.settings import OFL_RULE, OVERLAY, WHOLE_SURVEYS
from app.review.page.page import Page
from app.review.page.results import Result, refitted
from app.review.page.running import waiting_note, when_ready
from app.review.wording.uncertainty import draw_sources, mcmc_note
from app.tabs.base import Section, Tab, one_after_another
from app.tabs.diagnostics import figures, tables
from app.tabs.diagnostics.actions import AdoptJitter
from app.tabs.diagnostics.fields import LOWEST_MINIMA, PEELS, PROFILE_FIELDS, SEED, STARTS, profile_choices
from app.tabs.diagnostics.pattern import pattern_blocks, simulation_blocks
from app.ui.blocks import Block, Button, Note, Table
from nsrkc_core.diagnostics.influence import influence_at_lowest
from nsrkc_core.diagnostics.posterior import traces
from nsrkc_core.diagnostics.profile import Profile
from nsrkc_core.diagnostics.retrospective import Retrospective, retrospective_finding
from nsrkc_core.diagnostics.runs import Run
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.health import Finding


def _finding_note(finding: Finding, *buttons: Button) -> Note:
    return Note(finding.message, "good" if finding.level == "pass" else "concern", buttons=buttons)


def _failures(count: int, what: str) -> list[Note]:
    text = f"{count} of the {what} did not converge and {'is' if count == 1 else 'are'} left out."
    return [Note(text, "concern")] if count else []


def _search_note(page: Page, searched: Sequence[Run] | None, what: str) -> Note:
    """Each diagnostic is shown at once from the default start, and marked when the search of its runs is done."""
    if searched is None:
        return waiting_note(page, f"From the default start; still searching the {what} for lower minima")
    if not (lower := sum(run.lower is not None for run in searched)):
        return Note(f"None of the {len(searched)} {what} has a lower minimum.")
    use = "The lowest is used throughout" if page.display.lowest_minima else "The default fit is shown"
    return Note(
        f"{lower} of the {len(searched)} {what} {'has' if lower == 1 else 'have'} a lower minimum (▼). {use}.",
        "concern",
    )


def _rho_of_other_models(page: Page, own: Retrospective) -> list[tuple[Result, Retrospective]]:
    """Those that are ready. A model that cannot be peeled as far as the live scenario is passed over."""
    found = [(page.live, own)]
    for result in [other for other in refitted(page.drawn[1:]) if not other.faint]:
        with contextlib.suppress(InputError):
            task = retrospective_task(result, page.display.peels, search=page.display.lowest_minima)
            if ready := when_ready(page, task):
                found.append((result, ready.at_lowest() if page.display.lowest_minima else ready))
    return found


def retrospective_blocks(page: Page) -> list[Block]:
    peels = page.display.peels
    if (found := when_ready(page, retrospective_task(page.live, peels))) is None:
        return [waiting_note(page, "Refitting with one year of data after another removed")]
    pattern = list(pattern_blocks(page, found))
    searched = when_ready(page, retrospective_task(page.live, peels, search=True))
    if searched:
        found = searched.at_lowest() if page.display.lowest_minima else searched
    by_model = _rho_of_other_models(page, found) if searched or not page.display.lowest_minima else [(page.live, found)]
    return [
        _finding_note(retrospective_finding(found)),
        figures.peels(found, page.live, page.units),
        figures.hindsight(found, page.live, page.display.ofl_rule, page.units),
        *(block for block in pattern if isinstance(block, Note)),
        figures.rho_by_peels(by_model),
        figures.peeled_recruitment(found, page.live),
        _search_note(page, searched and [peel.run for peel in searched.peels], "peels"),
        *simulation_blocks(page),
        tables.rho_by_model(by_model),
        tables.peels(found, page.units),
        tables.hindcast(found),
        *(block for block in pattern if isinstance(block, Table)),
    ]


def _interval_note(found: Profile, label: str, current: float, is_assumed: bool) -> Note:
    if (interval := found.interval()) is None:
        return Note("Too few points converged to give an interval.", "concern")
    if interval.profiled and interval.best in interval.profiled:
        text = f"The fit is still improving at {interval.best:.3g}, where this profile of {label} ends."
        return Note(f"{text} So it shows neither a best value nor an interval.", "concern")
    low = f"under {min(found.runs):.3g}" if interval.low is None else f"{interval.low:.3g}"
    high = f"over {max(found.runs):.3g}" if interval.high is None else f"{interval.high:.3g}"
    text = f"The 95% interval of {label} runs from {low} to {high}, and the best value is near {interval.best:.3g}."
    text += "".join(f" It leaves out {start:.3g} to {end:.3g}." for start, end in interval.gaps)
    holds = interval.holds(current)
    where = {True: "lies inside it", False: "lies outside it", None: "is beyond this profile: widen it"}[holds]
    return Note(
        f"{text} The {'assumed' if is_assumed else 'estimated'} {current:.3g} {where}.", "good" if holds else "concern"
    )


def profile_blocks(page: Page) -> list[Block]:
    if (found := when_ready(page, profile_task(page))) is None:
        return [waiting_note(page, "Refitting with the parameter fixed at each point")]
    if searched := when_ready(page, profile_task(page, search=True)):
        found = searched.at_lowest() if page.display.lowest_minima else searched
    fit, label = page.live.fit, profile_choices(page)[found.parameter]
    current = fit.estimates.get(found.parameter, fit.model.options.natural_mortality)
    is_assumed = not any(own.name == found.parameter and own.role == "estimated" for own in fit.model.parameters)
    return [
        _interval_note(found, label, current, is_assumed),
        _search_note(page, searched and list(searched.runs.values()), "points"),
        *_failures(found.failed, "points"),
        *figures.profile_charts(found, label, current, page.live, page.units),
        tables.profile_points(found, label, page.units),
    ]


def jitter_blocks(page: Page) -> list[Block]:
    found = result_or_invitation(
        page, "jitter", "A jitter refits from scattered starting values, to look for a better minimum."
    )
    if isinstance(found, Note):
        return [found]
    offer = [Button("Use the better fit", AdoptJitter(), primary=True)] if found.better_start else []
    cloud = figures.jitter_cloud(found, page.live, page.display.ofl_rule, page.units)
    return [_finding_note(jitter_finding(found, page.live), *offer), cloud, tables.jitter_outcomes(found, page.units)]


def influence_blocks(page: Page) -> list[Block]:
    found = result_or_invitation(
        page, "influence", "This refits the model without each trawl and CPUE point, and without each source of data."
    )
    if isinstance(found, Note):
        return [found]
    if searched := when_ready(page, influence_task(page, search=True)):
        found = influence_at_lowest(searched) if page.display.lowest_minima else searched
    charts = [figures.influence_bars(found, kind, page.display.ofl_rule, page.units) for kind in ("point", "source")]
    return [
        _search_note(page, searched and [row.run for row in searched], "refits"),
        *_failures(sum(not row.run.converged for row in found), "refits"),
        *charts,
        tables.omissions(found, page.units),
    ]


def uncertainty_blocks(page: Page) -> Iterator[Block]:
    sources, posterior, units = draw_sources(page), cached_result(page, "mcmc"), page.units
    yield mcmc_note(page)
    yield ofl_distribution(sources, page.live, units)
    yield status_distribution(sources, page.live)
    yield tables.quantiles(sources, page.live, units)
    if posterior:
        chains = traces(page.live.fit, posterior.samples, page.live.scenario.harvest)
        mark = "" if posterior.converged else " (not converged)"
        yield figures.chain_traces(
            units.biomass(chains["ofl_length_independent"]),
            "trace-ofl",
            f"Trace of the length-independent OFL{mark}",
            f"OFL ({units.label})",
        )
        yield figures.chain_traces(
            chains["ratio"], "trace-status", f"Trace of stock status{mark}", "MMB / B<sub>MSY</sub>"
        )
    yield tables.chain_checks(posterior, page.live)


TAB = Tab(
    "diagnostics",
    "Diagnostics",
    (
        Section("retrospective", "Retrospective", retrospective_blocks, [PEELS, OFL_RULE, LOWEST_MINIMA, OVERLAY]),
        Section("profile", "Likelihood profile", profile_blocks, [*PROFILE_FIELDS, LOWEST_MINIMA]),
        Section("influence", "Influence", influence_blocks, [OFL_RULE, WHOLE_SURVEYS, LOWEST_MINIMA]),
        Section(
            "uncertainty",
            "Jitter and MCMC",
            one_after_another(jitter_blocks, uncertainty_blocks),
            [STARTS, SEED, OFL_RULE],
            ["jitter"],
        ),
    ),
    (AdoptJitter,),
)
