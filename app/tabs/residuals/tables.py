"""Residual tests and the composition weights."""

from collections.abc import Sequence

from app.review.cells import heading
from app.review.residual_tests import composition_tests, index_tests
from app.review.results import Result
from app.ui.blocks import Cell, Number, Table
from app.ui.names import term_name
from nsrkc_core.diagnostics.weighting import weight_multipliers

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
