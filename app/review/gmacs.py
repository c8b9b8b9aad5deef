"""What the viewer is told about the GMACS form."""

from collections.abc import Iterator

from app.review.actions import GoTo
from app.review.cells import heading
from app.review.page import Page
from app.review.pins import add_pin
from app.review.results import Result
from app.state.view import Scenario
from app.ui.blocks import Button, Cell, Note, Number, Table, Text, Tone
from app.ui.units import Units
from nsrkc_core.diagnostics.reproduction import Pair, Reproduction, reproduction
from nsrkc_core.harvest.gmacs_ofl import EXTENSION_NOTE
from nsrkc_core.model.presets import preset


def form_notes(result: Result) -> Iterator[Note]:
    if not result.fit.model.is_gmacs:
        return
    found = reproduction(result.fit)
    text = f"{found.verdict} {EXTENSION_NOTE}" if found else EXTENSION_NOTE
    yield Note(text, "concern" if found and not found.faithful else "")


def _cells(pair: Pair, units: Units) -> list[Cell]:
    tone: Tone = "bad" if pair.disagrees else ""
    if pair.kind == "term":
        return [
            pair.name,
            Number(pair.printed),
            Number(pair.refitted),
            Number(pair.refitted - pair.printed, "+.3f", tone),
        ]
    amounts = (units.cell(value, 4) for value in (pair.printed, pair.refitted))
    return [f"{pair.name} ({units.label})", *amounts, Number(pair.difference, "+.3%", tone)]


def reproduction_table(found: Reproduction, result: Result, units: Units) -> Table:
    rows = [_cells(pair, units) for pair in found.pairs]
    columns: list[str | Text] = ["", "In Gmacsall.out", heading(result), "Difference"]
    return Table("reproduction", "The refit against the folder's own run", found.verdict, columns, rows, wide=True)


def pin_refit(page: Page) -> None:
    """Of the live data, which have just come with a run."""
    live = page.view.live
    scenario = Scenario(model="gmacs", options=preset("gmacs"), data=live.data, origin=live.origin)
    if found := reproduction(page.services.fit(scenario)):
        details = Button("By quantity and term", GoTo(tab="compare", section="table"))
        page.notices.append(Note(found.verdict, "good" if found.faithful else "concern", buttons=[details]))
    if all(pin.scenario != scenario for pin in page.view.pins):
        add_pin(page, "GMACS form", scenario=scenario)
