"""Draws of the management quantities, from the Hessian and from MCMC."""

import numpy as np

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
from nsrkc_core.harvest.rule import OflRule
from nsrkc_core.units import Floats

_WORTH_TELLING = 0.1  # a share of either end of the interval


def draw_sources(page: Page) -> dict[str, dict[str, Floats]]:
    """Draws from the Hessian, and from MCMC once it has run and converged."""
    fit, rule, posterior = page.live.fit, page.live.scenario.harvest, cached_result(page, "mcmc")
    sources = {"Hessian": draws} if (draws := page.live.draws) else {}
    if posterior and posterior.converged:
        sources["MCMC"] = posterior_draws(fit, posterior, rule)
    if not sources:
        raise InputError(
            "there is no distribution without a converged fit that has standard errors: see the badge above"
        )
    return sources


def bend_sentence(result: Result, rule: OflRule, units: Units) -> str:
    """The interval to quote follows the control rule's slope at the estimate. Empty unless its bend matters."""
    if not result.intervals or not result.intervals["ratio"].low < 1 < result.intervals["ratio"].high:
        return ""
    quoted, ends = result.intervals[f"ofl_{rule}"], np.quantile(result.draws[f"ofl_{rule}"], [0.025, 0.975])
    if np.allclose(ends, [quoted.low, quoted.high], rtol=_WORTH_TELLING):
        return ""
    return (
        "The stock may lie on either side of B_MSY, below which the rule lowers F. Allowing for that, as P* does, "
        f"the interval would be {units.span(*ends)}."
    )


def mcmc_note(page: Page) -> Note:
    found = result_or_invitation(
        page,
        "mcmc",
        "MCMC checks the uncertainty that the standard errors give. It takes seconds, or minutes for some models.",
    )
    if isinstance(found, Note):
        return found
    if not found.converged:
        advice = (
            "Adopt that minimum to sample it."
            if found.lower_by > FAR_LOWER
            else "Try another seed, or fix that parameter."
        )
        return Note(f"MCMC has not converged, so none of its results is shown: {found.cause}. {advice}", "bad")
    chains, draws, _ = found.samples.shape
    slow = sum(value >= R_HAT_LIMIT for value in found.r_hat.values())
    ofl = [name for name in found.r_hat if name.startswith("ofl_")] or ["ratio"]
    tails = f", and {min(found.tail_draws.values()):,.0f} in its tails" if found.tail_draws else ""
    workings = [
        f"R-hat is {max(found.r_hat[name] for name in ofl):.3f}. {chains} chains of {draws:,} draws are worth "
        f"{min(found.effective_draws[name] for name in ofl):,.0f} independent draws of the OFL{tails}.",
        f"{found.divergences} steps diverged, and {slow} parameters mixed slowly (R-hat from {R_HAT_LIMIT} to "
        f"{PARAMETER_R_HAT_LIMIT}), so take the far tails as rough.",
        *[GMACS_PRIOR_NOTE] * page.live.fit.model.is_gmacs,
    ]
    if found.lower_by:
        text = f"MCMC converged around this fit only. Another minimum is {found.lower_by:.1f} lower in −log L."
        return Note(text, "concern", workings)
    return Note("MCMC converged for the OFL.", "good", workings)
