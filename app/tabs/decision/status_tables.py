"""The two standard status tables of a crab assessment: past years, then the year computed here. Also the GHL."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from app.review.findings.overfishing import overfishing
from app.review.page.page import Page
from app.review.page.results import Result
from app.state.history import JudgedCatch
from app.ui.blocks import Cell, Number, Table
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.discards.limits import Limits, limits_by_year
from nsrkc_core.errors import with_and
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.ghl import WINTER_SHARE, guideline
from nsrkc_core.harvest.rule import OFL_RULES, OflRule
from nsrkc_core.harvest.tier4 import bmsy_years
from nsrkc_core.published import source_in_words

Row = dict[str, Any]  # with the columns of the published status table
_AMOUNTS = {
    "MSST": "msst",
    "MMB": "mmb",
    "GHL": "ghl",
    "Retained catch": "retained",
    "Total catch": "total_catch",
    "OFL": "ofl",
    "ABC": "abc",
}


def _sources_sentence(past: Sequence[Limits]) -> str:
    """A source that gives a year only an OFL, ABC or GHL has those named."""
    cited: dict[str, list[str]] = defaultdict(list)
    for limits in past:
        labels_by_source = defaultdict(list)
        for label, name in _AMOUNTS.items():
            if figure := limits.published_figure(name):
                labels_by_source[figure.source].append(label)
        for source, labels in labels_by_source.items():
            only_limits = set(labels) <= {"OFL", "ABC", "GHL"}
            cited[source].append(f"the {limits.year} {with_and(labels)}" if only_limits else str(limits.year))
    clauses = [f"{source_in_words(source)} for {with_and(figures)}" for source, figures in cited.items()]
    return f"Published figures are from {'; '.join(clauses)}." if clauses else ""


def standing_in_words(limits: Limits) -> str:
    """Of a year's OFL."""
    if published := limits.published_figure("ofl"):
        return "Published, as adopted" if published.standing == "adopted" else "Published"
    if limits.is_proposal:
        return "The Team's proposal"
    return "Adopted" if limits.row["standing"] == "adopted" else "The Team's record"


def estimated_catches(page: Page, result: Result) -> dict[int, JudgedCatch]:
    """By year, those by which a year was judged that are not in the table of specifications.

    Each stays as it was when it was judged. An earlier release did not keep it, so then it is worked out again.
    """
    kept = {record.year - 1: record.advice.judged_catch for record in page.history if record.advice}
    kept[result.fit.model.years[-1]] = None
    catches = {}
    for year, as_judged in kept.items():
        catch = overfishing(page, result, page.units, year).catch
        if catch and catch.is_recorded:
            continue
        if as_judged:
            catches[year] = as_judged
        elif catch:
            catches[year] = JudgedCatch(low=min(catch.amounts), high=max(catch.amounts))
    return catches


def _past(limits: Limits, catch: JudgedCatch | None) -> Row:
    source = standing_in_words(limits)
    if limits.is_published("ofl") and not limits.is_published():
        source = "Published, with the Team's changes"
    decimals = {name: limits.decimals(name) for name in _AMOUNTS.values() if limits.is_published(name)}
    return {
        **limits.row,
        **({f"{limits.catch_column}_million_lb": catch} if catch else {}),
        "source": source,
        "ofl_basis": limits.basis,
        "abc_buffer": limits.buffer,
        "decimals": decimals,
    }


def _computed(status: Assessment, source: str, rule: OflRule) -> Row:
    years = bmsy_years(status.stock, status.rule)
    return {
        "year": status.year,
        "source": f"{source}, {RULE_NAMES[rule].lower()}",
        "tier": status.tier,
        "msst_million_lb": status.msst,
        "bmsy_million_lb": status.bmsy,
        "mmb_million_lb": status.mmb,
        "ghl_million_lb": guideline(status, rule).ghl,
        "ofl_million_lb": status.ofl[rule],
        "abc_million_lb": status.abc[rule],
        "ofl_basis": "total",
        "f_ofl": status.f_ofl,
        "bmsy_years": f"{years[0]}-{years[-1]}" if status.stock.given_bmsy is None else None,
        "natural_mortality": status.stock.base_mortality,
        "abc_buffer": status.rule.buffer(rule),
    }


