"""The settings of each diagnostic."""

from app.review.findings.tasks import profiled_parameter
from app.review.page.fields import DisplayChoice, Value
from app.review.page.page import Page
from app.ui.controls import Box, Control, Menu, Switch
from nsrkc_core.diagnostics.profile import mortality_parameter


def profile_choices(page: Page) -> dict[str, str]:
    parameters = page.live.fit.model.parameters
    labels = {parameter.name: parameter.label for parameter in parameters if parameter.role != "setting"}
    mortality = {mortality_parameter(page.live.fit): "natural mortality M (per year)"}
    return mortality | labels | mortality  # first in the menu, and under this name even where it is estimated


class ProfiledParameter(DisplayChoice):
    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, profile_choices(page))

    def read(self, page: Page) -> Value:
        return profiled_parameter(page)

    def set(self, page: Page, value: Value) -> None:
        """One parameter's range means nothing for another."""
        page.change_display(profile_parameter=value, profile_low=None, profile_high=None)


LOWEST_MINIMA = DisplayChoice("lowest_minima", Switch("Use the lowest minima"))
PEELS = DisplayChoice("peels", Box("Peels"))
STARTS = DisplayChoice("starts", Box("Starts"))
SEED = DisplayChoice("seed", Box("Seed"))
PROFILE_FIELDS = (
    ProfiledParameter("profile_parameter", Menu("Parameter", {})),
    DisplayChoice("profile_low", Box("From", hint="auto")),
    DisplayChoice("profile_high", Box("To", hint="auto")),
    DisplayChoice("profile_points", Box("Points")),
)
