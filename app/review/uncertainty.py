"""Draws of the management quantities, from the Hessian and from MCMC."""

from app.review.page import Page
from app.review.tasks import cached_result, result_or_invitation
from app.ui.blocks import Note
from nsrkc_core.diagnostics.posterior import GMACS_PRIOR_NOTE, PARAMETER_R_HAT_LIMIT, R_HAT_LIMIT, posterior_draws
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.uncertainty import hessian_draws
from nsrkc_core.units import Floats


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
        page, "mcmc", "MCMC checks the Hessian's normal approximation, in seconds or, for some models, minutes."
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
        [GMACS_PRIOR_NOTE] if page.live.fit.model.is_gmacs else [],
    )
