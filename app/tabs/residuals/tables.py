"""Residual tests and the composition weights."""

from collections import defaultdict
from collections.abc import Sequence

from app.review.findings.residual_tests import ResidualTest, composition_tests, index_tests
from app.review.page.results import AnyModel, Result
from app.review.wording.cells import heading
from app.ui.blocks import Cell, Number, Table, Text
from app.ui.names import term_name
from nsrkc_core.diagnostics.statistics import SEEDS
from nsrkc_core.diagnostics.weighting import weight_multipliers

_SDNR_COLUMNS = ("Spread", "Expected spread (95%)")
_SPREAD = "A spread of 1 means that the residuals scatter as widely as the model assumes."


def _sdnr_cells(test: ResidualTest) -> list[Cell]:
    if not (sdnr := test.sdnr):
        return [Text("not tested"), None]
    return [Number(sdnr.value, ".2f", "" if sdnr.passes else "concern"), f"{sdnr.low:.2f} to {sdnr.high:.2f}"]


def _runs_cell(test: ResidualTest) -> Cell:
    if not test.runs_tested:
        return Text("too few samples")
    return Number(test.runs_p_value, ".3f", "concern" if test.runs_fail else "")


def index_table(results: Sequence[AnyModel]) -> Table:
    rows_by_index: dict[str, list[list[Cell]]] = defaultdict(list)
    for result in results:
        for test in index_tests(result):
            cells = [Number(test.rmse), Number(test.samples, "d"), *_sdnr_cells(test), _runs_cell(test)]
            rows_by_index[test.name].append([test.name, heading(result), *cells])
    rows = [row for name in sorted(rows_by_index, reverse=True) for row in rows_by_index[name]]
    caption = (
        f"{_SPREAD} Amber marks a spread outside its range, or residuals that stay on one side for too long (p under "
        "0.05). The typical residual is the root mean square, on the log scale."
    )
    columns = ["Index", "Model", "Typical residual", "Samples", *_SDNR_COLUMNS, "Runs test p"]
    return Table("index-tests", "Index residual tests", caption, columns, rows, wide=True)


def composition_table(result: AnyModel) -> Table:
    rows: list[list[Cell]] = [
        [
            test.name,
            Number(test.samples, "d"),
            Number(test.too_small, "d", "concern" if test.too_small else ""),
            *_sdnr_cells(test),
            Number(test.seeds_passing, ".0%"),
            _runs_cell(test),
        ]
        for test in composition_tests(result)
    ]
    caption = (
        f"{_SPREAD} One-step-ahead residuals are partly random, so the test is repeated {SEEDS} times, and the spread "
        "is the median. Samples that are too small are left out. The runs test is on mean length."
    )
    columns = ["Composition", "Samples", "Too small", *_SDNR_COLUMNS, "Repeats that pass", "Runs test p"]
    return Table("composition-tests", "Composition residual tests", caption, columns, rows, wide=True)


def multipliers(result: Result) -> Table:
    francis = weight_multipliers(result.fit, "francis")
    mcallister = weight_multipliers(result.fit, "mcallister_ianelli")
    rows: list[list[Cell]] = [
        [
            term_name(term),
            Number(result.fit.model.options.weight(term), "g"),
            Number(francis.get(term), ".2f"),
            Number(value, ".2f"),
        ]
        for term, value in mcallister.items()
    ]
    caption = "Above 1, the data fit better than their weight assumes. Francis's method needs many years."
    columns = ["Component", "Weight now", "Francis multiplier", "McAllister-Ianelli multiplier"]
    return Table("multipliers", "Weighting multipliers", caption, columns, rows, wide=True)
