"""What the diagnostics say about a fit, in words."""

from collections.abc import Iterator

from app.review.residual_tests import composition_tests, index_tests
from app.review.results import Result
from nsrkc_core.diagnostics.jitter import Jitter
from nsrkc_core.diagnostics.retrospective import RHO_GUIDELINE, Retrospective
from nsrkc_core.estimation.health import Finding


def left_out_note(failed: int, what: str) -> str:
    return f" {failed} of the {what} did not converge and {'is' if failed == 1 else 'are'} left out." if failed else ""


def retrospective_finding(found: Retrospective) -> Finding:
    if found.mohns_rho is None:
        return Finding("Retrospective", "concern", "No peel converged, so there is no Mohn's rho.")
    where = "within" if found.within_guideline else "outside"
    message = (
        f"Mohn's rho is {found.mohns_rho:.3f} over {len(found.peels) - found.failed} peels, {where} the guideline of "
        f"{RHO_GUIDELINE[0]} to {RHO_GUIDELINE[1]:.2f}."
    )
    level = "pass" if found.within_guideline and not found.failed else "concern"
    return Finding("Retrospective", level, message + left_out_note(found.failed, "peels"))  # type: ignore[arg-type]


def jitter_finding(found: Jitter, result: Result) -> Finding:
    failed = left_out_note(found.failed, "starts")
    if found.better_seed is not None:
        better = found.runs[found.better_seed].nll["total"]
        message = (
            f"Seed {found.better_seed} beats this fit, with −log L {better:.2f} against {result.fit.nll['total']:.2f}."
        )
        return Finding("Jitter", "concern", message + failed)
    message = f"{found.at_same_minimum} of {len(found.runs)} starts reached this fit, and none beat it."
    return Finding("Jitter", "pass" if found.at_same_minimum else "concern", message + failed)


def residual_findings(result: Result) -> Iterator[Finding]:
    tests = [*index_tests(result.fit), *composition_tests(result.fit)]
    if runs := [f"{test.name}, p = {test.runs_p_value:.3f}" for test in tests if test.runs_fail]:
        yield Finding("Runs tests", "concern", f"Residuals run on one side for too long in: {'; '.join(runs)}.")
    else:
        yield Finding("Runs tests", "pass", "No index or mean length stays on one side of the fit for too long.")
    if spread := [f"{test.name}, {test.sdnr.value:.2f}" for test in tests if test.sdnr and not test.sdnr.passes]:
        yield Finding("Residual spread", "concern", f"SDNR is outside its 95% range in: {'; '.join(spread)}.")
    else:
        yield Finding("Residual spread", "pass", "Every SDNR is within its 95% range.")
