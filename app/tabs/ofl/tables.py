"""The OFL worksheet, and the limits and risks that follow from it."""

from collections.abc import Callable, Mapping

import numpy as np

from app.ui.blocks import Cell, Number, Table, Text
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.rule import OFL_RULES, OflRule
from nsrkc_core.harvest.tier4 import worksheet_in_words
from nsrkc_core.harvest.uncertainty import buffer_for_p_star, p_star
from nsrkc_core.published import published_rows
from nsrkc_core.units import Floats, crab_to_million_lb

_RULE_COLUMNS = ["", *RULE_NAMES.values()]
_KG_PER_TONNE = 1000


def _both(name: str, cell: Callable[[OflRule], Cell]) -> list[Cell]:
    return [name, *(cell(rule) for rule in OFL_RULES)]


def decision(status: Assessment, units: Units) -> Table:
    def f_range(rule: OflRule) -> str:
        rates = status.worksheets[rule].f_ofl
        return f"{rates[0]:.3f}" if np.ptp(rates) < 5e-4 else f"{rates.min():.3f} to {rates.max():.3f}"

    def matching(rule: OflRule) -> Cell:
        buffer = status.matching_buffer(rule)
        return "none, as even its OFL is less" if buffer is not None and buffer < 0 else Number(buffer, ".1%")

    rows = [
        _both("F_OFL (per year)", f_range),
        _both("Retained OFL", lambda rule: units.cell(status.worksheets[rule].retained.sum())),
        _both("Discard OFL", lambda rule: units.cell(status.worksheets[rule].discarded.sum())),
        _both("Total OFL", lambda rule: units.cell(status.ofl[rule])),
        _both("Buffer", lambda rule: Number(status.rule.buffer(rule), ".1%")),
        _both("ABC", lambda rule: units.cell(status.abc[rule])),
        _both("Buffer that gives the other rule's ABC", matching),
    ]
    caption = f"Tier {status.tier}: MMB is {units.text(status.mmb, 2)}, {status.ratio:.2f} of B_MSY."
    return Table("ofl", f"OFL and ABC for {status.year} ({units.label})", caption, _RULE_COLUMNS, rows, strong=[3, 5])


def _stock_rows(status: Assessment, units: Units) -> list[list[Cell]]:
    """The worksheet's first columns: a row for each length class, and then their total."""
    stock = status.stock
    by_shell = stock.february[-1]
    numbers = by_shell.sum(axis=0)
    biomass = crab_to_million_lb(numbers, stock.weights)
    retention = (by_shell * stock.retention).sum(axis=0) / np.maximum(numbers, 1e-300)
    weights = units.pounds(stock.weights) * _KG_PER_TONNE if units.tonnes else stock.weights
    rows: list[list[Cell]] = [
        [
            f"{length}-{length + 9}" if length < LENGTHS_MM[-1] else f"{length}+",
            Number(numbers[row], ",.0f"),
            Number(weights[row], ".2f"),
            units.cell(biomass[row]),
            *(Number(values[row], ".2f") for values in (stock.selectivity, retention, stock.mortality)),
        ]
        for row, length in enumerate(LENGTHS_MM)
    ]
    rows.append(["Total", Number(numbers.sum(), ",.0f"), None, units.cell(biomass.sum()), None, None, None])
    return rows


def worksheet(status: Assessment, units: Units) -> Table:
    *rows, total = _stock_rows(status, units)
    for sheet in status.worksheets.values():
        for row, cells in enumerate(rows):
            amounts = (sheet.retained[row], sheet.discarded[row], sheet.retained[row] + sheet.discarded[row])
            cells += [Number(sheet.f_ofl[row], ".2f"), Number(sheet.fraction_caught[row], ".3f")]
            cells += map(units.cell, amounts)
        total += [None, None, *map(units.cell, (sheet.retained.sum(), sheet.discarded.sum(), sheet.total))]
    weight = "Weight (kg)" if units.tonnes else "Weight (lb)"
    stock_columns = ["Length (mm)", "N (1000s)", weight, "Biomass", "Select.", "Retent.", "M"]
    columns = [*stock_columns, *["F_OFL", "Fraction caught", "Retained", "Discard", "Total"] * 2]
    groups = [(f"Stock on 1 February {status.year}", 7), *((f"{name} OFL", 5) for name in RULE_NAMES.values())]
    title = f"Worksheet by length ({units.label})"
    caption = f"{worksheet_in_words(status.ofl_formula)} Discards are after handling mortality."
    return Table("worksheet", title, caption, columns, [*rows, total], wide=True, groups=groups, strong=[len(rows)])


