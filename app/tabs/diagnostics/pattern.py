"""The retrospective pattern: where it comes from, what it would cost, and whether chance could give it."""

import math
from collections.abc import Iterator, Mapping

from app.review.findings.tasks import result_or_invitation, sources_task
from app.review.page.page import Page
from app.review.page.running import waiting_note, when_ready
from app.review.wording.pattern import adjustment_sentence, simulation_sentence, source_name, source_sentence
from app.ui.blocks import Block, Cell, Note, Number, Table
from app.ui.names import QUANTITY_NAMES
from nsrkc_core.diagnostics.pattern import SourceTrial
from nsrkc_core.diagnostics.retrospective import (
    PeelErrors,
    Retrospective,
    judged_rhos,
    outside_guideline,
    within_guideline,
)
from nsrkc_core.estimation.result import Fit
from nsrkc_core.projection.simulation import SimulationTest


def _trial_row(name: str, trial: SourceTrial | None) -> list[Cell]:
    if trial is None:
        return [name, *[Number(None)] * 4]
    rhos = judged_rhos(trial.rho_by_peels).values()
    worst = max(rhos, key=lambda rho: (not within_guideline(rho), abs(rho)))
    return [
        name,
        Number(trial.rho),
        Number(trial.mean_absolute_error),
        Number(worst, ".3f", "concern" if trial.pattern_left else ""),
        Number(trial.bmsy_change, "+.0%", "concern" if trial.moves_bmsy else ""),
    ]


def _by_source(fit: Fit, retrospective: Retrospective, by_source: Mapping[str, SourceTrial | None]) -> Table:
    def absolute_error(source: str) -> float:
        trial = by_source[source]
        return trial.mean_absolute_error if trial else math.inf

    as_fitted = SourceTrial(*PeelErrors.of(retrospective.errors.values()), retrospective.rho_by_peels, 0.0)
    rows = [_trial_row("As fitted", as_fitted)]
    for source in sorted(by_source, key=absolute_error):
        rows.append(_trial_row(source_name(source, fit), by_source[source]))
    caption = (
        "Each row repeats the retrospective, and less weight is a tenth. Where rho falls but the absolute error does "
        "not, the errors only cancel. The worst rho is over five peels or more. A dash is a failed fit."
    )
    columns = ["With", "Mohn's rho", "Mean absolute error", "Worst rho", "Change in B_MSY"]
    return Table("rho-by-source", "Where the pattern may come from", caption, columns, rows, wide=True, strong=[0])


def pattern_blocks(page: Page, retrospective: Retrospective) -> Iterator[Block]:
    """`retrospective` is from the default starts, as the search for its source is. Only a pattern has a source."""
    if retrospective.mohns_rho is None:
        return
    yield Note(adjustment_sentence(page.live.status, retrospective, page.units))
    if not outside_guideline(retrospective.rho_by_peels):
        return
    if (sources := when_ready(page, sources_task(page.live, len(retrospective.peels)))) is None:
        yield waiting_note(page, "Looking for the source of the pattern")
    else:
        yield Note(source_sentence(page.live.fit, retrospective, sources))
        yield _by_source(page.live.fit, retrospective, sources)


def _simulated(simulation: SimulationTest) -> Table:
    rows: list[list[Cell]] = [
        [
            label,
            Number(bias.value, "+.1%"),
            Number(bias.error, ".1%"),
            Number(simulation.bias_without_noise.get(name), "+.1%"),
            *(Number(share, ".1%") for share in simulation.coverage[name]),
        ]
        for name, label in QUANTITY_NAMES.items()
        if (bias := simulation.bias.get(name))
    ]
    caption = (
        "The datasets have the real years, CVs and sample sizes. ± is one Monte Carlo error. The retrospective check "
        f"raises a concern on {Number(simulation.concerns.value, '.1%').text} of them, although the model is right."
    )
    groups = [("", 1), ("Bias", 3), ("95% interval holds the true value", 2)]
    columns = ["Quantity", "Mean", "±", "Without noise", "Share of datasets", "±"]
    return Table("simulation", "Simulation test", caption, columns, rows, wide=True, groups=groups)


def simulation_blocks(page: Page) -> list[Block]:
    invitation = "A simulation test refits datasets drawn from this fit, to show its bias and whether rho is chance."
    simulation = result_or_invitation(page, "simulation", invitation)
    if isinstance(simulation, Note):
        return [simulation]
    return [Note(simulation_sentence(simulation)), _simulated(simulation)]
