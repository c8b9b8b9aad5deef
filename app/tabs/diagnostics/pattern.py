"""The retrospective pattern: where it comes from, what it would cost, and whether chance could give it."""

import math
from collections.abc import Iterator, Mapping

from app.review.findings.tasks import result_or_invitation, sources_task
from app.review.page.page import Page
from app.review.page.running import waiting_note, when_ready
from app.review.wording.pattern import adjustment_sentence, simulation_sentence, source_name, source_sentence
from app.ui.blocks import Block, Cell, Note, Number, Table
from app.ui.names import QUANTITY_NAMES
from nsrkc_core.diagnostics.retrospective import PeelErrors, Retrospective, outside_guideline
from nsrkc_core.estimation.result import Fit
from nsrkc_core.projection.simulation import SimulationTest


def _by_source(fit: Fit, found: Retrospective, by_source: Mapping[str, PeelErrors | None]) -> Table:
    tried = sorted(by_source.items(), key=lambda item: item[1].mean_absolute_error if item[1] else math.inf)
    named = [("As fitted", PeelErrors.of(found.errors.values())), *((source_name(key, fit), own) for key, own in tried)]
    rows: list[list[Cell]] = [[name, *map(Number, own or (None, None))] for name, own in named]
    caption = (
        "Each row repeats the retrospective, and less weight is a tenth. Where rho falls but the absolute error does "
        "not, the errors only cancel. A dash is a failed fit."
    )
    columns = ["With", "Mohn's rho", "Mean absolute error"]
    return Table("rho-by-source", "Where the pattern comes from", caption, columns, rows, True, strong=[0])


def pattern_blocks(page: Page, found: Retrospective) -> Iterator[Block]:
    """`found` is from the default starts, as the search for its source is. Only a pattern has a source."""
    if found.mohns_rho is None:
        return
    yield Note(adjustment_sentence(page.live.status, found, page.units))
    if not outside_guideline(found.rho_by_peels):
        return
    if (sources := when_ready(page, sources_task(page.live, len(found.peels)))) is None:
        yield waiting_note(page, "Looking for the source of the pattern")
    else:
        yield Note(source_sentence(page.live.fit, found, sources))
        yield _by_source(page.live.fit, found, sources)


def _simulated(found: SimulationTest) -> Table:
    rows: list[list[Cell]] = [
        [
            label,
            *(
                Number(bias.value, "+.1%"),
                Number(bias.error, ".1%"),
                Number(found.bias_without_noise.get(name), "+.1%"),
            ),
            *(Number(share, ".1%") for share in found.coverage[name]),
        ]
        for name, label in QUANTITY_NAMES.items()
        if (bias := found.bias.get(name))
    ]
    caption = (
        "The datasets have the real years, CVs and sample sizes. ± is one Monte Carlo error. The retrospective check "
        f"raises a concern on {Number(found.concerns.value, '.1%').text} of them, although the model is right."
    )
    groups = [("", 1), ("Bias", 3), ("95% interval holds the true value", 2)]
    columns = ["Quantity", "Mean", "±", "Without noise", "Share of datasets", "±"]
    return Table("simulation", "Simulation test", caption, columns, rows, True, groups)


def simulation_blocks(page: Page) -> list[Block]:
    invitation = "A simulation test refits datasets drawn from this fit, to show its bias and whether rho is chance."
    found = result_or_invitation(page, "simulation", invitation)
    return [found] if isinstance(found, Note) else [Note(simulation_sentence(found)), _simulated(found)]
