"""The tests of a fit's residuals, source by source."""

from collections.abc import Iterator
from typing import NamedTuple

from app.review.findings.finding import ReviewFinding
from app.review.page.results import AnyModel, Result
from app.ui.names import COMPOSITION_NAMES, term_name
from nsrkc_core.dataset.gmacs.wording import in_a_sentence
from nsrkc_core.diagnostics.residuals import INDEX_TERMS
from nsrkc_core.diagnostics.statistics import FEWEST_FOR_RUNS, SIGNIFICANCE, Sdnr
from nsrkc_core.errors import with_and
from nsrkc_core.model.options import TERM_NAMES

_CLEAR_SHARE = 0.8  # of seeds, below which a pass is called marginal


class ResidualTest(NamedTuple):
    """`name` is for a table, and `source` is for a sentence.

    Only compositions have `seeds_passing`, a share, and samples `too_small` for a one-step-ahead residual.
    """

    name: str
    source: str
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
            source = in_a_sentence(TERM_NAMES[term])
            yield ResidualTest(
                term_name(term), source, int(index.used.sum()), index.rmse, index.sdnr, index.runs_p_value
            )


def composition_tests(result: AnyModel) -> Iterator[ResidualTest]:
    for group, name in COMPOSITION_NAMES.items():
        samples = result.lengths(group)
        if samples.rows and (not isinstance(result, Result) or result.fit.model.weight(samples.rows[0])):
            passing = samples.seeded_sdnr.share_passing if samples.seeded_sdnr else None
            source = f"lengths in the {in_a_sentence(name)}"
            yield ResidualTest(
                name, source, len(samples.rows), None, samples.sdnr, samples.runs_p_value, passing, samples.too_small
            )


def _listed(lead: str, sources: list[str]) -> str:
    return f"{lead}: {'; '.join(sources)}." if sources else ""


def _passed(tested: int, sources: int) -> str:
    if not tested:
        return "No source could be tested."
    if tested < sources:
        return f"{tested} of {sources} sources could be tested, and none fails."
    return "Every source passes."


def _runs_finding(tests: list[ResidualTest]) -> ReviewFinding:
    """A short series is no fault of the fit, so it is named, and is a note only if most are that short."""
    check = "Runs tests"
    failing = [test for test in tests if test.runs_fail]
    short = [test.source for test in tests if not test.runs_tested]
    tested = len(tests) - len(short)
    untested = _listed("These have too few samples to test", short)
    if not failing:
        message = f"{_passed(tested, len(tests))} {untested}".strip()
        return ReviewFinding(check, "pass" if tested > len(short) else "note", message)
    lead = "The model is too high or too low for years at a time in"
    with_p_values = _listed(lead, [f"{test.source} (p = {test.runs_p_value:.3f})" for test in failing])
    for_the_record = f"{lead} its fit to {with_and(test.source for test in failing)}."
    return ReviewFinding(check, "concern", f"{with_p_values} {untested}".strip(), for_the_record)


def _spread_for_the_record(ratios: dict[str, float]) -> str:
    sentences = []
    if wider := [source for source, ratio in ratios.items() if ratio > 1]:
        sentences.append(f"The scatter of {with_and(wider)} about the fit is wider than the model assumes.")
    if narrower := [source for source, ratio in ratios.items() if ratio < 1]:
        sentences.append(f"The scatter of {with_and(narrower)} about the fit is narrower than the model assumes.")
    return " ".join(sentences)


def _spread_finding(tests: list[ResidualTest]) -> ReviewFinding:
    """A source that only just passes, or cannot be tested, shows no misfit. So it makes a note, and no concern."""
    check = "Residual spread"
    failing: dict[str, float] = {}
    marginal, untested = [], []
    for test in tests:
        if test.sdnr is None:
            untested.append(f"{test.source}, {test.why_no_sdnr}")
            continue
        if not test.sdnr.passes:
            failing[test.source] = test.sdnr.value
        elif test.seeds_passing is not None and test.seeds_passing < _CLEAR_SHARE:
            marginal.append(test.source)
        if test.too_small:
            untested.append(f"{test.source}, {test.too_small} of {test.samples} samples too small")
    doubts = []
    if marginal:
        doubts.append(_listed("These only just pass", marginal))
    if untested:
        doubts.append(_listed("These could not be tested", untested))
    if failing:
        sizes = [f"{source}, {ratio:.2f} times as wide" for source, ratio in failing.items()]
        lead = _listed("The residuals' scatter is not what the model assumes for", sizes)
        return ReviewFinding(check, "concern", " ".join([lead, *doubts]), _spread_for_the_record(failing))
    tested = sum(test.sdnr is not None for test in tests)
    message = " ".join([_passed(tested, len(tests)), *doubts])
    return ReviewFinding(check, "pass" if tested and not doubts else "note", message)


def residual_tests(result: AnyModel) -> list[ResidualTest]:
    return [*index_tests(result), *composition_tests(result)]


def residual_findings(tests: list[ResidualTest]) -> list[ReviewFinding]:
    return [_runs_finding(tests), _spread_finding(tests)]
