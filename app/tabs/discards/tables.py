"""Discard estimates, their workings, and the printed values beside them."""

from collections.abc import Mapping, Sequence

from app.review.findings.season import INPUT_NAMES
from app.tabs.discards.comparison import MODELS_OWN, Comparison
from app.ui.blocks import Cell, Number, Table, Text, sentence
from app.ui.units import Units
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.discards import observed, trawl
from nsrkc_core.discards.observed import BASES, METHODS, Basis, ObservedDiscards
from nsrkc_core.discards.overage import OverageOption
from nsrkc_core.discards.printed import PrintedValue, printed_values
from nsrkc_core.discards.unobserved import Estimate

_PRINTED_TABLES = {
    "4": "Discards by numbers",
    "5a": "Mortality by numbers",
    "5b": "Mortality by weight",
    "7": "Regression",
    "9": "Mortality without observers",
    "11": "Trawl method",
    "12": "Total catch",
}
_PRINTED_QUANTITIES = {
    "r_d": "discards per crab kept",
    "w_dis_lb": "mean weight (lb)",
    "r_squared": "R²",
    "discards_crab": "crab",
}
_PRINTED_METHODS = {"cpue_d": "Discard CPUE", "cpue_t": "Total CPUE", "cpue_rs": "Observed vessels' CPUE"}


def _flagged(cell: Number) -> Number:
    return cell._replace(tone="bad") if (cell.value or 0) < 0 else cell


def _verdict(exceeded: bool | None) -> Cell:
    if exceeded is None:
        return None
    return Text("Exceeded", "bad") if exceeded else Text("Under", "good")


def observed_mortality(rows: Sequence[ObservedDiscards], model: Mapping[int, float | None], units: Units) -> Table:
    cells: list[list[Cell]] = [
        [
            year,
            *(_flagged(units.pounds_cell(row.mortality_lb)) for row in rows if row.year == year),
            units.pounds_cell(model_lb),
        ]
        for year, model_lb in model.items()
    ]
    groups = [("", 1), *((f"By {basis}", len(METHODS)) for basis in BASES), ("", 1)]
    caption = "These are the discards that die. Model is the current fit's own estimate. A red value is impossible."
    return Table(
        "observed-discards",
        f"Discard mortality by all ten methods ({units.small_label})",
        caption,
        ["Year", *METHODS * 2, "Model"],
        cells,
        wide=True,
        groups=groups,
    )


def _scaled(value: float | None, scale: float) -> Number:
    return Number(None if value is None else value * scale, ".2f")


def workings(data: Dataset, rows: Sequence[ObservedDiscards], basis: Basis, units: Units) -> Table:
    weight_unit = "kg" if units.tonnes else "lb"
    per_lb = units.pounds(1000.0) if units.tonnes else 1.0  # turns lb into that unit
    unit = "crab" if basis == "numbers" else weight_unit
    cpue_scale = 1 if basis == "numbers" else per_lb
    cells: list[list[Cell]] = []
    for season in data.records("observer"):
        rates = observed.season_rates(season, basis)
        weights = (observed.mean_discard_weight(season), trawl.weight_from_sizes(data, season["year"]))
        totals = [row.discards for row in rows if (row.year, row.basis) == (season["year"], basis)]
        cpues = (rates.discard_cpue, rates.total_cpue, rates.sampled_cpue, rates.fleet_cpue, rates.unobserved_cpue)
        ratios = (rates.lnr2_ratio, rates.sub2_ratio, rates.discard_ratio)
        cells.append(
            [
                season["year"],
                *(_scaled(cpue, cpue_scale) for cpue in cpues),
                *(Number(ratio, ".2f") for ratio in ratios),
                *(_scaled(weight, per_lb) for weight in weights),
                *(
                    _flagged(Number(total, ",.0f") if basis == "numbers" else units.pounds_cell(total))
                    for total in totals
                ),
            ]
        )
    columns = [
        "Year",
        "Discard",
        "Total",
        "Observed vessels",
        "Fleet",
        "Other vessels",
        "LNR2",
        "Sub2",
        "Ratio",
        "Weighed",
        "From sizes",
        *METHODS,
    ]
    groups = [
        ("", 1),
        (f"CPUE ({unit} per pot lift)", 5),
        ("Discarded per kept", 3),
        (f"Mean {weight_unit}", 2),
        (f"Fleet discards ({'crab' if basis == 'numbers' else units.small_label})", len(METHODS)),
    ]
    caption = "These are all discards, dead or alive. Numbers become pounds by the mean weight of the crab weighed."
    return Table(
        f"workings-{basis}",
        f"Intermediate quantities, by {basis}",
        caption,
        columns,
        cells,
        wide=True,
        groups=groups,
        folded=True,
    )


