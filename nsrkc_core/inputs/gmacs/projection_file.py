"""A GMACS projection file: the reference points and the OFL. Its period projections are not made here."""

from contextlib import suppress
from dataclasses import replace

from nsrkc_core.dataset.gmacs.configuration import Advice, Averaging, Window
from nsrkc_core.dataset.gmacs.parts import FISHERIES, Years
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.data_file import GmacsFile
from nsrkc_core.inputs.gmacs.layouts import LAYOUTS
from nsrkc_core.inputs.gmacs.tape import Row, Tape

FIRST, LAST = "first year", "last year"
BMSY_YEARS = "the B_MSY period"
GROWTH_YEAR = "the year whose growth applies"
WINDOWS = {
    "fishing": "the period of mean F",
    "mortality": "the period of mean M",
    "seasons": "the period of mean season shares",
    "selectivity": "the period of mean selectivity",
}
ALPHA = "alpha of the control rule"
BETA = "beta of the control rule"
GAMMA = "gamma"
SHARE_KEPT = "the ABC's share"
TIER = "the tier"
HELD = "the switch for holding F in the OFL"
DRAWN_FROM = "the recruitment that projections draw from"
PROJECTED_GROWTH_YEAR = "the year of the projections' growth"
SEX_RATIO_YEARS = "the period of the mean sex ratio"
LAST_PROJECTED = "the last year projected"


def _years(row: Row, years: range, first_if_zero: int) -> Years:
    """Years that reach the end of the data run on with them."""
    first = row[FIRST].whole(years[0], years[-1]) if row[FIRST].value else first_if_zero
    last = row[LAST].whole(first, years[-1]) if row[LAST].value else years[-1]
    return Years(first=first, last=last if last < years[-1] else None)


def _window(tape: Tape, topic: str, years: range) -> Window:
    """The last year or two move on with the data."""
    first_if_zero = years[0] if topic == "fishing" else years[-1]
    period = _years(tape.row(WINDOWS[topic], (FIRST, LAST)), years, first_if_zero)
    count = years[-1] - period.first + 1
    return count if period.last is None and count <= 2 else period


def _pass_over_projections(tape: Tape) -> None:
    tape.one(LAST_PROJECTED)
    tape.one("the type of projection")
    strategies = range(1, tape.one("the number of strategies").whole(0, 1000) + 1)
    tape.each("the projected F", [f"strategy {number}" for number in strategies])
    for meaning in ("the switch for projected bycatch", "the number of projected replicates", "the projections' B_MSY"):
        tape.one(meaning)
    for subject in ("recruitment", "sex ratio", "F", "M", "season shares"):
        tape.row(f"the projections' mean {subject}", (FIRST, LAST))
    tape.one(PROJECTED_GROWTH_YEAR)
    tape.row("the projections' mean selectivity", (FIRST, LAST))
    tape.row("projected recruitment", ("form", "delay"))
    tape.row(DRAWN_FROM, (FIRST, LAST))
    tape.row("the projected recruits", ("mean", "sd", "autocorrelation", "first deviation"))
    tape.row("the projected strategies", ("switch for the control rule", "switch for the state's rule"))
    parameters = range(1, tape.one("the number of the state rule's parameters").whole(0, 1000) + 1)
    tape.each("the state rule's value", [f"parameter {number}" for number in parameters])
    tape.row("the projections", ("limit on draws", "switch for diagnostics"))


def read_projection_file(tape: Tape, data: GmacsFile) -> tuple[Averaging, Advice]:
    """The year of growth does not matter, since MMB and the OFL are both taken before the next molt."""
    years = data.years
    tape.one("the switch for computing MSY")
    for role, entry in zip(data.roles, tape.each(HELD, data.fleets), strict=True):
        if role in FISHERIES:
            entry.must_be([0], "Only a fishery that takes its share of F_OFL, 0, is followed")
    row = tape.row(BMSY_YEARS, (FIRST, LAST))
    if row[FIRST].value == -1:  # GMACS's code for the second year
        row = replace(row, entries={**row.entries, FIRST: row[FIRST]._replace(value=float(years[1]))})
    bmsy = _years(row, years, years[0])
    tape.row(SEX_RATIO_YEARS, (FIRST, LAST))
    windows = {topic: _window(tape, topic, years) for topic in ("fishing", "mortality", "seasons")}
    tape.one(GROWTH_YEAR)
    windows["selectivity"] = _window(tape, "selectivity", years)
    tape.one("the target of spawning potential")
    tape.one(TIER).must_be([4], "Only the Tier 4 rule is followed")
    alpha = tape.one(ALPHA).within(0, 0.999)
    beta = tape.one(BETA).within(alpha, 0.999)
    gamma = tape.one(GAMMA).within(0, 5)
    buffer = round(1 - tape.one(SHARE_KEPT).within(0.001, 1), 12)
    tape.one("the switch for a yield curve")
    _pass_over_projections(tape)
    tape.end()
    advice = Advice(
        gamma=gamma, alpha=alpha, beta=beta, buffer=buffer, bmsy_first_year=bmsy.first, bmsy_last_year=bmsy.last
    )
    return Averaging(**windows), advice


def printed_advice(text: str, data: GmacsFile) -> dict[str, float]:
    """A GmacsRun's harvest rule, whether or not the model is followed. Empty unless the file reads through."""
    for layout in LAYOUTS:
        with suppress(InputError):
            tape = Tape(text, "", layout.switches)
            read_projection_file(tape, data)
            values = {row.subject: row[""].value for row in tape.rows if "" in row.entries}
            return {"tier": values[TIER], "beta": values[BETA], "buffer": round(1 - values[SHARE_KEPT], 12)}
    return {}
