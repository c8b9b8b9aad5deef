"""What differs between models, and what each difference does."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from app.review.findings.bridge import BridgeStep
from app.review.naming.differences import model_changes
from app.review.page.results import Result, Unlisted
from app.review.wording.cells import heading
from app.ui.blocks import Cell, Number, Table, Text
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.changes.record import Fact, ModelChange
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.differences import dataset_changes
from nsrkc_core.dataset.sharing import LENGTHS, pooled_sources, same_but_for_rounding, with_shells_pooled
from nsrkc_core.diagnostics.runs import Run
from nsrkc_core.harvest.rule import OFL_RULES

MOST_CELLS_LISTED = 3000
_NONE_DIFFERS = ["No setting differs", "", ""]


def _settings_that_differ(base: Result, other: Result) -> list[ModelChange]:
    """The data have a table of their own."""
    changes = model_changes(base.definition, other.definition)
    return [change for change in changes if change.subject.home not in ("data", "left_out")]


def configuration_tables(results: Sequence[Result]) -> Iterator[Table]:
    """Against the baseline or, if that is not a GMACS model, the first that is."""
    configured = [result for result in results if result.configuration]
    if len(configured) < 2:
        return
    base, *others = configured
    rows: list[list[Cell]] = []
    for result in others:
        changes = _settings_that_differ(base, result)
        cells = [[change.label, change.before.words, change.after.words] for change in changes] or [_NONE_DIFFERS]
        rows.append([heading(result), *cells[0]])
        for later in cells[1:]:
            rows.append([None, *later])
    columns: list[str | Text] = ["Model", "What differs", heading(base), "This model"]
    caption = "From each model's control and projection files. Differences in the data are listed further down."
    yield Table("configuration-differences", "GMACS configurations that differ", caption, columns, rows, wide=True)


def setting_differences(results: Sequence[Result]) -> Table:
    base, *others = results
    baseline_facts: dict[Hashable, Fact] = {}
    facts_by_model: list[dict[Hashable, Fact]] = []
    for other in others:
        facts_by_model.append({})
        for before, after in _settings_that_differ(base, other):
            is_in_table_above = after.subject.home == "configuration" and base.configuration and other.configuration
            if not is_in_table_above:
                baseline_facts[after.key] = before
                facts_by_model[-1][after.key] = after
    rows: list[list[Cell]] = []
    for key, fact in baseline_facts.items():
        cells: list[Cell] = [Text(facts[key].words, "concern") if key in facts else "same" for facts in facts_by_model]
        rows.append([fact.label, fact.words, *cells])
    if sum(1 for result in results if result.configuration) > 1:
        caption = f"Apart from the GMACS configurations above, {'these settings differ' if rows else 'none differs'}."
    else:
        caption = "Every setting in which a model differs from the baseline." if rows else "All settings are the same."
    columns: list[str | Text] = ["Setting", *map(heading, results)]
    return Table("setting-differences", "Settings that differ", caption, columns, rows, wide=True)


def _data_cell(value: Any) -> Cell:
    if value is None:
        return "empty"
    return value if isinstance(value, str) else Number(value, ".10g")


def _data_rows(base: Dataset, other: Dataset) -> Iterator[list[Cell]]:
    """Lengths are compared like for like where only one of the two has its shell conditions pooled."""
    if pooled_sources(base) != pooled_sources(other):
        shells = ["pooled" if pooled_sources(data) else "apart" for data in (base, other)]
        yield [LENGTHS, "all", "shell conditions", *shells]
        pooled = pooled_sources(base) | pooled_sources(other)
        base, other = with_shells_pooled(base, pooled), with_shells_pooled(other, pooled)
        if same_but_for_rounding(base[LENGTHS], other[LENGTHS]):
            other = other.with_tables([base[LENGTHS]])
    for change in dataset_changes(base, other):
        yield [change.table, change.key, change.column, _data_cell(change.before), _data_cell(change.after)]


def data_differences(results: Sequence[Result]) -> Table:
    base, *others = results
    rows = [
        [heading(other), *cells] for other in others for cells in _data_rows(base.fit.model.data, other.fit.model.data)
    ]
    caption = (
        f"Cells or rows that differ from the baseline's data: {len(rows):,}."
        if rows
        else "The models in the list all have the same data."
    )
    if len(rows) > MOST_CELLS_LISTED:
        caption += f" The first {MOST_CELLS_LISTED:,} are listed."
    columns = ["Model", "Table", "Row", "Column", "Baseline", "This model"]
    return Table("data-differences", "Data that differ", caption, columns, rows[:MOST_CELLS_LISTED], wide=True)


def _step_cells(run: Run, units: Units) -> list[Cell]:
    if not run.converged:
        return [None, None, None, None, Text(f"Did not converge. {run.cause}", "bad")]
    amounts = [run.bmsy, run.mmb, *(run.ofl[rule] for rule in OFL_RULES)]
    return [*map(units.cell, amounts), run.tier]


def bridge_steps(steps: Sequence[BridgeStep], start: Result, units: Units) -> Table:
    first = f"As decided for {start.status.year}" if start.identity is Unlisted.LAST_DECISION else "Baseline"
    rows = [[step.label or first, *_step_cells(step.run, units)] for step in steps]
    columns = ["After this step", "B_MSY", "MMB", *(f"{name} OFL" for name in RULE_NAMES.values()), "Tier"]
    return Table(
        "bridge-steps",
        f"Each step ({units.label})",
        "Data come first, then model settings, then harvest settings.",
        columns,
        rows,
        wide=True,
    )