def assumptions() -> Table:
    rows = [[method, text] for method, text in observed.ASSUMPTIONS.items()]
    return Table(
        "assumptions",
        "What each method assumes",
        "The methods by weight assume the same, of pounds in place of crab.",
        ["Method", "Assumption"],
        rows,
        wide=True,
        folded=True,
    )


def season_inputs(comparison: Comparison) -> Table:
    season = comparison.season

    def source(name: str) -> Cell:
        if name in comparison.weighed:
            return Text("Estimated: the catch in crab, at the model's weights", "concern")
        if name in season.missing:
            return Text("Missing", "concern")
        return Text("Typed", "concern") if name in season.typed else season.known[name].source

    rows: list[list[Cell]] = [
        [label, source(name), Number(comparison.value(name), ",.0f")] for name, label in INPUT_NAMES.items()
    ]
    title = f"Where the inputs for {season.year} come from"
    caption = "Effort and retained catch are the summer fishery's. Other catch is everything outside it."
    return Table("season-inputs", title, caption, ["Input", "Source", "Value"], rows, wide=True, folded=True)


def method_definitions() -> Table:
    rows = [
        ["Regression", "Predicts what observers would have seen from the fleet's retained CPUE."],
        ["Average", "Takes what observers saw per pot lift, or per crab kept, as its mean over their years."],
        ["Average lb", "Takes that method's discard mortality per pound kept as its mean over the observer years."],
        ["Trawl", "Passes the year's survey sizes through the fishery's selectivity and retention."],
        *([method, text] for method, text in observed.ASSUMPTIONS.items()),
    ]
    caption = (
        "The first word says how the missing observers are replaced, and the second how that is scaled to the fleet. "
        "For LNR2, Sub2 and Ratio, Average and Average lb come to the same."
    )
    return Table("methods", "What the methods' names mean", caption, ["Word", "Meaning"], rows, wide=True, folded=True)


def unobserved_mortality(comparison: Comparison, units: Units) -> Table:
    season, landed_lb = comparison.season, comparison.landed_lb
    abc_lb = season.value("abc_lb")
    estimates = list(comparison.estimates)
    if comparison.model_mortality_lb is not None:
        estimates.append(Estimate(MODELS_OWN, comparison.model_mortality_lb))
    rows: list[list[Cell]] = []
    for method, mortality_lb, cause in estimates:
        total_lb = None if landed_lb is None or mortality_lb is None else landed_lb + mortality_lb
        remark: Cell = None
        if cause and cause.is_impossible:
            remark = Text("Impossible", "bad")
        elif cause:
            remark = sentence(cause.words(season.year))
        elif total_lb is not None and abc_lb and comparison.discards_count and not comparison.weighed:
            remark = _verdict(total_lb > abc_lb)
        rows.append([method, _flagged(units.pounds_cell(mortality_lb)), units.pounds_cell(total_lb), remark])
    caption = "Total catch needs the catch outside the summer fishery."
    if landed_lb is not None:
        landed = f"{units.pounds_cell(landed_lb).text} {units.small_label}"
        caption = (
            f"Total catch is {'an estimated ' if comparison.weighed else ''}{landed} landed plus discard mortality."
        )
    title = f"Each method in numbers ({units.small_label})"
    columns = ["Method", "Mortality", "Total catch", "ABC"]
    return Table("unobserved-discards", title, caption, columns, rows, wide=True, folded=True)


