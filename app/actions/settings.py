"""Reading and setting the fields, and the buttons that change settings."""

import math
from typing import Any

from app import tasks
from app.actions.base import MALFORMED, Handler, argument, change_model
from app.blocks import Action, Note
from app.page import Page
from app.state.view import Scenario
from nsrkc_core.diagnostics.runs import require_converged
from nsrkc_core.diagnostics.weighting import reweighted
from nsrkc_core.discards.unobserved import Fishery, latest_fishery
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.numbers import decimal_mark, parse_number
from nsrkc_core.model.presets import PRESETS, preset

SMALLEST_LIKELY_ABC_LB = 1000


def chosen_parameter(page: Page) -> str:
    estimates = page.live.fit.estimates
    return page.display.parameter if page.display.parameter in estimates else next(iter(estimates))


def chosen_fishery(page: Page) -> Fishery:
    """What the viewer typed, or else the data's latest season without observers."""
    if page.display.fishery or page.data["fishery_2022"].rows:
        return page.display.fishery or latest_fishery(page.data)
    nothing = dict.fromkeys(Fishery.model_fields, 0)
    return Fishery(
        **{**nothing, "year": page.data.last_year, "abc_lb": page.live.status.abc["length_independent"] * 1e6 or 1}
    )


def field_value(page: Page, path: str) -> Any:
    live = page.view.live
    special = {
        "model": lambda: live.model,
        "mode": lambda: "hold" if live.held_at else "refit",
        "baseline": lambda: page.view.baseline,
        "parameter_value": lambda: float(f"{page.live.fit.estimates[chosen_parameter(page)]:.5g}"),
        "display.parameter": lambda: chosen_parameter(page),
        "display.profile_parameter": lambda: tasks.profiled_parameter(page),
    }
    if path in special:
        return special[path]()
    group, name = path.split(".")
    owner = chosen_fishery(page) if group == "fishery" else page.display if group == "display" else getattr(live, group)
    return getattr(owner, name)


def _typed_number(text: str, is_count: bool) -> float | None:
    if not (text := text.strip()):
        return None
    try:
        number = parse_number(text[:40], decimal_mark([text]) or ".", is_count)
    except ValueError as error:
        raise InputError(str(error)) from None
    return int(number) if math.isfinite(number) and number.is_integer() else number


def _set_model(page: Page, name: Any) -> None:
    """The viewer's own settings carry over, apart from those that either preset decides."""
    new, live = preset(str(name)), page.view.live
    decided = {"start", *PRESETS[live.model].options, *PRESETS.get(name, PRESETS[live.model]).options}
    options = live.options.replace(**{setting: getattr(new, setting) for setting in decided})
    change_model(page, model=name, options=options, held_at=None, moved=())
    if live.held_at:
        page.notices.append(Note("Another model needs its own fit, so the estimates are no longer held.", "concern"))


def _set_parameter(page: Page, value: Any) -> None:
    if not isinstance(value, int | float):
        raise InputError("enter a number, or press Release to estimate this parameter again")
    live, name = page.view.live, chosen_parameter(page)
    if live.held_at:
        page.change_live(moved={**dict(live.moved), name: value})
    else:
        page.change_live(options=live.options.replace(fixed={**dict(live.options.fixed), name: value}))


def set_field(page: Page, action: Action) -> None:
    path, value, live = argument(action, "path", str), action.get("value"), page.view.live
    group, _, name = path.partition(".")
    if isinstance(value, dict | list):
        raise InputError(MALFORMED)
    if action.get("typed") and isinstance(value, str):
        value = _typed_number(value, group == "fishery")
    if isinstance(value, int | float) and "buffer" in name and value >= 1:
        raise InputError("a buffer is a share under 1: for 25%, type 0.25 or 25%")
    if isinstance(value, int | float) and name == "abc_lb" and value < SMALLEST_LIKELY_ABC_LB:
        raise InputError("the ABC is in pounds: for 0.4 million lb, type 400,000")
    if group == "options":
        change_model(page, options=live.options.replace(**{name: value}))
    elif group == "harvest":
        page.change_live(harvest=live.harvest.replace(**{name: value}))
    elif group == "fishery":
        page.change_display(fishery=chosen_fishery(page).replace(**{name: value}))
    elif path == "display.profile_parameter":
        page.change_display(profile_parameter=value, profile_low=None, profile_high=None)
    elif group == "display":
        page.change_display(**{name: value})
    elif path == "model":
        _set_model(page, value)
    elif path == "mode":
        page.change_live(held_at=(live.held_at or live.spec) if value == "hold" else None, moved=())
    elif path == "parameter_value":
        _set_parameter(page, value)
    elif path == "baseline":
        page.show(page.view.replace(baseline=value))
    else:
        raise InputError(MALFORMED)


def release(page: Page, action: Action) -> None:
    live, name = page.view.live, argument(action, "parameter", str)
    fixed, moved = ([pair for pair in pairs if pair[0] != name] for pairs in (live.options.fixed, live.moved))
    page.change_live(options=live.options.replace(fixed=fixed), moved=moved)


def reset(page: Page, action: Action) -> None:
    """Back to the chosen preset, on the same data with nothing left out or typed over."""
    live = page.view.live
    options = preset(live.model)
    page.change_display(fishery=None)
    page.show(page.view.replace(live=Scenario(model=live.model, options=options, data=live.data, origin=live.origin)))


def reweight(page: Page, action: Action) -> None:
    require_converged(page.live.fit)
    page.change_live(
        options=reweighted(page.live.fit, "francis" if action.get("method") == "francis" else "mcallister_ianelli")
    )


def adopt_jitter(page: Page, action: Action) -> None:
    found = tasks.cached_result(page, "jitter")
    if found is None or not found.better_start:
        raise InputError("that jitter is no longer cached: run it again")
    page.change_live(options=page.view.live.options.replace(start=found.better_start))
    page.notices.append(Note("The fit now starts from the jitter's best estimates. Reset goes back to the defaults."))


def go_to(page: Page, action: Action) -> None:
    tab, sections = argument(action, "tab", str), page.display.sections
    page.change_display(tab=tab, sections={**sections, tab: action["section"]} if "section" in action else sections)


def run(page: Page, action: Action) -> None:
    if (kind := argument(action, "kind", str)) not in tasks.TASKS:
        raise InputError(MALFORMED)
    if tasks.cached_result(page, kind) is None:
        tasks.start(page, kind, tasks.TASKS[kind](page))


HANDLERS: dict[str, Handler] = {
    "set": set_field,
    "release": release,
    "reset": reset,
    "reweight": reweight,
    "adopt_jitter": adopt_jitter,
    "go_to": go_to,
    "run": run,
    "cancel": lambda page, action: tasks.cancel(page, argument(action, "kind", str)),
}
