"""The diagnostics that refit the model many times, and the uncertainty of the OFL."""

import contextlib
from collections.abc import Iterator, Sequence

from app.charts.distributions import ofl_distribution, status_distribution
from app.review.findings.finding import ReviewFinding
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


def _finding_note(finding: Finding | ReviewFinding, *buttons: Button) -> Note:
    return Note(finding.message, "good" if finding.level == "pass" else "concern", buttons=buttons)


def _failures(count: int, what: str) -> list[Note]:
    text = f"{count} of the {what} did not converge and {'is' if count == 1 else 'are'} left out."
    return [Note(text, "concern")] if count else []


def _search_note(page: Page, searched: Sequence[Run] | None, what: str) -> Note:
    """Each diagnostic is shown at once from the default start, and marked when the search of its runs is done."""
    if searched is None:
        return waiting_note(page, f"From the default start; still searching the {what} for lower minima")
    lower = len([run for run in searched if run.lower is not None])
    if not lower:
        return Note(f"None of the {len(searched)} {what} has a lower minimum.")
    use = "The lowest is used throughout" if page.display.lowest_minima else "The default fit is shown"
    return Note(
        f"{lower} of the {len(searched)} {what} {'has' if lower == 1 else 'have'} a lower minimum (▼). {use}.",
        "concern",
    )


def _rho_of_other_models(page: Page, of_live: Retrospective) -> list[tuple[Result, Retrospective]]:
    """Those that are ready. A model that cannot be peeled as far as the live scenario is passed over."""
    by_model = [(page.live, of_live)]
    for result in [other for other in refitted(page.drawn[1:]) if not other.faint]:
        with contextlib.suppress(InputError):
            task = retrospective_task(result, page.display.peels, search=page.display.lowest_minima)
            if ready := when_ready(page, task):
                by_model.append((result, ready.at_lowest() if page.display.lowest_minima else ready))
    return by_model


def retrospective_blocks(page: Page) -> list[Block]:
    peels = page.display.peels
    if (retrospective := when_ready(page, retrospective_task(page.live, peels))) is None:
        return [waiting_note(page, "Refitting with one year of data after another removed")]
    pattern = list(pattern_blocks(page, retrospective))
    searched = when_ready(page, retrospective_task(page.live, peels, search=True))
    if searched:
        retrospective = searched.at_lowest() if page.display.lowest_minima else searched
    if page.display.lowest_minima and not searched:
        by_model = [(page.live, retrospective)]
    else:
        by_model = _rho_of_other_models(page, retrospective)
    return [
        _finding_note(retrospective_finding(retrospective)),
        figures.peels(retrospective, page.live, page.units),
        figures.hindsight(retrospective, page.live, page.display.ofl_rule, page.units),
        *(block for block in pattern if isinstance(block, Note)),
        figures.rho_by_peels(by_model),
        figures.peeled_recruitment(retrospective, page.live),
        _search_note(page, [peel.run for peel in searched.peels] if searched else None, "peels"),
        *simulation_blocks(page),
        tables.rho_by_model(by_model),
        tables.peels(retrospective, page.units),
        tables.hindcast(retrospective),
        *(block for block in pattern if isinstance(block, Table)),
    ]


def _interval_note(profile: Profile, label: str, current: float, is_assumed: bool) -> Note:
    if (interval := profile.interval()) is None:
        return Note("Too few points converged to give an interval.", "concern")
    if interval.profiled and interval.best in interval.profiled:
        text = f"The fit is still improving at {interval.best:.3g}, where this profile of {label} ends."
        return Note(f"{text} So it shows neither a best value nor an interval.", "concern")
    low = f"under {min(profile.runs):.3g}" if interval.low is None else f"{interval.low:.3g}"
    high = f"over {max(profile.runs):.3g}" if interval.high is None else f"{interval.high:.3g}"
    text = f"The 95% interval of {label} runs from {low} to {high}, and the best value is near {interval.best:.3g}."
    text += "".join(f" It leaves out {start:.3g} to {end:.3g}." for start, end in interval.gaps)
    holds = interval.holds(current)
    if holds is None:
        where = "is beyond this profile: widen it"
    elif holds:
        where = "lies inside it"
    else:
        where = "lies outside it"
    return Note(
        f"{text} The {'assumed' if is_assumed else 'estimated'} {current:.3g} {where}.", "good" if holds else "concern"
    )


def profile_blocks(page: Page) -> list[Block]:
    if (profile := when_ready(page, profile_task(page))) is None:
        return [waiting_note(page, "Refitting with the parameter fixed at each point")]
    if searched := when_ready(page, profile_task(page, search=True)):
        profile = searched.at_lowest() if page.display.lowest_minima else searched
    fit = page.live.fit
    label = profile_choices(page)[profile.parameter]
    current = fit.estimates.get(profile.parameter, fit.model.options.natural_mortality)
    estimated = [parameter.name for parameter in fit.model.parameters if parameter.role == "estimated"]
    is_assumed = profile.parameter not in estimated
    return [
        _interval_note(profile, label, current, is_assumed),
        _search_note(page, list(searched.runs.values()) if searched else None, "points"),
        *_failures(profile.failed, "points"),
        *figures.profile_charts(profile, label, current, page.live, page.units),
        tables.profile_points(profile, label, page.units),
    ]


def jitter_blocks(page: Page) -> list[Block]:
    jitter = result_or_invitation(
        page, "jitter", "A jitter refits from scattered starting values, to look for a better minimum."
    )
    if isinstance(jitter, Note):
        return [jitter]
    offer = [Button("Use the better fit", AdoptJitter(), primary=True)] if jitter.better_start else []
    cloud = figures.jitter_cloud(jitter, page.live, page.display.ofl_rule, page.units)
    return [_finding_note(jitter_finding(jitter, page.live), *offer), cloud, tables.jitter_outcomes(jitter, page.units)]


def influence_blocks(page: Page) -> list[Block]:
    omissions = result_or_invitation(
        page, "influence", "This refits the model without each trawl and CPUE point, and without each source of data."
    )
    if isinstance(omissions, Note):
        return [omissions]
    if searched := when_ready(page, influence_task(page, search=True)):
        omissions = influence_at_lowest(searched) if page.display.lowest_minima else searched
    charts = [
        figures.influence_bars(omissions, kind, page.display.ofl_rule, page.units) for kind in ("point", "source")
    ]
    return [
        _search_note(page, None if searched is None else [omission.run for omission in searched], "refits"),
        *_failures(sum(not omission.run.converged for omission in omissions), "refits"),
        *charts,
        tables.omissions(omissions, page.units),
    ]


def uncertainty_blocks(page: Page) -> Iterator[Block]:
    sources = draw_sources(page)
    posterior = cached_result(page, "mcmc")
    units = page.units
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
