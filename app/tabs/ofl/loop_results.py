"""The closed loop's figure and tables."""

from app.charts import theme
from app.charts.theme import amounts_axis, axis, figure, line
from app.review.page.page import Page
from app.review.wording.projection import supposing
from app.ui.blocks import Cell, Chart, Number, Table, Text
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


def cases_by_rule(study: Study, units: Units) -> Table:
    def years(own: Performance, measure: str, in_brackets: str) -> Cell:
        share, other = (own.measures[name].value or 0 for name in (measure, in_brackets))
        return Text(f"{share:.0%} ({other:.0%})", "concern" if share >= _CAUSE_FOR_CONCERN else "")

    def cells(own: Performance) -> list[Cell]:
        overfishing = years(own, "overfishing", "overfishing_own")
        return [units.cell(own.measures["catch"].value), overfishing, years(own, "overfished", "declared_overfished")]

    rows: list[list[Cell]] = [
        [supposing(truth), *(cell for own in result.rules.values() for cell in cells(own))]
        for truth, result in study.truths.items()
    ]
    caption = (
        "Shares of years. Overfishing is by the true length-independent OFL, and in brackets by the rule's own. "
        "Overfished is how often the stock is, and in brackets how often the assessment declares it."
    )
    columns = ["Case", *["Catch", "Overfishing", "Overfished"] * 2]
    groups = [("", 1), *((name, 3) for name in RULE_NAMES.values())]
    title = f"Each rule in each case, {study.years[0]}-{study.years[-1]} ({units.label})"
    return Table("closed-loop-cases", title, caption, columns, rows, True, groups)


def trade_off(study: Study, page: Page) -> Chart:
    risk, units, traces = page.display.loop_risk, page.units, []
    for number, (name, result) in enumerate(study.truths.items()):
        colour = theme.SERIES_COLOURS[(0, 1, 4, 2, 3)[number]]
        x, y = ([result.rules[rule].measures[key] for rule in OFL_RULES] for key in (risk, "catch"))
        traces.append(
            line(
                [100 * (own.value or 0) for own in x],
                [units.biomass(own.value) for own in y],
                theme.safe(supposing(name), 50),
                colour,
                1.5,
                mode="lines+markers",
                marker={
                    "symbol": ["circle", "diamond-open"],
                    "size": 18 - 2 * number,
                    "line": {"width": 2.5, "color": colour},
                },
                error_x={"array": [100 * (own.error or 0) for own in x], "color": colour, "thickness": 1},
                error_y={"array": [units.biomass(own.error or 0) for own in y], "color": colour, "thickness": 1},
                text=list(RULE_NAMES.values()),
                cliponaxis=False,
            )
        )
    reach = [
        at + side * bar
        for own in traces
        for at, bar in zip(own["x"], own["error_x"]["array"], strict=True)
        for side in (-1, 1)
    ]
    room = 0.03 * (max(reach) - min(reach) or 1)
    x_axis = axis(RISKS[risk].replace("B_MSY", "B<sub>MSY</sub>"), range=[min(reach) - room, max(reach) + room])
    plot = figure(traces, x_axis, amounts_axis(f"Mean catch ({units.label})"), 320)
    independent, dependent = (percent(page.live.scenario.harvest.buffer(rule)) for rule in OFL_RULES)
    caption = (
        f"● is the length-independent rule with a {independent} buffer, and ◇ the length-dependent one with "
        f"{dependent}. Bars are one Monte Carlo error."
    )
    return Chart("closed-loop", "Catch against risk, in each case", caption, plot, wide=True)


def measures(study: Study, units: Units) -> Table:
    def cells(name: str, measure: Measure) -> list[Cell]:
        if name.startswith("catch"):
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
    for truth, result in study.truths.items():
        independent, dependent = result.rules.values()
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
    strong = range(0, len(rows), len(labels) + 3)
    title = "Every measure, with its Monte Carlo error"
    return Table(
        "closed-loop-measures",
        title,
        "An error of 20% means that the assessment's value is 20% above the true one.",
        columns,
        rows,
        True,
        groups,
        strong,
    )
