"""The numbers behind the figures, for the workbook."""

from collections.abc import Iterator

from app.review.page.results import Result
from app.ui.blocks import Cell, Number, Table
from app.ui.units import Units
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, LENGTHS_MM
from nsrkc_core.harvest.removals import removals


def series_tables(result: Result, units: Units) -> Iterator[Table]:
    """The numbers behind the figures, for the workbook."""
    fit, model, taken = result.fit, result.fit.model, removals(result.fit)
    mmb, recruits = result.intervals.get("mmb_by_year"), result.intervals.get("recruits_by_year")
    by_year = {
        f"MMB ({units.label})": [units.biomass(value) for value in result.status.mmb_by_year.values()],
        f"MMB SE ({units.label})": units.biomass(mmb.standard_error) if mmb else [],
        "Total (thousand crab)": fit.february.sum(axis=(1, 2)),
        "Legal (thousand crab)": fit.february.sum(axis=1) @ model.legal,
        "Recruits (thousand crab)": fit.recruits,
        "Recruits SE": recruits.standard_error if recruits else [],
        f"Retained ({units.label})": units.biomass(taken.summer_retained + taken.winter_retained),
        f"Discard mortality ({units.label})": units.biomass(
            taken.summer_discard_mortality + taken.winter_discard_mortality
        ),
        "Harvest rate": taken.harvest_rate,
        "Realised F": taken.realised_f,
    }
    years = list(enumerate(result.status.mmb_by_year))
    rows: list[list[Cell]] = [
        [year, *(Number(own[y]) if y < len(own) else None for own in by_year.values())] for y, year in years
    ]
    yield Table("series", "Time series", "", ["Year", *by_year], rows)
    rows = [[year, *map(Number, fit.february[y].ravel())] for y, year in years]
    yield Table("numbers", "February numbers (thousands)", "", ["Year", *COMPOSITION_CELLS], rows)
    rows = [[curve.label, *map(Number, values)] for curve, values in zip(model.curves, fit.curves, strict=True)]
    rows += [
        [f"growth from {length} mm", *map(Number, shares)]
        for length, shares in zip(LENGTHS_MM, fit.growth, strict=True)
    ]
    yield Table("schedules", "Schedules", "", ["Schedule", *(f"{length} mm" for length in LENGTHS_MM)], rows)
    rows = [
        [
            index.term,
            index.series,
            index.year,
            Number(index.observed),
            Number(index.cv),
            Number(predicted),
            Number(model.weight(index)),
        ]
        for index, predicted in zip(model.indices, fit.predicted_indices, strict=True)
    ]
    yield Table(
        "index-fits", "Index fits", "", ["Term", "Series", "Year", "Observed", "CV", "Predicted", "Weight"], rows
    )
    rows = [
        [row.source, row.year, Number(row.size * model.weight(row)), kind, *map(Number, shares)]
        for row, predicted in zip(model.compositions, fit.predicted_compositions, strict=True)
        for kind, shares in (("observed", row.observed), ("predicted", predicted))
    ]
    yield Table("composition-fits", "Composition fits", "", ["Source", "Year", "K", "Shares", *COMPOSITION_CELLS], rows)
    rows = [
        [group.years, LENGTHS_MM[group.release], kind, *map(Number, shares)]
        for group, predicted in zip(model.tags, fit.predicted_tags, strict=True)
        for kind, shares in (("observed", group.observed), ("predicted", predicted))
    ]
    yield Table(
        "tag-fits",
        "Tag fits",
        "",
        ["Years", "Release (mm)", "Shares", *(f"{length} mm" for length in LENGTHS_MM)],
        rows,
    )
