"""The side panel's own fields and buttons, which change the live scenario."""

from app.review import settings
from app.review.actions import Action
from app.review.changes import change_model
from app.review.fields import Field, Value
from app.review.page import Page
from app.review.pins import add_pin, pin_name
from app.ui.blocks import Note
from app.ui.controls import Menu, Radio
from nsrkc_core.model.presets import PRESETS, preset, preset_name


class ModelChoice(Field):
    def read(self, page: Page) -> Value:
        return page.view.live.model

    def set(self, page: Page, value: Value) -> None:
        """The viewer's own settings carry over, apart from those that either preset decides."""
        name, live = preset_name(str(value)), page.view.live
        decided = {"start", *preset(name).lacking(), *PRESETS[live.model].options, *PRESETS[name].options}
        options = live.options.replace(**{setting: getattr(preset(name), setting) for setting in decided})
        change_model(page, model=name, options=options, held_at=None, moved=())
        if live.held_at:
            page.notices.append(
                Note("Another model needs its own fit, so the estimates are no longer held.", "concern")
            )


class RefitOrHold(Field):
    def read(self, page: Page) -> Value:
        return "hold" if page.view.live.held_at else "refit"

    def set(self, page: Page, value: Value) -> None:
        live = page.view.live
        page.change_live(held_at=(live.held_at or live.spec) if value == "hold" else None, moved=())


_MODELS = {name: f"{name.replace('-', ' ')}: {model.description}" for name, model in PRESETS.items()}
MAIN_FIELDS = (
    ModelChoice("model", Menu("Model", _MODELS)),
    settings.NATURAL_MORTALITY,
    settings.LAST_YEAR,
    *settings.BUFFERS,
    RefitOrHold("mode", Radio("On a change", {"refit": "Refit", "hold": "Hold estimates"})),
)


class PinLive(Action):
    name = "pin"
    text: str

    def apply(self, page: Page) -> None:
        add_pin(page, self.text.strip() or pin_name(page), scenario=page.view.live)


class Reset(Action):
    """Back to the chosen preset, on the same data to the same last year, with nothing left out."""

    name = "reset"

    def apply(self, page: Page) -> None:
        page.release_axes()
        live = page.view.live
        own = page.as_it_comes(live)
        scenario = own.replace(options=own.options.replace(last_year=live.options.last_year))
        page.show(page.view.replace(live=scenario))
