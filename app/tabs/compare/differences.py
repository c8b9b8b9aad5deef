"""What differs between models, and what each difference does."""

from collections.abc import Iterator, Sequence
from typing import Any

from app.review.findings.bridge import BridgeStep
from app.review.naming.differences import setting_changes
from app.review.page.results import Result
from app.review.wording.cells import heading
from app.ui.blocks import Cell, Number, Table, Text
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.dataset.differences import dataset_changes
from nsrkc_core.dataset.gmacs.wording import configuration_differences
from nsrkc_core.dataset.sharing import LENGTHS, pooled_sources, same_but_for_rounding, with_shells_pooled
from nsrkc_core.harvest.rule import OFL_RULES

MOST_CELLS_LISTED = 3000


def configuration_tables(results: Sequence[Result]) -> Iterator[Table]:
    """Against the baseline or, if that is not a GMACS model, the first that is."""
    configured = [(result, result.configuration) for result in results if result.configuration]
    if len(configured) < 2:
        return
    (base, first), rows = configured[0], list[list[Cell]]()
    for result, own in configured[1:]:
        settings = [c for c in setting_changes(base.scenario, result.scenario) if c.group != "configuration"]
        said = [[change.label, change.before, change.after] for change in settings]
        said += [[change.label, change.before, change.after] for change in configuration_differences(first, own)]
        said = said or [["No setting differs", "", ""]]
        rows += [[None if at else heading(result), *cells] for at, cells in enumerate(said)]
    columns: list[str | Text] = ["Model", "What differs", heading(base), "This model"]
    caption = "From each model's control and projection files. Differences in the data are listed further down."
    yield Table("configuration-differences", "GMACS configurations that differ", caption, columns, rows, wide=True)


def setting_differences(results: Sequence[Result]) -> Table:
    base = results[0]
    changes = [
        {
            change.label: change
            for change in setting_changes(base.scenario, other.scenario)
            if change.group != "configuration" or not (base.configuration and other.configuration)
        }
        for other in results[1:]
    ]
    every = {label: change for own in changes for label, change in own.items()}
    rows: list[list[Cell]] = [
        [
            change.label,
            change.before,
            *(Text(own[label].after, "concern") if label in own else "same" for own in changes),
        ]
        for label, change in every.items()
    ]
    caption = "Every setting in which a model differs from the baseline." if rows else "All settings are the same."
    if sum(bool(result.configuration) for result in results) > 1:
        caption = "Apart from the GMACS configurations above, " + (
            "these settings differ." if rows else "none differs."
        )
    return Table(
        "setting-differences", "Settings that differ", caption, ["Setting", *map(heading, results)], rows, wide=True
    )


def data_differences(results: Sequence[Result]) -> Table:
    def cell(value: Any) -> Cell:
        return "empty" if value is None else value if isinstance(value, str) else Number(value, ".10g")

    def rows() -> Iterator[list[Cell]]:
        for result in results[1:]:
            base, own = results[0].fit.model.data, result.fit.model.data
            if (pooled := pooled_sources(base) | pooled_sources(own)) and pooled_sources(base) != pooled_sources(own):
                shells = ("pooled" if pooled_sources(data) else "apart" for data in (base, own))
                yield [heading(result), LENGTHS, "all", "shell conditions", *shells]
                base, own = with_shells_pooled(base, pooled), with_shells_pooled(own, pooled)
                own = own.with_tables([base[LENGTHS]] * same_but_for_rounding(base[LENGTHS], own[LENGTHS]))
            for change in dataset_changes(base, own):
                yield [
                    heading(result),
                    change.table,
                    change.key,
                    change.column,
                    cell(change.before),
                    cell(change.after),
                ]

    found = list(rows())
    cut = f" The first {MOST_CELLS_LISTED:,} are listed." if len(found) > MOST_CELLS_LISTED else ""
    caption = (
        f"Cells or rows that differ from the baseline's data: {len(found):,}.{cut}"
        if found
        else "All data cells are the same."
    )
    columns = ["Model", "Table", "Row", "Column", "Baseline", "This model"]
    return Table("data-differences", "Data that differ", caption, columns, found[:MOST_CELLS_LISTED], wide=True)


def bridge_steps(steps: Sequence[BridgeStep], units: Units) -> Table:
    rows: list[list[Cell]] = [
        [
            step.label or "Baseline",
            *(
                units.cell(value)
                for value in (step.run.bmsy, step.run.mmb, *(step.run.ofl[rule] for rule in OFL_RULES))
            ),
            step.run.tier,
        ]
        if step.run.converged
        else [step.label or "Baseline", None, None, None, None, Text(f"Did not converge. {step.run.cause}", "bad")]
        for step in steps
    ]
    columns = ["After this step", "B_MSY", "MMB", *(f"{name} OFL" for name in RULE_NAMES.values()), "Tier"]
    return Table(
        "bridge-steps",
        f"Each step ({units.label})",
        "Data come first, then model settings, then harvest settings.",
        columns,
        rows,
        wide=True,
    )
