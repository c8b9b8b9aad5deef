"""Residual tests and the composition weights."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app.blocks import Cell, Number, Table
from app.fields import COMPOSITION_NAMES, term_name
from app.results import Result
from app.tables.fit import heading
from nsrkc_core.diagnostics.residuals import INDEX_TERMS, composition_residuals, index_residuals
from nsrkc_core.diagnostics.statistics import SIGNIFICANCE, Sdnr
from nsrkc_core.diagnostics.weighting import weight_multipliers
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


_TEST_COLUMNS = ("Samples", "SDNR", "SDNR expected (95%)", "Runs test p")


def index_table(results: Sequence[Result]) -> Table:
    rows: list[list[Cell]] = [
        [test.name, heading(r), Number(test.rmse), *test.cells()] for r in results for test in index_tests(r.fit)
    ]
    rows.sort(key=lambda row: str(row[0]), reverse=True)
    caption = "RMSE is of log residuals. Amber marks an SDNR outside its range, or too few runs (p under 0.05)."
    return Table(
        "index-tests", "Index residual tests", caption, ["Index", "Model", "RMSE", *_TEST_COLUMNS], rows, wide=True
    )


def composition_table(result: Result) -> Table:
    rows: list[list[Cell]] = [[test.name, *test.cells()] for test in composition_tests(result.fit)]
    caption = "SDNR is of the one-step-ahead residuals (seeded); the runs test is on mean length."
    return Table(
        "composition-tests", "Composition residual tests", caption, ["Composition", *_TEST_COLUMNS], rows, wide=True
    )


def multipliers(result: Result) -> Table:
    francis, mcallister = (
        weight_multipliers(result.fit, "francis"),
        weight_multipliers(result.fit, "mcallister_ianelli"),
    )
    rows: list[list[Cell]] = [
        [
            term_name(term),
            Number(result.fit.model.options.weight(term), "g"),
            Number(francis.get(term), ".2f"),
            Number(value, ".2f"),
        ]
        for term, value in mcallister.items()
    ]
    caption = "Above 1, the data fit better than their weight assumes. Francis's is unsteady with few years."
    columns = ["Component", "Weight now", "Francis multiplier", "McAllister-Ianelli multiplier"]
    return Table("multipliers", "Weighting multipliers", caption, columns, rows, wide=True)
