"""Views as earlier releases saved them."""

from typing import Any, TypeVar

from pydantic import Field

from app.state.view import ChosenModel, Scenario, View
from nsrkc_core.dataset.specifications import with_year, year_row
from nsrkc_core.discards.seasons import PartialFishery
from nsrkc_core.errors import InputError
from nsrkc_core.published import published_status
from nsrkc_core.settings import Settings


class _TypedSeason(Settings):
    """What the Discards tab kept among the display choices. Its OFL was the ABC before this buffer."""

    fishery: PartialFishery | None = None
    season: PartialFishery | None = None
    fishery_buffer: float = Field(0.4, ge=0, lt=1)


EDITION = 3  # of a view's document. The first had no number and no list of models, and the second no `removed`
_Chosen = TypeVar("_Chosen", bound=ChosenModel)
_SEASON_AT_FIRST = 2022
_LIVE_NAME_AT_FIRST = "Current"


def _with_typed_season(view: View, typed: _TypedSeason) -> View:
    season = typed.season or typed.fishery or PartialFishery(year=_SEASON_AT_FIRST)
    table, year = view.specifications_table, season.year
    abc = season.abc_lb / 1e6 if season.abc_lb else year_row(table, year)["abc_million_lb"]
    had_own_buffer = typed.fishery_buffer != published_status(year).get("abc_buffer", _TypedSeason().fishery_buffer)
    if abc and (had_own_buffer or abc != year_row(table, year)["abc_million_lb"]):
        limits = {"abc_million_lb": abc, "ofl_million_lb": round(abc / (1 - typed.fishery_buffer), 6)}
        basis = {"ofl_basis": "total"} if season.abc_lb else {}
        view = view.with_specifications(with_year(table, year, **limits, **basis, standing=None))
    catch = season.replace(abc_lb=None)
    return view.replace(
        seasons=[catch] if catch != PartialFishery(year=year) else [],
        display=view.display.replace(season_year=year if typed.season or typed.fishery else None),
    )


def _with_seasons_apart(document: dict[str, Any]) -> View:
    if not isinstance(display := document.get("display"), dict):
        return View(**document)
    typed = _TypedSeason(**{key: value for key, value in display.items() if key in _TypedSeason.model_fields})
    rest = {key: value for key, value in display.items() if key not in _TypedSeason.model_fields}
    view = View(**{**document, "display": rest})
    return view if typed == _TypedSeason() else _with_typed_season(view, typed)


def _nearest_entry(view: View) -> int | None:
    """The one that the live scenario is, or else the one with the same model and files that it differs least from."""

    def distance(own: Scenario) -> int:
        settings = [
            *zip(own.options, view.live.options, strict=True),
            *zip(own.harvest, view.live.harvest, strict=True),
        ]
        return sum(one != other for one, other in settings) + (own != view.live) + (own.data != view.live.data)

    alike = {
        entry.slot: distance(entry.scenario)
        for entry in view.entries
        if entry.scenario and (entry.scenario.model, entry.scenario.origin) == (view.live.model, view.live.origin)
    }
    return min(alike, key=alike.__getitem__, default=None)


def _as_a_list_of_models(view: View) -> View:
    """Discards opened on the last season with every input, and a link to it stays there."""
    folders = sorted({entry.scenario.origin for entry in view.entries if entry.scenario})
    asked = [request.replace(seen=folders) for request in view.decision.asked]
    chosen = view.decision.chosen
    if chosen and (chosen.slot, chosen.name) == (None, _LIVE_NAME_AT_FIRST):
        chosen = chosen.replace(name=chosen.scenario.model)
    on_discards = view.display.tab == "discards" and view.display.season_year is None
    return view.replace(
        selected=_nearest_entry(view),
        decision=view.decision.replace(asked=asked, chosen=chosen),
        display=view.display.replace(season_with_inputs=True) if on_discards else view.display,
    )


def _with_removals_marked(view: View) -> View:
    """A decision or a request knew its model by slot and name together, as a removed model's slot is used again."""

    def marked(chosen: _Chosen) -> _Chosen:
        entry = view.entry(chosen.slot)
        if chosen.slot is None or (entry and entry.name == chosen.name):
            return chosen
        return chosen.replace(slot=None, removed=True)

    decision = view.decision
    chosen = marked(decision.chosen) if decision.chosen else None
    return view.replace(decision=decision.replace(chosen=chosen, asked=list(map(marked, decision.asked))))


def migrated_view(document: dict[str, Any]) -> View:
    edition = document.get("edition")
    content = {key: value for key, value in document.items() if key != "edition"}
    if edition == EDITION:
        return View(**content)
    if edition == 2:
        return _with_removals_marked(View(**content))
    if edition is None:
        return _with_removals_marked(_as_a_list_of_models(_with_seasons_apart(content)))
    raise InputError("it was made by a later version of nsrkc: upgrade to open it")
