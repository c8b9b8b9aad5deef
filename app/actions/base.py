"""What every handler needs."""

import base64
from collections.abc import Callable
from typing import Any, TypeVar

from app.blocks import Action, Note
from app.page import Page
from app.state.view import Scenario
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.limits import MAX_FILES, check_size
from nsrkc_core.model.model import Model

Handler = Callable[[Page, Action], None]
Value = TypeVar("Value")
MALFORMED = "the request was not understood: reload the page"


def argument(action: Action, name: str, kind: type[Value]) -> Value:
    """Requests come from the browser, so nothing in them is taken on trust."""
    value = action.get(name)
    if not isinstance(value, kind):
        raise InputError(MALFORMED)
    return value


def uploaded_files(action: Action) -> list[File]:
    """The browser sends only the size of a file that is over the limit."""
    files, given = [], argument(action, "files", list)
    if not 0 < len(given) <= MAX_FILES:
        raise InputError(f"choose 1 to {MAX_FILES} files")
    for item in given:
        entry = item if isinstance(item, dict) else {}
        name = argument(entry, "name", str)[:200]
        check_size(name, argument(entry, "size", int))
        try:
            files.append(File(name, base64.b64decode(argument(entry, "content", str))))
        except ValueError:
            raise InputError(MALFORMED) from None
    return files


def change_model(page: Page, **changes: Any) -> None:
    """Changes the live scenario, letting go of fixed or moved parameters that its model no longer has."""
    scenario: Scenario = page.view.live.replace(**changes)
    lost = []
    if scenario.options.fixed or scenario.moved:
        model = Model(page.services.dataset(scenario), scenario.options, drop_unknown_fixed=True)
        lost = [name for name, _ in (*scenario.options.fixed, *scenario.moved) if name not in model.positions]
        moved = {name: value for name, value in scenario.moved if name in model.positions}
        scenario = scenario.replace(options=model.options, moved=moved)
    page.show(page.view.replace(live=scenario))
    if lost:
        names = ", ".join(name.replace("_", " ") for name in lost)
        page.notices.append(Note(f"No longer set by hand, as this model does not have it: {names}.", "concern"))
