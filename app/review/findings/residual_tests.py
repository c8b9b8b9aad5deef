"""The tests of a fit's residuals, source by source."""

from collections.abc import Iterator
from typing import NamedTuple

from app.review.page.results import AnyModel, Result
from app.ui.names import COMPOSITION_NAMES, term_name
from nsrkc_core.diagnostics.residuals import INDEX_TERMS
from nsrkc_core.diagnostics.statistics import FEWEST_FOR_RUNS, SIGNIFICANCE, Sdnr
from nsrkc_core.estimation.health import Finding, Level

_CLEAR_SHARE = 0.8  # of seeds, below which a pass is called marginal


class ResidualTest(NamedTuple):
    """Only compositions have `seeds_passing`, a share, and samples `too_small` for a one-step-ahead residual."""

    name: str
    samples: int
    rmse: float | None
    sdnr: Sdnr | None
    runs_p_value: float | None
    seeds_passing: float | None = None
    too_small: int = 0

    @property
    def runs_tested(self) -> bool:
        return self.runs_p_value is not None and self.samples >= FEWEST_FOR_RUNS

    @property
    def runs_fail(self) -> bool:
        return self.runs_p_value is not None and self.runs_p_value < SIGNIFICANCE

    @property
    def why_no_sdnr(self) -> str:
        return "samples too small" if self.too_small else "too few samples"

    @property
    def passes(self) -> bool:
        return not self.runs_fail and (self.sdnr is None or self.sdnr.passes)


def index_tests(result: AnyModel) -> Iterator[ResidualTest]:
    for term in INDEX_TERMS:
        is_fitted = not isinstance(result, Result) or result.fit.model.options.weight(term)
        if is_fitted and (index := result.index(term)).used.any():
            yield ResidualTest(term_name(term), int(index.used.sum()), index.rmse, index.sdnr, index.runs_p_value)


def composition_tests(result: AnyModel) -> Iterator[ResidualTest]:
    for group, name in COMPOSITION_NAMES.items():
        samples = result.lengths(group)
        if samples.rows and (not isinstance(result, Result) or result.fit.model.weight(samples.rows[0])):
            passing = samples.seeded_sdnr.share_passing if samples.seeded_sdnr else None
            yield ResidualTest(
                name, len(samples.rows), None, samples.sdnr, samples.runs_p_value, passing, samples.too_small
            )


def _listed(lead: str, sources: list[str]) -> str:
    return f"{lead}: {'; '.join(sources)}." if sources else ""


def _passed(tested: int, sources: int) -> str:
    if not tested:
        return "No source could be tested."
    if tested < sources:
        return f"{tested} of {sources} sources could be tested, and none fails."
    return "Every source passes."


def _runs_finding(tests: list[ResidualTest]) -> Finding:
    """A short series is no fault of the fit, so it is named, and is a concern only if most are that short."""
    failing = [f"{test.name}, p = {test.runs_p_value:.3f}" for test in tests if test.runs_fail]
    short = [test.name for test in tests if not test.runs_tested]
    tested = len(tests) - len(short)
    lead = _listed("Residuals run on one side for too long in", failing) or _passed(tested, len(tests))
    level: Level = "pass" if tested > len(short) and not failing else "concern"
    return Finding("Runs tests", level, f"{lead} {_listed('These have too few samples to test', short)}".strip())


def _spread_finding(tests: list[ResidualTest]) -> Finding:
    failing, marginal, untested = [], [], []
    for test in tests:
        if test.sdnr is None:
            untested.append(f"{test.name}, {test.why_no_sdnr}")
            continue
        if not test.sdnr.passes:
            failing.append(
                f"{test.name}, {'wider' if test.sdnr.value > 1 else 'narrower'} (SDNR {test.sdnr.value:.2f})"
            )
        elif test.seeds_passing is not None and test.seeds_passing < _CLEAR_SHARE:
            marginal.append(test.name)
        if test.too_small:
            untested.append(f"{test.name}, {test.too_small} of {test.samples} samples too small")
    tested = sum(test.sdnr is not None for test in tests)
    lead = _listed("The residuals' scatter is not what the model assumes for", failing) or _passed(tested, len(tests))
    doubts = []
    if marginal:
        doubts.append(_listed("These only just pass", marginal))
    if untested:
        doubts.append(_listed("These could not be tested", untested))
    level: Level = "pass" if tested and not failing and not doubts else "concern"
    return Finding("Residual spread", level, " ".join([lead, *doubts]))


def residual_tests(result: AnyModel) -> list[ResidualTest]:
    return [*index_tests(result), *composition_tests(result)]


def residual_findings(tests: list[ResidualTest]) -> list[Finding]:
    return [_runs_finding(tests), _spread_finding(tests)]
