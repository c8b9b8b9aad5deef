"""One fit's checklist, likelihood and estimates."""

from collections.abc import Sequence
from dataclasses import replace

from app.review.findings.verdict import Verdict
from app.review.page.results import Result
from app.review.wording.cells import parameter_state, terms_in_use
from app.review.wording.findings import finding_rows
from app.tabs.overview.published_parameters import published_cells, published_model, published_source
from app.ui.blocks import Cell, Number, Table, Text, sentence
from app.ui.names import QUANTITY_NAMES, term_name
from app.ui.units import Units
from nsrkc_core.harvest.uncertainty import Interval
from nsrkc_core.model.options import WEIGHTED_TERMS
from nsrkc_core.model.parameters import Parameter

_GRADES = {
    "plausible": Text("✓ Pass", "good"),
    "doubtful": Text("! Doubtful", "concern"),
    "implausible": Text("✕ Implausible", "bad"),
    None: Text("Not checked"),
}


def checklist(verdict: Verdict, remarks: Sequence[str]) -> Table:
    rows = finding_rows(verdict.in_order)
    rows += [["Remark", None, remark] for remark in remarks]
    caption = (
        "The dashboard's badge shows this same list. A concern is something to look at, not a rejection. "
        "A note shows no effect on the advice, and is not counted."
    )
    return Table("checklist", "Review checklist", caption, ["Check", "Result", "Reason"], rows, wide=True)


def plausibility(result: Result) -> Table:
    rows: list[list[Cell]] = []
    for outcome in result.plausibility.outcomes:
        check, measure = outcome
        value = measure.shown if outcome.grade else sentence(measure.finding)
        rows.append([check.name, _GRADES[outcome.grade], check.measured, value, f"{check.limit}: {check.grade}"])
    return Table(
        "plausibility",
        "Would a biologist believe this stock?",
        "The limits are this dashboard's own. Doubtful is milder than implausible, and neither stops a decision.",
        ["Check", "Result", "What is measured", "This fit", "Limit"],
        rows,
        wide=True,
    )


def likelihood(result: Result) -> Table:
    fit = result.fit
    rows: list[list[Cell]] = [
        [
            term_name(term),
            None if term not in WEIGHTED_TERMS else Number(fit.model.options.weight(term), "g"),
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
    intervals = result.intervals | result.ofl_intervals
    rows: list[list[Cell]] = []
    for key, value in values.items():
        interval = intervals.get(key, Interval(value, None, None, None))
        sd_of_draws = float(result.draws[key].std()) if key in result.ofl_intervals else None
        amounts = (interval.estimate, interval.standard_error, sd_of_draws, interval.low, interval.high)
        rows.append([QUANTITY_NAMES[key], *map(units.cell, amounts)])
    columns = ["Quantity", "Estimate", "SE", "SD of draws", "2.5%", "97.5%"]
    return Table(
        "derived",
        f"Management quantities ({units.label})",
        "Quote these 95% intervals, as the minutes do. The SE is worked out as in GMACS, and misses the bend in the "
        "control rule at B_MSY. The OFL's draws allow for that bend, so its interval comes from them.",
        columns,
        rows,
    )


def _in_natural_units(parameter: Parameter, estimate: float) -> str:
    """With the side panel's label for it, where that is another."""
    quantity = parameter.quantity
    value = quantity.in_words(estimate, 4)
    return value if quantity.label == parameter.label else f"{quantity.label}: {value}"


def parameters(result: Result) -> Table:
    fit = result.fit
    printed_as = published_model(fit.model)
    printed = published_cells(printed_as) if printed_as else {}
    unprinted: list[Cell] = [Number(None), Number(None), ""] if printed else []
    rows: list[list[Cell]] = [
        [
            parameter.label,
            Number(fit.estimates[parameter.name]),
            Number(fit.standard_errors.get(parameter.name)),
            Number(parameter.lower, "z.4g"),
            Number(parameter.upper, "z.4g"),
            parameter_state(result, parameter.name),
            _in_natural_units(parameter, fit.estimates[parameter.name]),
            *printed.get(parameter.name, unprinted),
        ]
        for parameter in fit.model.parameters
        if parameter.name in fit.estimates
    ]
    caption = (
        f"{fit.parameter_count} parameters are estimated. "
        f"Fix or move any of them in the side panel. {published_source(printed_as)}"
    )
    columns = ["Parameter", "Estimate", "SE", "Lower", "Upper", "Note", "In natural units"]
    table = Table("parameters", "Parameter estimates", caption, columns, rows, wide=True)
    if not printed:
        return table
    groups = [("", 1), ("This fit", 6), (f"Published, Model {printed_as}", 3)]
    return replace(table, columns=[*columns, "Estimate", "SE", "Erratum"], groups=groups)