def trawl_check(data: Dataset, handling: float, units: Units) -> Table:
    rows: list[list[Cell]] = []
    for season in data.records("observer"):
        if survey := trawl.trawl_discards(data, season["year"]):
            predicted = handling * survey.discarded_lb(season["fleet_retained_crab"])
            seen = observed.season_discards(season, "Ratio", "numbers", handling=handling).mortality_lb
            ratios = (survey.discard_ratio, observed.season_rates(season, "numbers").discard_ratio)
            rows.append(
                [
                    season["year"],
                    *(Number(ratio, ".2f") for ratio in ratios),
                    *map(units.pounds_cell, (predicted, seen)),
                    Number(observed.divide(predicted, seen), ".1f"),
                ]
            )
    groups = [("", 1), ("Discarded per kept", 2), (f"Mortality ({units.small_label})", 3)]
    caption = "These years had both a survey and observers. Observed is by the Ratio method, in numbers."
    return Table(
        "trawl-check",
        "The trawl method against observers",
        caption,
        ["Year", "Trawl", "Observed", "Trawl", "Observed", "Times"],
        rows,
        groups=groups,
    )


def overage(options: Sequence[OverageOption], year: int, units: Units) -> Table:
    rows: list[list[Cell]] = [
        [
            option.name,
            option.basis,
            *map(units.pounds_cell, (option.catch_lb, option.limit_lb)),
            Number(observed.divide(option.catch_lb, option.limit_lb), ".1%"),
            _verdict(option.exceeded),
        ]
        for option in options
    ]
    caption = (
        "Retained is the summer fishery plus all other catch. "
        "The retained part of the ABC follows from the preseason ratio."
    )
    columns = ["Option", "What is compared", "Catch", "Limit", "Used", "Verdict"]
    return Table("overage", f"Was the {year} limit exceeded? ({units.small_label})", caption, columns, rows, wide=True)


def _printed_row(value: PrintedValue, units: Units) -> list[Cell]:
    numbers = (value.published, value.recomputed)
    if value.quantity == "discard_mortality_lb":
        quantity, cells = units.small_label, [units.pounds_cell(number) for number in numbers]
    elif value.quantity == "total_catch_million_lb":
        quantity, cells = units.label, [units.cell(value.published, 2), units.cell(value.recomputed)]
    else:
        quantity = _PRINTED_QUANTITIES.get(value.quantity, value.quantity)
        cells = [Number(number, ",.0f" if value.quantity == "discards_crab" else ".4g") for number in numbers]
    note = None
    if value.erratum:
        note = Text(f"Erratum. {value.erratum}", "concern")
    elif value.published < 0 and value.table == "9":
        note = Text("Impossible: negative, though the arithmetic is right.", "bad")
    method = _PRINTED_METHODS.get(value.method, value.method)
    return [f"{value.table}: {_PRINTED_TABLES[value.table]}", value.year, method, quantity, *cells, note]


def printed(tables: Sequence[str], table_id: str, title: str, units: Units, folded: bool) -> Table:
    values = [value for table in tables for value in printed_values() if value.table == table]
    caption = (
        "January 2023 appendix against its own inputs; "
        f"{sum(bool(value.erratum) for value in values)} of {len(values)} cells are errata."
    )
    columns = ["Printed table", "Year", "Method", "Quantity", "Published", "Recomputed", "Note"]
    rows = [_printed_row(value, units) for value in values]
    return Table(table_id, title, caption, columns, rows, wide=True, folded=folded)
