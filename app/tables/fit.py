"""One fit's likelihood, estimates and series."""

from collections.abc import Iterator, Sequence

from app.blocks import Cell, Number, Table, Text
from app.fields import term_name
from app.results import Result
from app.units import Units
from nsrkc_core.estimation.fitting import bound_reached
from nsrkc_core.harvest.removals import removals
from nsrkc_core.inputs.schema import COMPOSITION_CELLS, LENGTHS_MM
from nsrkc_core.model.options import TERM_NAMES

QUANTITY_NAMES = {
    "ofl_length_independent": "OFL, length-independent",
    "ofl_length_dependent": "OFL, length-dependent",
    "mmb": "Projected MMB",
    "bmsy": "B_MSY",
    "ratio": "MMB / B_MSY",
}


def heading(result: Result) -> Text:
    return Text(result.label, colour=result.colour, short=result.short_label)


def terms_in_use(results: Sequence[Result]) -> list[str]:
    return [term for term in TERM_NAMES if any(result.fit.nll[term] for result in results)]


def likelihood(result: Result) -> Table:
    fit = result.fit
    rows: list[list[Cell]] = [
        [
            term_name(term),
            None if term == "FLOOR" else Number(fit.model.options.weight(term), "g"),
            Number(fit.nll[term], ",.2f"),
        ]
        for term in terms_in_use([result])
    ]
    rows.append(["Total", None, Number(fit.nll["total"], ",.2f")])
    return Table(
        "likelihood",
        "Negative log-likelihood",
        "Lower is a closer fit.",
        ["Component", "Weight", "−log L"],
        rows,
        strong=[len(rows) - 1],
    )


def derived(result: Result, units: Units) -> Table:
    status = result.status
    values = {"mmb": status.mmb, "bmsy": status.bmsy, **{f"ofl_{rule}": ofl for rule, ofl in status.ofl.items()}}
    rows: list[list[Cell]] = [
        [QUANTITY_NAMES[key], *map(units.cell, result.intervals.get(key, (value, None, None, None)))]
        for key, value in values.items()
    ]
    columns = ["Quantity", "Estimate", "SE", "2.5%", "97.5%"]
    return Table(
        "derived",
        f"Management quantities ({units.label})",
        "Delta-method errors, with lognormal intervals.",
        columns,
        rows,
    )


def parameter_state(result: Result, name: str) -> Text:
    parameter = result.fit.model.parameters[result.fit.model.positions[name]]
    if name in dict(result.scenario.moved):
        return Text("moved by hand", "concern")
    if parameter.role != "estimated":
        return Text(parameter.role, "concern")
    if result.fit.held:
        return Text("held")
    return (
        Text("on a bound", "concern")
        if bound_reached(result.fit.estimates[name], parameter.lower, parameter.upper)
        else Text("")
    )


def parameters(result: Result) -> Table:
    fit = result.fit
    rows: list[list[Cell]] = [
        [
            p.label,
            Number(fit.estimates[p.name]),
            Number(fit.standard_errors.get(p.name)),
            Number(p.lower, "g"),
            Number(p.upper, "g"),
            parameter_state(result, p.name),
        ]
        for p in fit.model.parameters
        if p.name in fit.estimates
    ]
    caption = (
        f"{fit.parameter_count} are free; the recruitment deviations sum to 0. "
        "Fix or move any of them in the side panel."
    )
    return Table(
        "parameters",
        "Parameter estimates",
        caption,
        ["Parameter", "Estimate", "SE", "Lower", "Upper", "Note"],
        rows,
        wide=True,
    )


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
