"""The tests of a fit's residuals, source by source."""

from collections.abc import Iterator
from typing import NamedTuple

from app.ui.blocks import Cell, Number
from app.ui.names import COMPOSITION_NAMES, term_name
from nsrkc_core.diagnostics.residuals import INDEX_TERMS, composition_residuals, index_residuals
from nsrkc_core.diagnostics.statistics import SIGNIFICANCE, Sdnr
from nsrkc_core.estimation.result import Fit


class ResidualTest(NamedTuple):
    name: str
    samples: int
    rmse: float | None
    sdnr: Sdnr | None
    runs_p_value: float | None

    @property
    def runs_fail(self) -> bool:
        return self.runs_p_value is not None and self.runs_p_value < SIGNIFICANCE

    def cells(self) -> list[Cell]:
        sdnr = self.sdnr
        return [
            Number(self.samples, "d"),
            Number(sdnr.value if sdnr else None, ".2f", "concern" if sdnr and not sdnr.passes else ""),
            f"{sdnr.low:.2f} to {sdnr.high:.2f}" if sdnr else None,
            Number(self.runs_p_value, ".3f", "concern" if self.runs_fail else ""),
        ]


def index_tests(fit: Fit) -> Iterator[ResidualTest]:
    for term in INDEX_TERMS:
        index = index_residuals(fit, term)
        if fit.model.options.weight(term) and index.used.any():
            yield ResidualTest(term_name(term), int(index.used.sum()), index.rmse, index.sdnr, index.runs_p_value)


def composition_tests(fit: Fit) -> Iterator[ResidualTest]:
    for group, name in COMPOSITION_NAMES.items():
        samples = composition_residuals(fit, group)
        if samples.rows and fit.model.weight(samples.rows[0]):
            yield ResidualTest(name, len(samples.rows), None, samples.sdnr, samples.runs_p_value)