def maturity_cutoffs(status: Assessment, units: Units) -> Table:
    rows: list[list[Cell]] = []
    strong = []
    for printed in published_rows("maturity_cutoff"):
        reassessed = status.under(maturity_mm=int(printed["cutoff_mm"]))
        if reassessed.rule.maturity_mm == status.rule.maturity_mm:
            strong.append(len(rows))
        rows.append(
            [
                f"{reassessed.rule.maturity_mm} mm",
                units.cell(reassessed.bmsy, 2),
                units.cell(reassessed.mmb, 2),
                Number(reassessed.ratio, ".2f"),
                reassessed.tier,
                Number(reassessed.f_ofl),
                *(units.cell(reassessed.ofl[rule]) for rule in OFL_RULES),
                units.cell(printed["bmsy_million_lb"], 2),
                units.cell(printed["mmb_million_lb"], 2),
                printed["tier"],
                Number(printed["f_ofl"], ".2f"),
            ]
        )
    columns = [
        "Mature from",
        "B_MSY",
        "MMB",
        "Ratio",
        "Tier",
        "F_OFL",
        "OFL indep.",
        "OFL dep.",
        "B_MSY",
        "MMB",
        "Tier",
        "F_OFL",
    ]
    caption = (
        "Size at maturity moves the OFL only by moving the tier. Erratum: "
        "the published B_MSY at 94 mm is printed as 4.88; its own ratio shows 4.48."
    )
    groups = [("", 1), ("This fit", 7), ("Published, September 2021", 4)]
    title = f"Size at maturity ({units.label})"
    return Table("maturity", title, caption, columns, rows, wide=True, groups=groups, strong=strong)


def risk(status: Assessment, sources: Mapping[str, Mapping[str, Floats]], wanted: float, units: Units) -> Table:
    def risk_of(draws: Floats, abc: float) -> Cell:
        probability = p_star(draws, abc)
        return Number(probability) if probability >= 0.001 or not abc else Text("under 0.001")

    rows: list[list[Cell]] = []
    any_capped = False
    for source, quantities in sources.items():
        for rule in OFL_RULES:
            draws = quantities[f"ofl_{rule}"]
            ofl = status.ofl[rule]
            buffer = buffer_for_p_star(draws, ofl, wanted)
            capped = buffer == 0 and p_star(draws, ofl) < wanted
            any_capped |= capped
            rows.append(
                [
                    RULE_NAMES[rule],
                    source,
                    Number(status.rule.buffer(rule), ".0%"),
                    risk_of(draws, status.abc[rule]),
                    Text("0% (capped)", "concern") if capped else Number(buffer, ".1%"),
                    units.cell(None if buffer is None else (1 - buffer) * ofl),
                    *(risk_of(draws, (1 - other) * ofl) for other in (0.1, 0.2, 0.3)),
                ]
            )
    columns = ["Rule", "From", "Buffer", "P*", "Buffer", f"ABC ({units.label})", "10%", "20%", "30%"]
    groups = [("", 2), ("As set", 2), (f"For P* = {wanted:g}", 2), ("P* at other buffers", 3)]
    caption = (
        "P* is the chance that the true OFL is below the ABC. "
        "It counts only this model's estimation error, so it understates the risk."
    )
    if any_capped:
        caption += " Capped: the wanted P* would put the ABC above the OFL, so it is held at the OFL."
    return Table("p-star", "P* and the buffer", caption, columns, rows, wide=True, groups=groups)
