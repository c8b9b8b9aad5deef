"""The diagnostics that refit the model many times, and the uncertainty of the OFL."""

from collections.abc import Iterator

from app.charts.distributions import ofl_distribution, status_distribution
from app.review.findings import jitter_finding, left_out_note, retrospective_finding
from app.review.page import Page
from app.review.settings import OFL_RULE
from app.review.tasks import cached_result, result_or_invitation
from app.review.uncertainty import draw_sources, mcmc_note
from app.tabs.base import Section, Tab
from app.tabs.diagnostics import figures, tables
from app.tabs.diagnostics.actions import AdoptJitter
from app.tabs.diagnostics.fields import PEELS, PROFILE_FIELDS, SEED, STARTS, profile_choices
from app.ui.blocks import Block, Button, Note
from nsrkc_core.diagnostics.posterior import traces
from nsrkc_core.estimation.health import Finding


def _finding_note(finding: Finding, *buttons: Button) -> Note:
    return Note(finding.message, "good" if finding.level == "pass" else "concern", buttons=buttons)


def _failures(count: int, what: str) -> list[Note]:
    return [Note(left_out_note(count, what).strip(), "concern")] if count else []


def retrospective_blocks(page: Page) -> list[Block]:
    found = result_or_invitation(page, "retrospective", "Refits with one year of data after another removed.")
    if isinstance(found, Note):
        return [found]
    shown = (found, page.live, page.units)
    return [
        _finding_note(retrospective_finding(found)),
        figures.peels(*shown),
        figures.peel_ofl(*shown),
        tables.hindcast(found),
        tables.peels(*shown),
    ]


def profile_blocks(page: Page) -> list[Block]:
    found = result_or_invitation(
        page, "profile", "Refits with the parameter fixed at each point, to show which data inform it."
    )
    if isinstance(found, Note):
        return [found]
    fit, label = page.live.fit, profile_choices(page)[found.parameter]
    current = fit.estimates.get(found.parameter, fit.model.options.natural_mortality)
    charts = figures.profile_charts(found, label, current, page.live, page.units)
    return [*_failures(found.failed, "points"), *charts, tables.profile_points(found, label, page.units)]


def jitter_blocks(page: Page) -> list[Block]:
    found = result_or_invitation(page, "jitter", "Refits from scattered starting values, to look for a better minimum.")
    if isinstance(found, Note):
        return [found]
    offer = [Button("Use the better fit", AdoptJitter(), primary=True)] if found.better_start else []
    cloud = figures.jitter_cloud(found, page.live, page.display.ofl_rule, page.units)
    return [_finding_note(jitter_finding(found, page.live), *offer), cloud, tables.jitter_outcomes(found, page.units)]


def influence_blocks(page: Page) -> list[Block]:
    found = result_or_invitation(
        page, "influence", "Refits without each trawl and CPUE point, and without each source of data."
    )
    if isinstance(found, Note):
        return [found]
    charts = [figures.influence_bars(found, kind, page.display.ofl_rule, page.units) for kind in ("point", "source")]
    return [
        *_failures(sum(not row.run.converged for row in found), "refits"),
        *charts,
        tables.omissions(found, page.units),
    ]


def uncertainty_blocks(page: Page) -> Iterator[Block]:
    sources, posterior, units = draw_sources(page), cached_result(page, "mcmc"), page.units
    yield mcmc_note(page)
    yield ofl_distribution(sources, page.live, units)
    yield status_distribution(sources, page.live)
    yield tables.quantiles(sources, units)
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
        Section("retrospective", "Retrospective", retrospective_blocks, [PEELS]),
        Section("profile", "Likelihood profile", profile_blocks, PROFILE_FIELDS),
        Section("jitter", "Jitter", jitter_blocks, [STARTS, SEED, OFL_RULE]),
        Section("influence", "Influence", influence_blocks, [OFL_RULE]),
        Section("uncertainty", "Uncertainty and MCMC", uncertainty_blocks, [SEED]),
    ),
    (AdoptJitter,),
)
