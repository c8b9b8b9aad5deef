"""A scenario whose model and OFL assume different handling mortalities, as an older link can."""

from collections.abc import Iterator

from app.review.actions import Action
from app.review.page import Page
from app.review.settings import HANDLING_MORTALITY
from app.ui.blocks import Button, Note


class UseHandlingMortality(Action):
    name = "use_handling_mortality"
    value: float

    def apply(self, page: Page) -> None:
        HANDLING_MORTALITY.set(page, self.value)


def handling_notes(page: Page) -> Iterator[Note]:
    scenario = page.live.scenario
    model, ofl = scenario.options.handling_mortality, scenario.harvest.handling_mortality
    if model != ofl:
        text = f"Handling mortality differs: {model:g} in the model and the discard estimates, but {ofl:g} in the OFL."
        buttons = [Button(f"Use {value:g} for both", UseHandlingMortality(value=value)) for value in (model, ofl)]
        yield Note(text, "concern", buttons=buttons)
