"""A GMACS model's OFL by the Council's formula and by GMACS's, and why they differ."""

from collections.abc import Iterator, Mapping

from app.review.page.page import Page
from app.ui.blocks import Block, Cell, Note, Number, Table, Text
from app.ui.names import FORMULA_NAMES, RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.dataset.gmacs.wording import capital
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.fleet_shares import FleetShares, fleet_shares
from nsrkc_core.harvest.rule import OFL_FORMULAS, OFL_RULES, OflFormula

_FLEET_NAMES = {"summer": "Summer commercial", "winter": "Winter commercial", "subsistence": "Winter subsistence"}
_ABOUT_THE_SAME = 0.005  # of the OFL
_ByFormula = Mapping[OflFormula, Assessment]


def _how_far_apart(by_formula: _ByFormula, units: Units) -> str:
    council = by_formula["council"].ofl["length_independent"]
    gmacs = by_formula["gmacs"].ofl["length_independent"]
    if not council:
        return "The fishery is closed, so both formulas give an OFL of 0."
    change = gmacs / council - 1
    size = f"{abs(change):.0%} {'higher' if change > 0 else 'lower'} than"
    if abs(change) < _ABOUT_THE_SAME:
        size = "about the same as"
    return (
        f"GMACS's formula gives a length-independent OFL that is {size} the Council's: "
        f"{units.cell(gmacs).text} against {units.text(council)}."
    )


def _why_they_differ(by_formula: _ByFormula, shares: FleetShares, units: Units) -> Note:
    text = (
        f"{_how_far_apart(by_formula, units)} Both start from the same crab and the same F_OFL. The Council's formula "
        "applies all of that F through the summer fishery's gear. GMACS's splits it among three fleets, each with its "
        f"own gear, and gives {shares.winter_of_f:.0%} to the two that fish in winter, which landed "
        f"{shares.winter_of_catch:.0%} of the crab. For the same F, their gear keeps {shares.winter_efficiency:.0%} of "
        "the weight that the summer gear does"
    )
    if shares.winter_efficiency < 1:
        return Note(f"{text}, so their part of F_OFL catches less.")
    return Note(f"{text}.")


def _formulas_table(by_formula: _ByFormula, status: Assessment, units: Units) -> Table:
    rows: list[list[Cell]] = []
    for formula, assessed in by_formula.items():
        name = Text(capital(FORMULA_NAMES[formula]), mark="in use" if formula == status.ofl_formula else "")
        rows.append([name, *(units.cell(assessed.ofl[rule]) for rule in OFL_RULES)])
    caption = (
        f"The Council's formula takes {percent(status.rule.winter_share)} of the catch in winter. "
        "GMACS itself prints only its own formula's length-independent OFL."
    )
    title = f"OFL for {status.year} by each formula ({units.label})"
    in_use = OFL_FORMULAS.index(status.ofl_formula)
    return Table("ofl-formulas", title, caption, ["Formula", *RULE_NAMES.values()], rows, strong=[in_use])


def _fleets_table(shares: FleetShares) -> Table:
    rows: list[list[Cell]] = [
        [name, Number(shares.of_f[fleet], ".1%"), Number(shares.of_catch[fleet], ".1%")]
        for fleet, name in _FLEET_NAMES.items()
    ]
    first, last = shares.years.start, shares.years.stop - 1
    years = f"{first}-{last}" if first < last else str(first)
    caption = (
        "GMACS's formula splits F_OFL by these shares of F. A fleet with far more of F than of the catch lowers that "
        "OFL. The Council's formula does not use them."
    )
    columns = ["Fleet", "Share of F", "Share of the crab landed"]
    return Table("fleet-shares", f"Each fleet's share of F and of the catch, {years}", caption, columns, rows)


def formula_blocks(page: Page) -> Iterator[Block]:
    """Nothing for the assessment's own form, which has only the Council's formula."""
    status = page.live.status
    shares = fleet_shares(page.live.fit, status.rule)
    if shares is None:
        return
    by_formula = {formula: status.under(ofl_formula=formula) for formula in OFL_FORMULAS}
    yield _why_they_differ(by_formula, shares, page.units)
    yield _formulas_table(by_formula, status, page.units)
    yield _fleets_table(shares)
