"""The diagnostics that refit the model many times, and the uncertainty of the OFL."""

from collections.abc import Iterator

from app.blocks import Block, Button, Note
from app.fields import OFL_RULE, Field, menu
from app.figures import diagnostics as figures
from app.figures import harvest
from app.page import Page
from app.tables import diagnostics as tables
from app.tables.checklist import jitter_finding, left_out_note, retrospective_finding
from app.tabs.base import Section, Tab, always
from app.tasks import cached_result, result_or_invitation
from nsrkc_core.diagnostics.posterior import PARAMETER_R_HAT_LIMIT, R_HAT_LIMIT, posterior_draws, traces
from nsrkc_core.diagnostics.profile import NATURAL_MORTALITY
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.health import Finding
from nsrkc_core.harvest.uncertainty import hessian_draws
from nsrkc_core.units import Floats

_SEED = Field("display.seed", "Seed")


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


def _profiled(page: Page) -> dict[str, str]:
    labels = {p.name: p.label for p in page.live.fit.model.parameters if p.role != "setting"}
    return {NATURAL_MORTALITY: "natural mortality M (per year)", **labels}


def _profile_fields(page: Page) -> list[Field]:
    span = [Field("display.profile_low", "From", hint="auto"), Field("display.profile_high", "To", hint="auto")]
    return [
        menu("display.profile_parameter", "Parameter", _profiled(page)),
        *span,
        Field("display.profile_points", "Points"),
    ]


def profile_blocks(page: Page) -> list[Block]:
    found = result_or_invitation(
        page, "profile", "Refits with the parameter fixed at each point, to show which data inform it."
    )
    if isinstance(found, Note):
        return [found]
    fit, label = page.live.fit, _profiled(page)[found.parameter]
    current = fit.estimates.get(found.parameter, fit.model.options.natural_mortality)
    charts = figures.profile_charts(found, label, current, page.live, page.units)
    return [*_failures(found.failed, "points"), *charts, tables.profile_points(found, label, page.units)]


def jitter_blocks(page: Page) -> list[Block]:
    found = result_or_invitation(page, "jitter", "Refits from scattered starting values, to look for a better minimum.")
    if isinstance(found, Note):
        return [found]
    offer = [Button("Use the better fit", {"type": "adopt_jitter"}, primary=True)] if found.better_start else []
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


def draw_sources(page: Page) -> dict[str, dict[str, Floats]]:
    """Draws from the Hessian, and from MCMC once it has run and converged."""
    fit, rule, posterior = page.live.fit, page.live.scenario.harvest, cached_result(page, "mcmc")
    sources = {"Hessian": draws} if (draws := hessian_draws(fit, rule)) else {}
    if posterior and posterior.converged:
        sources["MCMC"] = posterior_draws(fit, posterior, rule)
    if not sources:
        raise InputError(
            "there is no distribution without a converged fit that has standard errors: see the badge above"
        )
    return sources


def mcmc_note(page: Page) -> Note:
    found = result_or_invitation(
        page, "mcmc", "MCMC checks the Hessian's normal approximation, in some 10 to 60 seconds."
    )
    if isinstance(found, Note):
        return found
    if not found.converged:
        return Note(
            f"MCMC has not converged, so none of its results is shown: {found.cause}. "
            "Try another seed, or fix that parameter.",
            "bad",
        )
    chains, draws, _ = found.samples.shape
    slow = sum(value >= R_HAT_LIMIT for value in found.r_hat.values())
    ofl = [name for name in found.r_hat if name.startswith("ofl_")] or ["ratio"]
    return Note(
        f"MCMC converged for the OFL: R-hat {max(found.r_hat[name] for name in ofl):.3f} and "
        f"{min(found.effective_draws[name] for name in ofl):,.0f} effective draws from {chains} chains of {draws:,}. "
        f"(Draws that alternate can be worth more than their number.) {found.divergences} transitions diverged and "
        f"{slow} parameters have an R-hat between {R_HAT_LIMIT} and {PARAMETER_R_HAT_LIMIT}, so take the far "
        "tails as rough.",
        "good",
    )


def uncertainty_blocks(page: Page) -> Iterator[Block]:
    sources, posterior, units = draw_sources(page), cached_result(page, "mcmc"), page.units
    yield mcmc_note(page)
    yield harvest.ofl_distribution(sources, page.live, units)
    yield harvest.status_distribution(sources, page.live)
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
        Section("retrospective", "Retrospective", retrospective_blocks, always(Field("display.peels", "Peels"))),
        Section("profile", "Likelihood profile", profile_blocks, _profile_fields),
        Section("jitter", "Jitter", jitter_blocks, always(Field("display.starts", "Starts"), _SEED, OFL_RULE)),
        Section("influence", "Influence", influence_blocks, always(OFL_RULE)),
        Section("uncertainty", "Uncertainty and MCMC", uncertainty_blocks, always(_SEED)),
    ),
)
