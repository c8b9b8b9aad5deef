"""The numbers behind the figures, for the workbook."""

from collections.abc import Iterator

from app.review.page.results import Result
from app.ui.blocks import Cell, Number, Table
from app.ui.units import Units
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, LENGTHS_MM
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.removals import removals

_LENGTH_COLUMNS = [f"{length} mm" for length in LENGTHS_MM]


def _time_series(result: Result, units: Units) -> Table:
    fit, model = result.fit, result.fit.model
    taken = removals(fit)
    mmb = result.intervals.get("mmb_by_year")
    recruits = result.intervals.get("recruits_by_year")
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
    rows: list[list[Cell]] = []
    for position, year in enumerate(result.status.mmb_by_year):
        cells = [Number(series[position]) if position < len(series) else None for series in by_year.values()]
        rows.append([year, *cells])
    return Table("series", "Time series", "", ["Year", *by_year], rows)


def _february_numbers(result: Result) -> Table:
    rows: list[list[Cell]] = [
        [year, *map(Number, result.fit.february[position].ravel())]
        for position, year in enumerate(result.status.mmb_by_year)
    ]
    return Table("numbers", "February numbers (thousands)", "", ["Year", *COMPOSITION_CELLS], rows)


def _schedules(fit: Fit) -> Table:
    rows: list[list[Cell]] = [
        [curve.label, *map(Number, values)] for curve, values in zip(fit.model.curves, fit.curves, strict=True)
    ]
    rows += [
        [f"growth from {length} mm", *map(Number, shares)]
        for length, shares in zip(LENGTHS_MM, fit.growth, strict=True)
    ]
    return Table("schedules", "Schedules", "", ["Schedule", *_LENGTH_COLUMNS], rows)


def _index_fits(fit: Fit) -> Table:
    model = fit.model
    rows: list[list[Cell]] = [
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
    return Table(
        "index-fits", "Index fits", "", ["Term", "Series", "Year", "Observed", "CV", "Predicted", "Weight"], rows
    )


def _composition_fits(fit: Fit) -> Table:
    model = fit.model
    rows: list[list[Cell]] = [
        [row.source, row.year, Number(row.size * model.weight(row)), kind, *map(Number, shares)]
        for row, predicted in zip(model.compositions, fit.predicted_compositions, strict=True)
        for kind, shares in (("observed", row.observed), ("predicted", predicted))
    ]
    return Table(
        "composition-fits", "Composition fits", "", ["Source", "Year", "K", "Shares", *COMPOSITION_CELLS], rows
    )


def _tag_fits(fit: Fit) -> Table:
    model = fit.model
    rows: list[list[Cell]] = [
        [group.years, LENGTHS_MM[group.release], kind, *map(Number, shares)]
        for group, predicted in zip(model.tags, fit.predicted_tags, strict=True)
        for kind, shares in (("observed", group.observed), ("predicted", predicted))
    ]
    return Table("tag-fits", "Tag fits", "", ["Years", "Release (mm)", "Shares", *_LENGTH_COLUMNS], rows)


def series_tables(result: Result, units: Units) -> Iterator[Table]:
    yield _time_series(result, units)
    yield _february_numbers(result)
    yield _schedules(result.fit)
    yield _index_fits(result.fit)
    yield _composition_fits(result.fit)
    yield _tag_fits(result.fit)