def _amount(row: Row, name: str, units: Units) -> Cell:
    value = row.get(f"{name}_million_lb")
    if isinstance(value, JudgedCatch):
        low, high = units.cell(value.low), units.cell(value.high)
        return high if low.text == high.text else f"{low.text} to {high.text}"
    is_catch = name not in ("msst", "mmb", "bmsy")
    return units.cell(value, row.get("decimals", {}).get(name, 3 if is_catch and value else 2))


def _catch_cells(row: Row, units: Units) -> list[Cell]:
    amounts = [_amount(row, name, units) for name in _AMOUNTS.values()]
    return [int(row["year"]), row["source"], *amounts, row["ofl_basis"]]


def _basis_cells(row: Row, units: Units) -> list[Cell]:
    mmb, bmsy = row["mmb_million_lb"], row["bmsy_million_lb"]
    return [
        int(row["year"]),
        row["source"],
        row["tier"] or "–",
        _amount(row, "bmsy", units),
        _amount(row, "mmb", units),
        Number(mmb / bmsy if mmb and bmsy else None, ".2f"),
        Number(row["f_ofl"], ".2f"),
        row["bmsy_years"] or "–",
        Number(row["natural_mortality"], ".3g"),
        Number(row["abc_buffer"], ".0%" if round((row["abc_buffer"] or 0.0) * 100, 6).is_integer() else ".1%"),
    ]


def status_tables(
    data: Dataset,
    status: Assessment,
    source: str,
    units: Units,
    catches: Mapping[int, JudgedCatch],
    decided: OflRule | None = None,
) -> list[Table]:
    """With a `decided` rule, that rule's row ends the tables, and takes the place of any other for its year."""
    past = [limits for limits in limits_by_year(data) if not decided or limits.year < status.year]
    rows = [_past(limits, catches.get(limits.year)) for limits in past]
    rows += [_computed(status, source, rule) for rule in OFL_RULES if decided in (None, rule)]
    strong = range(len(past), len(rows))
    caption = [f"The GHL for {status.year} is the most that the state's rule allows."]
    if estimated := [str(limits.year) for limits in past if limits.year in catches]:
        caption.append(f"The catch of {with_and(estimated)} is estimated here, and is no published figure.")
    if any(limits.year == 2020 and limits.amount("retained") is None for limits in past):
        caption.append("The 2020 catch is confidential.")
    caption.append(_sources_sentence(past))
    catch = Table(
        "specifications",
        f"Status and catch specifications ({units.label})",
        " ".join(caption).strip(),
        ["Year", "Source", *_AMOUNTS, "OFL covers"],
        [_catch_cells(row, units) for row in rows],
        wide=True,
        strong=strong,
    )
    basis = Table(
        "ofl-basis",
        f"Basis for the OFL ({units.label})",
        "B/B_MSY is each row's MMB over its B_MSY. F_OFL and M are per year, at the base M.",
        ["Year", "Source", "Tier", "B_MSY", "MMB", "B/B_MSY", "F_OFL", "B_MSY years", "M", "Buffer"],
        [_basis_cells(row, units) for row in rows],
        wide=True,
        strong=strong,
    )
    return [catch, basis]


def guideline_harvest(status: Assessment, units: Units, rules: Sequence[OflRule] = OFL_RULES) -> Table:
    levels = [guideline(status, rule) for rule in rules]
    rows: list[list[Cell]] = [
        ["Legal male biomass", *(units.cell(level.legal_biomass) for level in levels)],
        ["Highest harvest rate at that biomass", *(Number(level.harvest_rate, ".0%") for level in levels)],
        ["State ceiling", *(units.cell(level.state_ceiling) for level in levels)],
        ["Retained ABC", *(units.cell(level.retained_abc) for level in levels)],
        ["GHL at most", *(units.cell(level.ghl) for level in levels)],
        [
            f"Winter commercial fishery ({WINTER_SHARE:.0%}, by regulation)",
            *(units.cell(level.winter) for level in levels),
        ],
        ["Summer fishery", *(units.cell(level.summer) for level in levels)],
    ]
    caption = "The state's guideline harvest level is its ceiling or the retained ABC, whichever is lower."
    columns = ["", *(RULE_NAMES[rule] for rule in rules)]
    return Table("ghl", f"State GHL for {status.year} ({units.label})", caption, columns, rows, wide=True, strong=[4])
