"""Both rules in closed loop with the assessment: running the study, and showing it as it grows."""

from collections.abc import Iterator

from app.review.findings.loop import finished_study, loop_task
from app.review.page import running
from app.review.page.actions import Action
from app.review.page.fields import DisplayChoice, ShownModel
from app.review.page.page import Page
from app.review.wording.projection import discards_sentence, failure_sentence, loop_conclusion, replicates_caution
from app.tabs.ofl import loop_results
from app.tabs.ofl.projection import with_outlook
from app.ui.blocks import Block, Button, Note, Statement, Summary
from app.ui.controls import Box, Menu
from nsrkc_core.diagnostics.runs import require_converged
from nsrkc_core.projection.closed_loop import LOOP_LIMITS, Study

KIND = "closed_loop"

LOOP_FIELDS = (
    DisplayChoice("loop_replicates", Box("Replicates")),
    ShownModel("loop_truth", Menu("Also suppose that the stock follows", {None: "no other model"})),
    DisplayChoice("loop_risk", Menu("Risk", loop_results.RISKS)),
)


class RunClosedLoop(Action):
    name = "run_closed_loop"

    def apply(self, page: Page) -> None:
        require_converged(page.live.fit)
        running.start(page, KIND, loop_task(page), streams=True)


def _invitation(page: Page, key: str, study: Study | None) -> Note:
    if running.is_running(page, KIND, key):
        provisional = Note("Running: these results are provisional, and sharpen as it goes.", "concern")
        return provisional if study else running.running_note(page, KIND)
    text = (
        "What if the model is wrong? Each simulated year it is refitted to new data and sets the catch, while the real "
        "stock may have one M, hide its large crab, or be smaller than assessed. A run takes a few minutes."
    )
    buttons = [Button("Run", RunClosedLoop(), primary=True)]
    if page.services.jobs.status(key).is_going:
        join = Button("Keep me up to date", RunClosedLoop(), primary=True)
        return Note("Someone else is running this now, so any results are provisional.", "concern", buttons=[join])
    if study:
        return Note("This run stopped early, so its results are provisional.", "concern", buttons=buttons)
    return Note(text, buttons=buttons)


def _study_blocks(study: Study, page: Page) -> Iterator[Block]:
    yield Summary([Statement(*loop_conclusion(study))])
    if caution := replicates_caution(study):
        yield Note(caution, "concern")
    yield loop_results.cases_by_rule(study, page.units)
    yield loop_results.trade_off(study, page)
    failed = any(result.failed for result in study.truths.values())
    yield Note(f"{discards_sentence(study)} {failure_sentence(study)} {LOOP_LIMITS}", "concern" if failed else "")
    yield loop_results.measures(study, page.units)


def loop_blocks(page: Page) -> Iterator[Block]:
    require_converged(page.live.fit)
    if (study := finished_study(page)) is None:
        key = loop_task(page).key
        study = page.services.cache.get(f"{key}-so-far")
        yield _invitation(page, key, study)
    if study:
        yield from with_outlook(page, _study_blocks(study, page))
