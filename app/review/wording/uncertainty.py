"""Draws of the management quantities, from the Hessian and from MCMC."""

from app.review.findings.tasks import cached_result, result_or_invitation
from app.review.page.page import Page
from app.review.page.results import Result
from app.ui.blocks import Note
from app.ui.units import Units
from nsrkc_core.diagnostics.posterior import (
    FAR_LOWER,
    GMACS_PRIOR_NOTE,
    PARAMETER_R_HAT_LIMIT,
    R_HAT_LIMIT,
    posterior_draws,
)
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.uncertainty import OFLS
from nsrkc_core.units import Floats

HESSIAN = "Hessian"


def draw_sources(page: Page) -> dict[str, dict[str, Floats]]:
    """Draws from the Hessian, and from MCMC once it has run and converged."""
    posterior = cached_result(page, "mcmc")
    sources = {HESSIAN: page.live.draws} if page.live.draws else {}
    if posterior and posterior.converged:
        sources["MCMC"] = posterior_draws(page.live.fit, posterior, page.live.scenario.harvest)
    if not sources:
        raise InputError(
            "there is no distribution without a converged fit that has standard errors: see the badge above"
        )
    return sources


def interval_sentence(result: Result, units: Units) -> str:
    if not result.ofl_intervals:
        return ""
    independent, dependent = (units.span(interval.low, interval.high) for interval in result.ofl_intervals.values())
    return (
        f"The OFL's 95% interval is {independent} by the length-independent rule, and {dependent} by the "
        "length-dependent one. It comes from the Hessian draws."
    )


def mcmc_note(page: Page) -> Note:
    posterior = result_or_invitation(
        page,
        "mcmc",
        "MCMC checks the uncertainty that the standard errors give. It takes seconds, or minutes for some models.",
    )
    if isinstance(posterior, Note):
        return posterior
    if not posterior.converged:
        advice = (
            "Adopt that minimum to sample it."
            if posterior.lower_by > FAR_LOWER
            else "Try another seed, or fix that parameter."
        )
        return Note(f"MCMC has not converged, so none of its results is shown: {posterior.cause}. {advice}", "bad")
    chains, draws, _ = posterior.samples.shape
    slow = sum(value >= R_HAT_LIMIT for value in posterior.r_hat.values())
    ofl = [name for name in posterior.r_hat if name in OFLS] or ["ratio"]
    tails = f", and {min(posterior.tail_draws.values()):,.0f} in its tails" if posterior.tail_draws else ""
    workings = [
        f"R-hat is {max(posterior.r_hat[name] for name in ofl):.3f}. {chains} chains of {draws:,} draws are worth "
        f"{min(posterior.effective_draws[name] for name in ofl):,.0f} independent draws of the OFL{tails}.",
        f"{posterior.divergences} steps diverged, and {slow} parameters mixed slowly (R-hat from {R_HAT_LIMIT} to "
        f"{PARAMETER_R_HAT_LIMIT}), so take the far tails as rough.",
    ]
    if page.live.fit.model.is_gmacs:
        workings.append(GMACS_PRIOR_NOTE)
    if posterior.lower_by:
        text = f"MCMC converged around this fit only. Another minimum is {posterior.lower_by:.1f} lower in −log L."
        return Note(text, "concern", workings)
    return Note("MCMC converged for the OFL.", "good", workings)
