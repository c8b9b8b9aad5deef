"""The closed loop's figure and tables."""

from app.charts import theme
from app.charts.theme import amounts_axis, axis, figure, line
from app.review.page.page import Page
from app.review.wording.projection import supposing
from app.ui.blocks import Cell, Chart, Number, Table, Text
from app.ui.markup import subscripted
from app.ui.names import RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.harvest.rule import OFL_RULES
from nsrkc_core.projection.closed_loop import Study
from nsrkc_core.projection.performance import Measure, Performance

RISKS = {
    "overfishing": "Years over the true independent OFL (%)",
    "overfished": "Years overfished (%)",
    "final_ratio": "Final MMB (% of the true B_MSY)",
}
_CAUSE_FOR_CONCERN = 0.25
_CASE_COLOURS = [theme.SERIES_COLOURS[number] for number in (0, 1, 4, 2, 3)]


def cases_by_rule(study: Study, units: Units) -> Table:
    def years(performance: Performance, measure: str, in_brackets: str) -> Cell:
        share = performance.measures[measure].value or 0
        other = performance.measures[in_brackets].value or 0
        return Text(f"{share:.0%} ({other:.0%})", "concern" if share >= _CAUSE_FOR_CONCERN else "")

    def cells(performance: Performance) -> list[Cell]:
        overfishing = years(performance, "overfishing", "overfishing_own")
        return [
            units.cell(performance.measures["catch"].value),
            overfishing,
            years(performance, "overfished", "declared_overfished"),
        ]

    rows: list[list[Cell]] = []
    for truth, result in study.truths.items():
        independent, dependent = result.rules.values()
        rows.append([supposing(truth), *cells(independent), *cells(dependent)])
    caption = (
        "Shares of years. Overfishing is by the true length-independent OFL, and in brackets by the rule's own. "
        "Overfished is how often the stock is, and in brackets how often the assessment declares it."
    )
    columns = ["Case", *["Catch", "Overfishing", "Overfished"] * 2]
    groups = [("", 1), *((name, 3) for name in RULE_NAMES.values())]
    title = f"Each rule in each case, {study.years[0]}-{study.years[-1]} ({units.label})"
    return Table("closed-loop-cases", title, caption, columns, rows, wide=True, groups=groups)


def _range_with_error_bars(traces: list[theme.Trace]) -> list[float]:
    ends = []
    for trace in traces:
        for risk, error in zip(trace["x"], trace["error_x"]["array"], strict=True):
            ends += [risk - error, risk + error]
    low, high = min(ends), max(ends)
    room = 0.03 * (high - low) if high > low else 0.03
    return [low - room, high + room]


def trade_off(study: Study, page: Page) -> Chart:
    risk = page.display.loop_risk
    units = page.units
    traces = []
    for number, (name, result) in enumerate(study.truths.items()):
        colour = _CASE_COLOURS[number]
        risks = [result.rules[rule].measures[risk] for rule in OFL_RULES]
        catches = [result.rules[rule].measures["catch"] for rule in OFL_RULES]
        traces.append(
            line(
                [100 * (measure.value or 0) for measure in risks],
                [units.biomass(measure.value) for measure in catches],
                theme.safe(supposing(name), 50),
                colour,
                1.5,
                mode="lines+markers",
                marker={
                    "symbol": ["circle", "diamond-open"],
                    "size": 18 - 2 * number,
                    "line": {"width": 2.5, "color": colour},
                },
                error_x={"array": [100 * (measure.error or 0) for measure in risks], "color": colour, "thickness": 1},
                error_y={
                    "array": [units.biomass(measure.error or 0) for measure in catches],
                    "color": colour,
                    "thickness": 1,
                },
                text=list(RULE_NAMES.values()),
                cliponaxis=False,
            )
        )
    x_axis = axis(str(subscripted(RISKS[risk])), range=_range_with_error_bars(traces))
    plot = figure(traces, x_axis, amounts_axis(f"Mean catch ({units.label})"), 320)
    harvest = page.live.scenario.harvest
    independent = percent(harvest.buffer("length_independent"))
    dependent = percent(harvest.buffer("length_dependent"))
    caption = (
        f"● is the length-independent rule with a {independent} buffer, and ◇ the length-dependent one with "
        f"{dependent}. Bars are one Monte Carlo error."
    )
    return Chart("closed-loop", "Catch against risk, in each case", caption, plot, wide=True)


def measures(study: Study, units: Units) -> Table:
    def cells(name: str, measure: Measure) -> list[Cell]:
        if name in ("catch", "catch_change"):
            return [units.cell(value) for value in measure]
        return [Number(value, ".2f" if name == "final_ratio" else ".1%") for value in measure]

    labels = {
        "catch": f"Mean catch ({units.label})",
        "catch_change": f"Its change from year to year ({units.label})",
        "final_ratio": "Final MMB / true B_MSY",
        "overfished": "Years under the true MSST",
        "declared_overfished": "Years declared overfished",
        "overfishing": "Years over the true length-independent OFL",
        "overfishing_own": "Years over the rule's own true OFL",
        "extra_discards": "Catch killed beyond what the OFL formula allows for",
        "closed": "Years closed",
        "mmb_error": "Median error in MMB",
        "ofl_error": "Median error in the OFL",
    }
    rows: list[list[Cell]] = []
    case_headings = []
    for truth, result in study.truths.items():
        independent, dependent = result.rules.values()
        case_headings.append(len(rows))
        rows.append([f"{supposing(truth)} ({result.replicates} replicates)", *[None] * 4])
        rows += [
            [label, *cells(name, independent.measures[name]), *cells(name, dependent.measures[name])]
            for name, label in labels.items()
        ]
        rows.append(["Failed refits", Number(independent.failed, ",d"), None, Number(dependent.failed, ",d"), None])
        rows.append(
            ["Buffer at which both rules end with the same MMB", None, None, *cells("buffer", result.matching_buffer)]
        )
    groups = [("", 1), *((name, 2) for name in RULE_NAMES.values())]
    columns = ["Case and measure", *["Value", "± MC error"] * 2]
    title = "Every measure, with its Monte Carlo error"
    return Table(
        "closed-loop-measures",
        title,
        "An error of 20% means that the assessment's value is 20% above the true one.",
        columns,
        rows,
        wide=True,
        groups=groups,
        strong=case_headings,
    )
